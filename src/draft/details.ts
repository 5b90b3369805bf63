import { lazy } from '../collections.js';
import { type FieldType, IGNORE } from '../dictionary/dictionary.js';
import { wordsOf } from '../input/names.js';
import { phraseOf } from '../input/phrases.js';
import { isAmong } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { DRAFTING_WORDS } from '../locales/words-drafting.js';
import { SCHEMES } from '../targets/national/countries.js';
import type { IdentifierScheme } from '../targets/national/scheme.js';

/** The details that nearly every form has, and how a name is known for one of them. */

export type FormDetail = keyof typeof DRAFTING_WORDS.details;

interface DetailPlace {
  resource: string;
  path: string;
  /** It completes "the patient's …", "the visit's …" or "the form's …". */
  about: string;
  /** The types that its field may have. The first is given to a field of another among them. */
  types: readonly FieldType[];
}

const WORDED: readonly FieldType[] = ['text'];
const DIGITS: readonly FieldType[] = ['text', 'numeric', 'integer'];
const LISTED: readonly FieldType[] = ['text', 'coded'];
const ofPatient = (path: string, about: string, types: readonly FieldType[]): DetailPlace => ({
  resource: 'Patient',
  path,
  about,
  types,
});

export const DETAILS: Readonly<Record<FormDetail, DetailPlace>> = {
  identifier: ofPatient('identifier.value', 'identifier', DIGITS),
  name: ofPatient('name.text', 'name', WORDED),
  given: ofPatient('name.given', 'given name', WORDED),
  family: ofPatient('name.family', 'family name', WORDED),
  birthDate: ofPatient('birthDate', 'date of birth', ['date', 'datetime']),
  gender: ofPatient('gender', 'sex', ['coded', 'text', 'numeric', 'integer']),
  phone: ofPatient('telecom.value', 'phone number', DIGITS),
  email: ofPatient('telecom.value', 'email address', WORDED),
  address: ofPatient('address.text', 'address', LISTED),
  village: ofPatient('address.line', 'street or village', LISTED),
  city: ofPatient('address.city', 'city', LISTED),
  district: ofPatient('address.district', 'district', LISTED),
  state: ofPatient('address.state', 'province', LISTED),
  postalCode: ofPatient('address.postalCode', 'postal code', DIGITS),
  visitDate: { resource: 'Encounter', path: 'period.start', about: 'date', types: ['date', 'datetime'] },
  visitNumber: {
    resource: 'Encounter',
    path: 'identifier.value',
    about: 'number',
    types: ['text', 'numeric'],
  },
  bookkeeping: { resource: IGNORE, path: '', about: 'bookkeeping', types: [] },
};

export type NamedPerson = 'mother' | 'baby' | 'patient';

export interface NamedDetail {
  detail: FormDetail;
  person?: NamedPerson;
  scheme?: IdentifierScheme;
  /** It is asked a second time, to check the first. */
  isRepeated?: boolean;
  /** The name is only "date". */
  isBare?: boolean;
}

const { people } = WORDS;
const plain = (words: readonly string[]): string[] => words.map(phraseOf);
const PERSONS: [NamedPerson, readonly string[]][] = [
  ['mother', plain(people.mother)],
  ['baby', plain([...people.baby, ...people.child])],
  ['patient', plain(DRAFTING_WORDS.patient)],
];
const FILLER = new Set(plain(DRAFTING_WORDS.filler));
const AGAIN = plain(DRAFTING_WORDS.again);

const wordsIn = (text: string): string[] => wordsOf(text).map(phraseOf);
const personOf = (word: string): NamedPerson | undefined => PERSONS.find(([, words]) => isAmong(word, words))?.[0];

/** "Date of visit" is "visit_date". */
const keyOf = (words: readonly string[]): string =>
  words
    .filter((word) => !FILLER.has(word))
    .sort()
    .join(' ');

const literalKeyOf = (words: readonly string[]): string => words.toSorted().join(' ');

/** One language's filler is another's word: without Swahili's "wa", the Indonesian "no WA" would be any "No". */
function keyOfName(name: string): string {
  const words = wordsIn(name);
  const key = keyOf(words);
  return key.includes(' ') ? key : literalKeyOf(words);
}

const detailsByKey = lazy(
  () =>
    new Map(
      Object.entries(DRAFTING_WORDS.details).flatMap(([detail, names]) =>
        names.map((name) => [keyOfName(name), detail as FormDetail] as const),
      ),
    ),
);

/** The one person of whom a text speaks. */
export function personIn(text: string): NamedPerson | undefined {
  const named = new Set(wordsIn(text).flatMap((word) => personOf(word) ?? []));
  if (named.size > 1) named.delete('patient');
  return named.size === 1 ? [...named][0] : undefined;
}

/** The detail that a name or a label is. Any word that is not known rules it out: "midwife's name" is no name. */
export function detailNamed(text: string): NamedDetail | undefined {
  const said = ` ${wordsIn(text.replace(/\([^()]*\)|\{[^{}]*\}/g, ' ')).join(' ')} `;
  const again = AGAIN.find((phrase) => said.includes(` ${phrase} `));
  const all = said
    .replace(again ? ` ${again} ` : ' ', ' ')
    .trim()
    .split(' ');
  const words = all.filter((word) => !personOf(word));
  const person = personIn(all.join(' '));
  if (!person && words.length < all.length) return undefined;
  const found = { person, ...(again && { isRepeated: true }) };
  const key = keyOf(words);
  const isNumber = (word: string): boolean => plain(DRAFTING_WORDS.ownIdentifier).includes(word);
  const scheme = SCHEMES.find((it) => wordsIn(text).some((word) => it.words.includes(word)));
  const rest = keyOf(words.filter((word) => !scheme?.words.includes(word)));
  const detail = detailsByKey().get(literalKeyOf(words)) ?? detailsByKey().get(key);
  if (scheme && (rest === '' || isNumber(rest) || detailsByKey().get(rest) === 'identifier'))
    return { ...found, detail: 'identifier', scheme };
  if (detail) return { ...found, detail };
  if (person && isNumber(key)) return { ...found, detail: 'identifier' };
  return !person && plain(DRAFTING_WORDS.bareDate).includes(key)
    ? { ...found, detail: 'visitDate', isBare: true }
    : undefined;
}
