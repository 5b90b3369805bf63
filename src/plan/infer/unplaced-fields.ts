import { traitsOf } from '../../fhir/resource-types.js';
import { fold } from '../../input/names.js';
import { revise } from '../basis.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';
import { isVisitDate } from '../row.js';

const ELSEWHERE = '(no numbered visit)';

/** One way to read a number in a name: `weight_mth5` as the topic weight, the word mth and the number 5. */
interface Numbering {
  topic: string;
  word: string;
  number: number;
}

function numberingsOf(field: string): Numbering[] {
  const name = fold(field.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2'));
  return [...name.matchAll(/(\p{L}*)[_ -]?(\d+)/gu)].flatMap(({ 0: part, 1: word = '', 2: digits, index }) => {
    const [before, after] = [name.slice(0, index), name.slice(index + part.length)];
    const reading = (topic: string, own: string): Numbering => ({
      topic: topic.replace(/[^\p{L}\d]/gu, ''),
      word: own,
      number: Number(digits),
    });
    return [reading(before + after, word), reading(before + word + after, '')];
  });
}

/** Whether one word is the other with letters left out, as mth is month. */
function abbreviates(short: string, long: string): boolean {
  return short.length > 1 && new RegExp(`^${[...short].join('.*')}`, 'u').test(long);
}

interface Block {
  visit: string;
  word: string;
  number: number;
  date: PlanRow;
  topics: Set<string>;
}

function blocksOf(rows: readonly PlanRow[]): Block[] {
  return rows.flatMap((date) => {
    const { visit = '' } = date;
    const [, word, digits] = /^(\p{L}*)-?(\d+)$/u.exec(visit) ?? [];
    if (word === undefined || !isVisitDate(date)) return [];
    const number = Number(digits);
    const topics = rows
      .flatMap((other) => (other.visit === visit ? numberingsOf(other.field) : []))
      .flatMap((it) => (it.number === number ? it.topic : []));
    return { visit, word, number, date, topics: new Set(topics) };
  });
}

/** A block has a place for a field of its number that it lacks, if its series has that field or the words are alike. */
function hasPlaceFor({ topic, word, number }: Numbering, block: Block, blocks: readonly Block[]): boolean {
  if (number !== block.number || topic === '' || block.topics.has(topic)) return false;
  const isInSeries = blocks.some((other) => other.word === block.word && other.topics.has(topic));
  return isInSeries || abbreviates(word, block.word) || abbreviates(block.word, word);
}

/** Asks about each field that spells its visit in its own way, since it would get the date of another visit. */
export function placeUnplacedFields(rows: readonly PlanRow[], planning: Planning): PlanRow[] {
  const blocks = blocksOf(rows);
  return rows.map((entry) => {
    if (entry.visit !== undefined || isVisitDate(entry) || traitsOf(entry.resourceType).isTimeless || entry.repeats)
      return entry;
    const numberings = numberingsOf(entry.field);
    const fitting = blocks.filter((block) => numberings.some((it) => hasPlaceFor(it, block, blocks)));
    const [first] = fitting;
    if (!first) return entry;
    const { answer, basis } = planning.ask(entry.source, {
      kind: 'visit-date',
      question: "The name has a visit's number, and spells that visit in another way. Which field dates it?",
      candidates: [...fitting.map(({ date }) => date.key), ELSEWHERE],
      default: first.date.key,
      why: `The visit ${first.visit} has that number, and no such field.`,
    });
    const visit = fitting.find(({ date }) => date.key === answer)?.visit;
    return visit === undefined ? entry : revise(entry, { visit }, { visit: basis });
  });
}
