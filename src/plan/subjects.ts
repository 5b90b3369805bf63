import { groupBy, unique } from '../collections.js';
import { withoutIndexes } from '../fhir/paths.js';
import { measureOf } from '../fhir/terminology/measures.js';
import { MOTHER_NIK, NIK } from '../fhir/terminology/systems.js';
import { mentions, slug, wordsOf } from '../input/names.js';
import { namesOthers } from '../template/record-key.js';
import { MAIN_SUBJECT } from './mapping.js';
import type { Planning, PlanRow } from './planning.js';
import { isVisitDate, type PlacedEntry } from './visits.js';

const BABY = 'baby';
const MOTHER = 'mother';
const BABY_WORD = /^(bayi|baby|babies|neonat\p{L}*|newborn|kn)$/u;
const MOTHER_WORDS = ['ibu', 'mother', 'maternal', 'bumil', 'bufas'];
const CHILD_WORDS = ['anak', 'child', 'children', 'balita', 'infant'];
const ORDINALS = [
  ['pertama', 'first'],
  ['kedua', 'second'],
  ['ketiga', 'third'],
];
/** LOINC's measured birth weight, which is the baby's whatever the field is called. */
const BIRTH_WEIGHT = '8339-4';

export const saysChild = (text: string): boolean => mentions(text, CHILD_WORDS);
export const saysBaby = (text: string): boolean => wordsOf(text).some((word) => BABY_WORD.test(word));
export const saysMother = (text: string): boolean => mentions(text, MOTHER_WORDS);

const element = ({ path }: PlanRow): string => withoutIndexes(path).toLowerCase().split('.')[0] ?? '';

/** Whether a Patient row says who the person is. */
export const isIdentifying = (entry: PlanRow): boolean =>
  ['name', 'identifier', 'birthdate', 'gender'].includes(element(entry));

/** Says whom each entry is about: the form's one patient, or a mother and her babies. */
export function placeSubjects(visits: ReadonlyMap<PlanRow, string | undefined>, planning: Planning): PlacedEntry[] {
  const all = [...visits].map(
    ([entry, visit]): PlacedEntry => ({ ...entry, visit, person: entry.member ?? MAIN_SUBJECT }),
  );
  const entries = all.filter(({ member }) => member === undefined);
  const patientRows = entries.filter(({ resourceType }) => resourceType === 'Patient');
  const childIsBaby = hasChildBeside(entries);
  const babyRows = patientRows.filter(
    (entry) =>
      describesBaby(entry) || (childIsBaby && !entry.subject && isIdentifying(entry) && saysChild(entry.field)),
  );
  const motherRows = patientRows.filter((entry) => !babyRows.includes(entry));
  const isDeclared = motherRows.length > 0 && entries.some(({ subject }) => subject === BABY);
  if (!isDeclared && !areTwoPeople(motherRows, babyRows, planning)) return withMothersNik(all);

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
  return withMothersNik(all);
}

/** Among a child's rows, the mother's NIK is not the child's own: taken for it, it would make the two one Patient. */
function withMothersNik(entries: PlacedEntry[]): PlacedEntry[] {
  const wording = ({ field, description }: PlanRow): string => `${field} ${description}`;
  const isNik = (entry: PlanRow): boolean =>
    element(entry) === 'identifier' && (entry.system ? entry.system === NIK : mentions(wording(entry), ['nik']));
  const identifying = entries.filter((entry) => entry.resourceType === 'Patient' && isIdentifying(entry));
  for (const rows of groupBy(identifying, ({ person }) => person).values()) {
    const hers = rows.filter(
      (entry) => saysMother(wording(entry)) && !saysBaby(entry.field) && !saysChild(entry.field),
    );
    const isChilds = (entry: PlanRow): boolean =>
      entry.subject === BABY ||
      saysBaby(wording(entry)) ||
      saysChild(wording(entry)) ||
      (isNik(entry) && !namesOthers(wording(entry)));
    if (
      hers.some((entry) => element(entry) === 'name') ||
      !rows.some((entry) => !hers.includes(entry) && isChilds(entry))
    )
      continue;
    for (const entry of hers.filter(isNik)) {
      entry.system = MOTHER_NIK;
      entry.reasons.push("It is the mother's NIK, and the Patient is her child.");
    }
  }
  return entries;
}

/** A child's own form says "anak" too. The child is a second Patient beside another name, where rows single it out. */
function hasChildBeside(entries: readonly PlanRow[]): boolean {
  const isChilds = (entry: PlanRow): boolean =>
    describesBaby(entry) || saysChild(`${entry.field} ${entry.description}`);
  const names = entries.filter((entry) => entry.resourceType === 'Patient' && element(entry) === 'name');
  const isSingledOut = entries.some(
    (entry) => describesBaby(entry) || (entry.resourceType !== 'Patient' && saysChild(entry.field)),
  );
  return isSingledOut && names.some(isChilds) && !names.every(isChilds);
}

function describesBaby({ subject, field, description, group = '', system }: PlanRow): boolean {
  if (subject) return subject === BABY;
  return (
    system === MOTHER_NIK ||
    saysBaby(`${field} ${group}`) ||
    (saysBaby(description) && !saysMother(`${field} ${description}`))
  );
}

/** A child's own form also says "bayi", so the word alone does not make a second Patient. */
function areTwoPeople(others: PlanRow[], babyRows: PlanRow[], planning: Planning): boolean {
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
  const { subject, field, description, visit, system, code } = entry;
  if (subject) return subject === BABY;
  const inName = saysBaby(`${field} ${visit ?? ''}`);
  const namesBaby = saysBaby(field.replace(/kn/gi, ''));
  const described = firstNamed(description);
  // A visit's questions often speak of the other person, but a measurement that does was taken of that person.
  const isMeasured = system !== undefined && code !== undefined && measureOf({ system, code }) !== undefined;
  const hintsAtBaby =
    (visit === undefined && saysBaby(description)) ||
    (isMeasured && (described === BABY || saysChild(field))) ||
    code === BIRTH_WEIGHT;
  const isContested = inName
    ? saysMother(field) || (isMeasured && !namesBaby && described === MOTHER)
    : hintsAtBaby && !saysMother(field);
  if (!isContested) return inName;
  const isMothers = inName ? !namesBaby : described === MOTHER;
  const answer = planning.ask(entry.source, {
    kind: 'subject',
    question: "Is this the mother's or the baby's?",
    candidates: [MOTHER, BABY],
    default: isMothers ? MOTHER : BABY,
    why: isMothers ? 'The row speaks of the mother.' : 'The row speaks of the baby.',
  });
  return answer === BABY;
}

/** Whom a description is about: "The baby is yellow, as the mother sees it" is about the baby. */
function firstNamed(description: string): string | undefined {
  const word = wordsOf(description).find((it) => saysBaby(it) || saysMother(it));
  return word && (saysBaby(word) ? BABY : MOTHER);
}

/** The 2 of "bayi 2", "bayi kedua" or "second baby". */
function birthOrderIn(text: string): string | undefined {
  const words = wordsOf(text);
  const ordinal = (word = ''): string | undefined => {
    const at = ORDINALS.findIndex((spellings) => spellings.includes(word));
    return at < 0 ? undefined : String(at + 1);
  };
  return words.flatMap((word, at) => {
    if (word === 'kn' || !BABY_WORD.test(word)) return [];
    const next = words[at + 1] ?? '';
    return /^\d$/.test(next) ? next : (ordinal(next) ?? ordinal(words[at - 1]) ?? []);
  })[0];
}

/** What tells twins apart: the 2 of bayi2_bb or bb_bayi_2, or a Patient row's instance. */
function tagOf({ field, instance, resourceType }: PlanRow): string | undefined {
  const number = birthOrderIn(field);
  return number ?? (resourceType === 'Patient' && instance ? /\d+$/.exec(instance)?.[0] || slug(instance) : undefined);
}

function whichBaby(entry: PlacedEntry, babies: string[], planning: Planning): string {
  const [first = BABY] = babies;
  const tag = tagOf({ ...entry, resourceType: 'Patient' });
  const named = babies.find((baby) => baby === `${BABY}-${tag}`);
  // An instance that names the baby does not also put its measurements in one resource.
  if (named && tagOf({ ...entry, field: '', resourceType: 'Patient' }) === tag) entry.instance = undefined;
  if (!named && entry.resourceType === 'Patient' && first !== BABY) {
    const message = 'The form has several babies and the field has no number, so only the first gets its value.';
    planning.warn(entry, {
      code: 'baby-assumed',
      message,
      fix: 'Give a row for each, with its number as the instance.',
    });
  }
  if (named || babies.length === 1 || entry.resourceType === 'Patient') return named ?? first;
  // "Apgar bayi 1 menit" numbers no baby, so a number in the description or at a name's end is only a default.
  const hint = birthOrderIn(entry.description) ?? (entry.visit ? undefined : wordsOf(entry.field).at(-1));
  const hinted = babies.find((baby) => baby === `${BABY}-${hint}`);
  return planning.ask(entry.source, {
    kind: 'subject',
    question: 'Which of the babies is this about?',
    candidates: babies,
    default: hinted ?? first,
    why: hinted ? 'The row has its number.' : 'The field has no number, so it is taken for the first.',
  });
}
