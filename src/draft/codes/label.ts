/** Which words of a row name its concept, and whether anything around them says that it is not found here and now. */

import { isFiller, writtenWords } from '../../codes/terms.js';
import { unique } from '../../collections.js';
import { isAmong } from '../../locales/locale.js';
import { WORDS } from '../../locales/words.js';
import { CLINICAL } from '../../locales/words-clinical.js';
import { DRAFTING_WORDS } from '../../locales/words-drafting.js';
import type { DraftCells } from '../draft.js';

const { before, around, done, date, vaccine, complaints, hedges, or } = CLINICAL.questions;
const { people, findings, fields, units, answers } = WORDS;

const UNIT_WORDS = [...Object.values(units.certain), ...Object.values(units.doubtful), units.introduction]
  .flat()
  .flatMap(writtenWords);

const ORDINALS = Object.values(people.ordinals).flat();

const OTHER_RELATIVES = findings.relatives.filter((word) => !people.mother.includes(word));

/** With one of these, the concept is in the past, someone else's, denied or only talked about. */
const QUALIFIERS = [
  ...fields.past,
  ...findings.pastBefore,
  ...findings.pastAnywhere,
  ...findings.familyHistory,
  ...OTHER_RELATIVES,
  ...people.household,
  ...answers.negation,
  ...hedges,
].map((phrase) => writtenWords(phrase).join(' ') + (phrase.endsWith('*') ? '*' : ''));

/** No name has more words, and a longer label is a sentence. */
const MOST_WORDS = 16;
/** Such as `kf1`, `v2` or `q12b`. */
const NUMBERED = /^\p{L}{0,6}\d+\p{L}?$/u;

/** The words of a field's name too: `kf1_bodyWeight`. */
const wordsIn = (text: string): string[] => writtenWords(text.replace(/(\p{Ll}{2})(\p{Lu}\p{Ll})/gu, '$1 $2'));

export const says = (text: string, words: readonly string[]): boolean =>
  wordsIn(text).some((word) => isAmong(word, words));

export function qualifiersIn(text: string): string[] {
  const spaced = ` ${wordsIn(text).join(' ')} `;
  return QUALIFIERS.filter((it) => spaced.includes(it.endsWith('*') ? ` ${it.slice(0, -1)}` : ` ${it} `));
}

/** The one text that names the row. A field's name counts only where the form gives no better. */
export const labelOf = ({ display, description, field = '' }: DraftCells): string =>
  display || (description !== field && description) || field.slice(field.lastIndexOf('/') + 1);

/** All that the row says, for a word that changes what its label means. */
export const contextOf = ({ field, group, description, display }: DraftCells): string =>
  [field, group, description, display].join(' | ');

/**
 * The words for whoever may be a form's patient. The mother is one only where the form identifies her, is not mostly
 * about a child, and does not ask yes or no about other relatives.
 */
export function patientWords(rows: readonly DraftCells[]): string[] {
  const naming = (words: readonly string[]): DraftCells[] => rows.filter((cells) => says(contextOf(cells), words));
  const hers = naming(people.mother);
  const isPatient =
    hers.some((cells) => says(contextOf(cells), fields.identifying)) &&
    hers.length >= naming(people.child).length &&
    !naming(OTHER_RELATIVES).some(({ type }) => type === 'boolean');
  return [...(isPatient ? people.mother : []), ...people.baby, ...people.child];
}

export const speaksOfVaccines = (text: string): boolean => says(text, vaccine);

export const saysDone = (text: string): boolean => says(text, done);

/** "Nausea or vomiting" has the words of "Nausea and vomiting". */
export const offersChoice = (text: string): boolean => says(text, or) || /\p{L}{3} ?\/ ?\p{L}{3}/u.test(text);

/** The search reads no signs, and "HIV-" or "Hb <" lives by its sign. */
export const hasSign = (text: string): boolean => /[<>≤≥+]|\p{L} ?[-−]\s*(\)|\?|$)|\(-\)/u.test(text);

export interface Trimming {
  isMeasured?: boolean;
  /** It is something that is carried out, on a date or in doses. */
  isAct?: boolean;
  isVaccine?: boolean;
  /** The label is a field's name, in which a number at the end counts visits. */
  isName?: boolean;
}

/** The second reading of a pressure is a pressure. An ordinal alone may mean another time, as in "first weight". */
function withoutReadingNumber(words: string[]): string[] {
  const isOrdinal = (word = ''): boolean => /^[1-3](st|nd|rd)?$/.test(word) || ORDINALS.includes(word);
  const isReading = (word = ''): boolean => DRAFTING_WORDS.reading.includes(word);
  const at = words.findIndex(
    (word, place) =>
      (isOrdinal(word) && isReading(words[place + 1])) || (isReading(word) && isOrdinal(words[place + 1])),
  );
  return at < 0 ? words : words.toSpliced(at, 2);
}

/** The label with ever more of the question's own words taken from its ends, the longest first. */
export function phrasesOf(
  label: string,
  patient: readonly string[],
  { isMeasured, isAct, isVaccine, isName }: Trimming,
): string[] {
  // A dose's number is written on to a vaccine's name: `opv1`.
  const written = wordsIn(isVaccine ? label.replace(/(\p{L}{3})(\d)(?!\d)/gu, '$1 $2') : label);
  const words = isMeasured ? withoutReadingNumber(written) : written;
  if (words.length > MOST_WORDS) return [];
  const spare = [...around, ...patient, ...(isAct ? [...done, ...date] : []), ...(isVaccine ? vaccine : [])];
  const isSpare = (word: string): boolean => isFiller(word) || isAmong(word, spare);
  const mayLead = (word: string): boolean =>
    isSpare(word) || before.includes(word) || (isName ? NUMBERED : /^q?\d+[a-z]?$/).test(word);
  const mayTrail = (word: string): boolean =>
    isSpare(word) ||
    Boolean(isMeasured && UNIT_WORDS.includes(word)) ||
    Boolean((isName || isVaccine) && NUMBERED.test(word));
  const first = words.findIndex((word) => !mayLead(word));
  const last = words.findLastIndex((word) => !mayTrail(word));
  const spans = words.flatMap((_, start) =>
    words.flatMap((_, end) =>
      (first < 0 || start <= first) && end >= Math.max(start, last) ? [words.slice(start, end + 1)] : [],
    ),
  );
  const phrases = spans
    .filter((span) => !span.every(isSpare))
    .sort((a, b) => b.length - a.length)
    .flatMap((span) => [span, span.filter((word) => !isAmong(word, patient))]);
  return unique(phrases.map((phrase) => phrase.join(' ')));
}

/** Whether a question asks for the patient's complaints or diagnoses, and for nothing more particular. */
export function asksForComplaints(label: string, patient: readonly string[]): boolean {
  const known = [...before, ...around, ...complaints, ...patient];
  const isKnown = (word: string): boolean => isFiller(word) || isAmong(word, known) || NUMBERED.test(word);
  return says(label, complaints) && wordsIn(label).every(isKnown);
}
