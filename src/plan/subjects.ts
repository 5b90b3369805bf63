import { unique } from '../collections.js';
import { withoutIndexes } from '../fhir/paths.js';
import { MOTHER_NIK } from '../fhir/terminology/systems.js';
import { mentions, slug, wordsOf } from '../input/names.js';
import { MAIN_SUBJECT } from './mapping.js';
import type { Entry, Planning } from './planning.js';
import { isVisitDate, type PlacedEntry } from './visits.js';

const BABY = 'baby';
const MOTHER = 'mother';
const BABY_WORD = /^(bayi|baby|babies|neonat\p{L}*|newborn|kn)$/u;
const MOTHER_WORDS = ['ibu', 'mother', 'maternal', 'bumil', 'bufas'];

export const saysBaby = (text: string): boolean => wordsOf(text).some((word) => BABY_WORD.test(word));
export const saysMother = (text: string): boolean => mentions(text, MOTHER_WORDS);

const element = ({ path }: Entry): string => withoutIndexes(path).toLowerCase().split('.')[0] ?? '';

/** Whether a Patient row says who the person is. */
export const isIdentifying = (entry: Entry): boolean =>
  ['name', 'identifier', 'birthdate', 'gender'].includes(element(entry));

/** Says whom each entry is about: the form's one patient, or a mother and her babies. */
export function placeSubjects(visits: ReadonlyMap<Entry, string | undefined>, planning: Planning): PlacedEntry[] {
  const all = [...visits].map(
    ([entry, visit]): PlacedEntry => ({ ...entry, visit, person: entry.member ?? MAIN_SUBJECT }),
  );
  const entries = all.filter(({ member }) => member === undefined);
  const patientRows = entries.filter(({ resourceType }) => resourceType === 'Patient');
  const babyRows = patientRows.filter(describesBaby);
  const motherRows = patientRows.filter((entry) => !babyRows.includes(entry));
  const isDeclared = motherRows.length > 0 && entries.some(({ subject }) => subject === BABY);
  if (!isDeclared && !areTwoPeople(motherRows, babyRows, planning)) return all;

  const tags = unique(babyRows.flatMap((entry) => tagOf(entry) ?? []));
  // Only a second tag makes twins; rows without one are then the first baby's.
  const untagged = babyRows.some((entry) => tagOf(entry) === undefined) && !tags.includes('1') ? [BABY] : [];
  const babies = tags.length + untagged.length > 1 ? [...untagged, ...tags.map((tag) => `${BABY}-${tag}`)] : [BABY];
  for (const entry of entries) {
    const isBaby = entry.resourceType === 'Patient' ? babyRows.includes(entry) : isAboutBaby(entry, planning);
    if (isBaby) entry.person = whichBaby(entry, babies, planning);
  }
  // A visit's other Encounter rows describe the same Encounter.
  for (const entry of entries.filter(
    ({ resourceType, visit }) => resourceType === 'Encounter' && visit !== undefined,
  )) {
    entry.person = entries.find((other) => other.visit === entry.visit && isVisitDate(other))?.person ?? entry.person;
  }
  return all;
}

function describesBaby({ subject, field, description, group = '', system }: Entry): boolean {
  if (subject) return subject === BABY;
  return (
    system === MOTHER_NIK ||
    saysBaby(`${field} ${group}`) ||
    (saysBaby(description) && !saysMother(`${field} ${description}`))
  );
}

/** A child's own form also says "bayi", so the word alone does not make a second Patient. */
function areTwoPeople(others: Entry[], babyRows: Entry[], planning: Planning): boolean {
  const [first] = babyRows.filter(({ system }) => system !== MOTHER_NIK);
  const identifying = others.filter(isIdentifying);
  if (!first || identifying.length === 0) return false;
  const isSaidTwice = identifying.some(
    (entry) => element(entry) !== 'identifier' && babyRows.some((baby) => element(baby) === element(entry)),
  );
  if (isSaidTwice || identifying.some(({ field, description }) => saysMother(`${field} ${description}`))) return true;
  const hasName = identifying.some((entry) => element(entry) === 'name');
  const answer = planning.ask(first.source, {
    kind: 'subject',
    question: 'Is this baby the patient of the form, or a second patient beside its mother?',
    candidates: ['the patient', 'a second patient'],
    default: hasName ? 'a second patient' : 'the patient',
    why: hasName ? 'Another row names a patient without saying baby.' : 'No other person is named.',
  });
  return answer === 'a second patient';
}

function isAboutBaby(entry: PlacedEntry, planning: Planning): boolean {
  const { subject, field, description, visit } = entry;
  if (subject) return subject === BABY;
  const inName = saysBaby(`${field} ${visit ?? ''}`);
  const isContested = inName ? saysMother(field) : visit === undefined && saysBaby(description) && !saysMother(field);
  if (!isContested) return inName;
  const isMothers = inName ? !saysBaby(field.replace(/kn/gi, '')) : saysMother(description);
  const answer = planning.ask(entry.source, {
    kind: 'subject',
    question: "Is this the mother's or the baby's?",
    candidates: [MOTHER, BABY],
    default: isMothers ? MOTHER : BABY,
    why: isMothers ? 'The row speaks of the mother.' : 'The row speaks of the baby.',
  });
  return answer === BABY;
}

/** What tells twins apart: the 2 of bayi2_bb or bb_bayi_2, or a Patient row's instance. */
function tagOf({ field, instance, resourceType }: Entry): string | undefined {
  const words = wordsOf(field);
  const number = words.find(
    (word, at) => /^\d$/.test(word) && words[at - 1] !== 'kn' && BABY_WORD.test(words[at - 1] ?? ''),
  );
  return number ?? (resourceType === 'Patient' && instance ? /\d+$/.exec(instance)?.[0] || slug(instance) : undefined);
}

function whichBaby(entry: Entry, babies: string[], planning: Planning): string {
  const [first = BABY] = babies;
  const tag = tagOf({ ...entry, resourceType: 'Patient' });
  const named = babies.find((baby) => baby === `${BABY}-${tag}`);
  // An instance that names the baby does not also put its measurements in one resource.
  if (named && tagOf({ ...entry, field: '', resourceType: 'Patient' }) === tag) entry.instance = undefined;
  if (named || babies.length === 1 || entry.resourceType === 'Patient') return named ?? first;
  return planning.ask(entry.source, {
    kind: 'subject',
    question: 'Which of the babies is this about?',
    candidates: babies,
    default: first,
    why: 'The field has no number, so it is taken for the first.',
  });
}
