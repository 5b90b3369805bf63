import { fold } from '../input/names.js';
import type { Planning, PlanRow } from './planning.js';
import { isVisitDate, TIMELESS_TYPES } from './visits.js';

const ELSEWHERE = '(no numbered visit)';

/** One way to read a number in a name: `bb_bln5` as the topic bb, the word bln and the number 5. */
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

/** Whether one word is the other with letters left out, as bln is bulan. */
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

function blocksOf(labels: ReadonlyMap<PlanRow, string | undefined>): Block[] {
  return [...labels].flatMap(([date, visit = '']) => {
    const [, word, digits] = /^(\p{L}*)-?(\d+)$/u.exec(visit) ?? [];
    if (word === undefined || !isVisitDate(date)) return [];
    const number = Number(digits);
    const topics = [...labels]
      .flatMap(([{ field }, other]) => (other === visit ? numberingsOf(field) : []))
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
export function adoptStrays(
  labels: ReadonlyMap<PlanRow, string | undefined>,
  planning: Planning,
): Map<PlanRow, string | undefined> {
  const blocks = blocksOf(labels);
  const visitOf = (entry: PlanRow): string | undefined => {
    if (isVisitDate(entry) || TIMELESS_TYPES.includes(entry.resourceType) || entry.repeats) return undefined;
    const numberings = numberingsOf(entry.field);
    const fitting = blocks.filter((block) => numberings.some((it) => hasPlaceFor(it, block, blocks)));
    const [first] = fitting;
    if (!first) return undefined;
    const answer = planning.ask(entry.source, {
      kind: 'visit-date',
      question: "The name has a visit's number, and spells that visit in another way. Which field dates it?",
      candidates: [...fitting.map(({ date }) => date.key), ELSEWHERE],
      default: first.date.key,
      why: `The visit ${first.visit} has that number, and no such field.`,
    });
    return fitting.find(({ date }) => date.key === answer)?.visit;
  };
  return new Map([...labels].map(([entry, visit]) => [entry, visit ?? visitOf(entry)]));
}
