import { sole, unique } from '../collections.js';
import { looksLikeDate } from '../input/dates.js';
import { mentions, wordsOf } from '../input/names.js';
import { textOf } from '../input/value.js';
import { DRAFTING_WORDS } from '../locales/words-drafting.js';
import { DETAILS, detailNamed, type FormDetail, type NamedDetail, type NamedPerson, personIn } from './details.js';
import { bareName, type FormRow, isVisitName, ownName } from './form-rows.js';

/** A row that is one of the usual details. */
export interface DetailMatch extends NamedDetail {
  row: FormRow;
  /** The part of its name that numbers a visit. */
  visit?: string;
}

/** What an answer must look like. Most of a field's samples have to. */
const SHAPES: Partial<Record<FormDetail, (answer: string) => boolean>> = {
  name: (answer) => /\p{L}/u.test(answer),
  birthDate: looksLikeDate,
  visitDate: looksLikeDate,
  phone: (answer) => /^[\d\s()+./-]+$/.test(answer) && !/^\d{1,3}$/.test(answer),
  email: (answer) => answer.includes('@'),
  // 2 is the second visit of every patient, and identifies none.
  visitNumber: (answer) => !/^\d{1,2}$/.test(answer),
};

const OPENING_WORDS = 3;

const namesOthers = (text: string): boolean => mentions(text, DRAFTING_WORDS.others);

/** Whom a row is about, by its name, its label, or else its innermost section that says so. */
export function personOfRow({ field, description = '', sections = [] }: FormRow): NamedPerson | undefined {
  // "Testing offered for partners and children" is about the patient.
  const opening = wordsOf(description).slice(0, OPENING_WORDS).join(' ');
  const label = wordsOf(description).length <= 2 * OPENING_WORDS ? description : opening;
  return [bareName(field), label, ...sections.toReversed()].map(personIn).find(Boolean);
}

/** `v2_date` is a date, of the visit v2. */
function withoutVisit(name: string): { rest: string; visit?: string } {
  const words = wordsOf(name);
  const at = words.findIndex((word, position) => /^\d+$/.test(words[position + 1] ?? '') && isVisitName(`${word} 1`));
  if (at < 0) return { rest: name };
  return { rest: words.toSpliced(at, 2).join(' '), visit: words.slice(at, at + 2).join('') };
}

function matchDetail(row: FormRow): DetailMatch | undefined {
  const { field, description = '', sections = [], type, values = [] } = row;
  const { rest, visit } = withoutVisit(ownName(row));
  const [byName, byLabel] = [detailNamed(rest), detailNamed(description)];
  const named = byLabel ?? byName;
  if (!named || (visit && DETAILS[named.detail].resource !== 'Encounter')) return undefined;
  const { detail, isBare } = named;
  const own = byLabel?.person ?? personIn(bareName(field)) ?? personIn(description);
  // Medicines have names too, and every event has a date, so a label that says more than the name has the last word.
  const isVague = detail === 'name' || isBare;
  if (isVague && description !== '' && description !== field && !byLabel && !byName?.person) return undefined;
  if (isVague && byLabel && !byName && !own && /^\D+$/.test(field)) return undefined;
  const isOfOthers = namesOthers(`${bareName(field)} ${description}`) || (!own && sections.some(namesOthers));
  if (isOfOthers && detail !== 'bookkeeping' && (DETAILS[detail].resource === 'Patient' || isBare)) return undefined;
  const { types } = DETAILS[detail];
  const fits = SHAPES[detail] ?? (() => true);
  const isShaped = values.filter((value) => fits(textOf(value))).length >= values.length / 2;
  if (!isShaped || (type && types.length > 0 && !types.includes(type))) return undefined;
  return { ...named, scheme: named.scheme ?? byName?.scheme, person: own ?? personOfRow(row), row, visit };
}

export const isName = ({ detail }: DetailMatch): boolean => ['name', 'given', 'family'].includes(detail);
export const sectionOf = ({ sections = [] }: FormRow): string => sections.join('/');

/** The rows that are usual details. A sex or a birth date that names nobody is that of the name above it in its section. */
export function matchDetails(rows: readonly FormRow[]): DetailMatch[] {
  const matches = rows.flatMap((row) => matchDetail(row) ?? []);
  return matches.map((match, at) => {
    if (match.person || (match.detail !== 'gender' && match.detail !== 'birthDate')) return match;
    const names = matches
      .slice(0, at)
      .filter((other) => isName(other) && sectionOf(other.row) === sectionOf(match.row));
    const person = sole(unique(names.map((name) => name.person ?? 'patient')));
    return { ...match, person };
  });
}
