/** Tells whether two fields ask the same question. */
import { type FieldType, IGNORE } from '../../dictionary/dictionary.js';
import { unitsMentioned } from '../../fhir/terminology/units.js';
import { fold, mentions, wordsOf } from '../../input/names.js';
import { WORDS } from '../../locales/words.js';
import { DRAFTING_WORDS } from '../../locales/words-drafting.js';
import { qualifiersIn } from '../codes/label.js';
import { personOfRow } from '../detail-matches.js';
import type { NamedPerson } from '../details.js';
import { bareName, type FormRow, isVisitName } from '../form-rows.js';

/** What fields are compared by. */
export interface FieldTraits {
  /** The words of its name, without its groups. */
  name: string;
  /** The same, without its visit. */
  stem: string;
  visit: string;
  /** Empty when it only repeats the name. */
  label: string;
  person?: NamedPerson;
  /** It is about a partner, a relative or the staff. */
  isOfOthers: boolean;
  qualifiers: string;
  type?: FieldType;
  unit?: string;
}

/** Marks are kept: in many scripts they are the vowels. So are the signs that tell "Hb < 7" from "Hb > 7". */
const partsOf = (text: string): string[] =>
  fold(text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')).match(/[\p{L}\p{M}]+|\d+|[<>≤≥+%]/gu) ?? [];

/** A name without the visit that opens or ends it. */
export function splitVisit(name: string): { stem: string; visit: string } {
  const words = partsOf(name);
  const isVisit = (part: string[]): boolean => part.length < words.length && isVisitName(part.join(' '), 'alone');
  for (const length of [2, 1]) {
    const [head, tail] = [words.slice(0, length), words.slice(-length)];
    if (isVisit(head)) return { stem: words.slice(length).join(' '), visit: head.join('') };
    if (isVisit(tail)) return { stem: words.slice(0, -length).join(' '), visit: tail.join('') };
  }
  return { stem: words.join(' '), visit: '' };
}

export function traitsOf(row: FormRow, unit?: string): FieldTraits {
  const { field, description = '', type, sections = field.split('/').slice(0, -1) } = row;
  const name = bareName(field);
  const { stem, visit } = splitVisit(name);
  const label = description === field ? '' : description;
  const isBabyVisit = mentions(`${visit} ${sections.join(' ')}`, WORDS.people.babyVisit);
  return {
    name: partsOf(name).join(' '),
    stem,
    visit,
    label: partsOf(label).join(' '),
    person: personOfRow({ ...row, sections }) ?? (isBabyVisit ? 'baby' : undefined),
    isOfOthers: mentions(`${name} ${sections.join(' ')}`, DRAFTING_WORDS.others),
    qualifiers: qualifiersIn(label).join(),
    type,
    unit: unit ?? unitsMentioned(label)[0] ?? unitsMentioned(name)[0],
  };
}

/** Types that may be one another. Samples show text or a number for many a type. */
const KIN: readonly (readonly FieldType[])[] = [
  ['numeric', 'integer'],
  ['date', 'datetime'],
  ['coded', 'boolean'],
  ['text', 'coded', 'multi-select'],
];

const differ = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && b !== undefined && a !== b;

function areAtOdds(own: FieldTraits, known: FieldTraits, isTypeGuessed: boolean): boolean {
  const areKin = KIN.some((types) => [own.type, known.type].every((type) => type && types.includes(type)));
  const isNumberForText = isTypeGuessed && own.type === 'integer' && known.type !== 'date' && known.type !== 'datetime';
  return (
    (differ(own.type, known.type) && !areKin && !isNumberForText) ||
    differ(own.person, known.person) ||
    differ(own.unit, known.unit) ||
    own.isOfOthers !== known.isOfOthers ||
    (own.label !== '' && known.label !== '' && own.qualifiers !== known.qualifiers)
  );
}

/** `q12` is the twelfth question of any form. */
const isSerial = (stem: string): boolean => /^(\p{L}+ )?\d+( \d+| \p{L})*$|^\p{L}?$/u.test(stem);

/** How surely the fields are one: 0 when they are not, and more for each thing that they share. */
export function likeness(own: FieldTraits, known: FieldTraits, resource: string, isTypeGuessed: boolean): number {
  if (areAtOdds(own, known, isTypeGuessed)) return 0;
  const hasLabel = own.label !== '' && own.label === known.label;
  if (own.stem === known.stem && (hasLabel || !isSerial(own.stem)))
    return 2 + Number(own.name === known.name) + 2 * Number(hasLabel);
  // One word, such as "Date" or "Result", means what its neighbours make of it.
  return Number(hasLabel && wordsOf(own.label).length > 1 && resource !== IGNORE);
}
