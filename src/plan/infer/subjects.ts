import { unique } from '../../collections.js';
import { measureOf } from '../../fhir/terminology/measures.js';
import { mentions, slug, wordsOf } from '../../input/names.js';
import { isAmong } from '../../locales/locale.js';
import { motherScheme } from '../../targets/national/countries.js';
import type { Basis } from '../basis.js';
import { assumed, inferred, revise, stated } from '../basis.js';
import { MAIN_SUBJECT } from '../mapping.js';
import type { Planning, Settlement } from '../planning.js';
import type { PlanRow } from '../row.js';
import { codingOf, isIdentifying, isVisitDate, topElement, wordingOf } from '../row.js';

const BABY = 'baby';
const MOTHER = 'mother';
/** Weight, length and head circumference at birth in LOINC, and birth weight in SNOMED CT. */
const AT_BIRTH = ['8339-4', '89269-5', '8290-9', '364589006'];

export const isTakenAtBirth = (row: PlanRow): boolean => AT_BIRTH.includes(codingOf(row)?.code ?? '');

export const saysChild = (text: string, { words }: Planning): boolean => mentions(text, words.people.child);
export const saysBaby = (text: string, { words: { people } }: Planning): boolean =>
  mentions(text, [...people.baby, ...people.babyVisit]);
export const saysMother = (text: string, { words }: Planning): boolean => mentions(text, words.people.mother);

/** Says whom each row is about: the form's one patient, or a mother and her babies. */
export function findSubjects(all: readonly PlanRow[], planning: Planning): readonly PlanRow[] {
  const isOwn = ({ person }: PlanRow): boolean => person === MAIN_SUBJECT;
  const rows = all.filter(isOwn);
  const patientRows = rows.filter(({ resourceType }) => resourceType === 'Patient');
  const childIsBaby = hasChildBeside(rows, planning);
  const babyRows = patientRows.filter(
    (row) =>
      describesBaby(row, planning) ||
      (childIsBaby && !row.subject && isIdentifying(row) && saysChild(row.field, planning)),
  );
  const motherRows = patientRows.filter((row) => !babyRows.includes(row));
  const isDeclared = motherRows.length > 0 && rows.some(({ subject }) => subject === BABY);
  const pair = isDeclared ? { areTwo: true } : areTwoPeople(motherRows, babyRows, planning);
  // A row that states its subject keeps that basis.
  const about = (row: PlanRow, subject?: Basis): PlanRow =>
    subject && !row.subject ? revise(row, {}, { subject }) : row;
  if (!pair.areTwo) return all.map((row) => (babyRows.includes(row) ? about(row, pair.basis) : row));

  const tags = unique(babyRows.flatMap((row) => tagOf(row, planning) ?? []));
  // Only a second tag makes twins; rows without one are then the first baby's.
  const untagged = babyRows.some((row) => tagOf(row, planning) === undefined) && !tags.includes('1') ? [BABY] : [];
  const babies = tags.length + untagged.length > 1 ? [...untagged, ...tags.map((tag) => `${BABY}-${tag}`)] : [BABY];
  const placed = all.map((row) => {
    if (!isOwn(row)) return row;
    const isBabys = babyRows.includes(row);
    const { answer, basis } =
      row.resourceType === 'Patient'
        ? { answer: isBabys ? BABY : MOTHER, basis: (isBabys && pair.basis) || byWording(isBabys) }
        : motherOrBaby(row, planning);
    return answer === BABY ? whichBaby(about(row, basis), babies, planning) : about(row, basis);
  });
  // A visit's other Encounter rows describe the same Encounter.
  const own = placed.filter((_, at) => rows.includes(all[at] as PlanRow));
  return placed.map((row) => {
    const isPart = row.resourceType === 'Encounter' && row.visit !== undefined && own.includes(row);
    const date = isPart && own.find((other) => other.visit === row.visit && isVisitDate(other));
    return date && date.person !== row.person
      ? revise(row, { person: date.person }, { subject: inferred("It describes the visit's Encounter.") })
      : row;
  });
}

const byWording = (isBaby: boolean): Basis =>
  isBaby
    ? inferred('The row or its visit speaks of the baby.')
    : assumed("What is not said to be the baby's is the mother's.");

/** A child's own form says "child" too. The child is a second Patient beside another name, where rows single it out. */
function hasChildBeside(entries: readonly PlanRow[], planning: Planning): boolean {
  const isChilds = (entry: PlanRow): boolean => describesBaby(entry, planning) || saysChild(wordingOf(entry), planning);
  const names = entries.filter((entry) => entry.resourceType === 'Patient' && topElement(entry) === 'name');
  const isSingledOut = entries.some(
    (entry) => describesBaby(entry, planning) || (entry.resourceType !== 'Patient' && saysChild(entry.field, planning)),
  );
  return isSingledOut && names.some(isChilds) && !names.every(isChilds);
}

function describesBaby({ subject, field, description, group = '', system }: PlanRow, planning: Planning): boolean {
  if (subject) return subject === BABY;
  return (
    motherScheme(system) !== undefined ||
    saysBaby(`${field} ${group}`, planning) ||
    (saysBaby(description, planning) && !saysMother(`${field} ${description}`, planning))
  );
}

/** A child's own form also says "baby", so the word alone does not make a second Patient. */
function areTwoPeople(others: PlanRow[], babyRows: PlanRow[], planning: Planning): { areTwo: boolean; basis?: Basis } {
  const [first] = babyRows.filter(({ system }) => !motherScheme(system));
  const identifying = others.filter(isIdentifying);
  if (!first || identifying.length === 0) return { areTwo: false };
  const isSaidTwice = identifying.some(
    (entry) => topElement(entry) !== 'identifier' && babyRows.some((baby) => topElement(baby) === topElement(entry)),
  );
  if (isSaidTwice || identifying.some((row) => saysMother(wordingOf(row), planning))) return { areTwo: true };
  const hasName = identifying.some((entry) => topElement(entry) === 'name');
  const { answer, basis } = planning.ask(first.source, {
    kind: 'subject',
    question: 'Is this baby the patient of the form, or a second patient beside its mother?',
    candidates: ['the patient', 'a second patient'],
    default: hasName ? 'a second patient' : 'the patient',
    why: hasName ? 'Another row names a patient without saying baby.' : 'No other person is named.',
  });
  return { areTwo: answer === 'a second patient', basis };
}

function motherOrBaby(entry: PlanRow, planning: Planning): Settlement {
  const { subject, field, description, visit, system, code } = entry;
  if (subject) return { answer: subject, basis: stated() };
  const inName = saysBaby(`${field} ${visit ?? ''}`, planning);
  const namesBaby = mentions(field, planning.words.people.baby);
  const described = firstNamed(description, planning);
  // A visit's questions often speak of the other person, but a measurement that does was taken of that person.
  const isMeasured = system !== undefined && code !== undefined && measureOf({ system, code }) !== undefined;
  const hintsAtBaby =
    (visit === undefined && saysBaby(description, planning)) ||
    (isMeasured && (described === BABY || saysChild(field, planning))) ||
    isTakenAtBirth(entry);
  const clash = clashIn(entry, planning);
  const isContested = inName
    ? saysMother(field, planning) || (isMeasured && !namesBaby && described === MOTHER)
    : hintsAtBaby && !saysMother(field, planning);
  if (!isContested && !clash) return { answer: inName ? BABY : MOTHER, basis: byWording(inName) };
  // The name stands, unless the description and the code are both against it.
  const byName = !namesBaby && !(described === BABY && isTakenAtBirth(entry));
  const isMothers = isContested ? (inName ? !namesBaby : described === MOTHER) : byName;
  const whose = `The row speaks of the ${isMothers ? MOTHER : BABY}.`;
  return planning.ask(entry.source, {
    kind: 'subject',
    question: "Is this the mother's or the baby's?",
    candidates: [MOTHER, BABY],
    default: isMothers ? MOTHER : BABY,
    why: isContested ? whose : `${clash}. The column "subject" settles it.`,
  });
}

/** The one person of whom a text speaks. */
export function onlyNamed(text: string, planning: Planning): string | undefined {
  const [baby, mother] = [mentions(text, planning.words.people.baby), saysMother(text, planning)];
  return baby === mother ? undefined : baby ? BABY : MOTHER;
}

/** How a row's name disagrees with its description or its code about whom it is, if it does. */
export function clashIn(row: PlanRow, planning: Planning): string | undefined {
  const named = onlyNamed(row.field, planning);
  if (!named) return undefined;
  const coding = codingOf(row);
  const described = (coding && measureOf(coding) ? firstNamed : onlyNamed)(row.description, planning) ?? named;
  if (described !== named) return `Its name speaks of the ${named}, and its description of the ${described}`;
  return named === MOTHER && isTakenAtBirth(row)
    ? 'Its name speaks of the mother, and its code is of a measurement at birth'
    : undefined;
}

/** Whom a description is about: "The baby is yellow, as the mother sees it" is about the baby. */
function firstNamed(description: string, planning: Planning): string | undefined {
  const word = wordsOf(description).find((it) => saysBaby(it, planning) || saysMother(it, planning));
  return word && (saysBaby(word, planning) ? BABY : MOTHER);
}

/** The 2 of "baby 2" or "second baby". */
function birthOrderIn(text: string, planning: Planning): string | undefined {
  const words = wordsOf(text);
  const ordinal = (word = ''): string | undefined =>
    Object.entries(planning.words.people.ordinals).find(([, spellings]) => spellings.includes(word))?.[0];
  return words.flatMap((word, at) => {
    if (!isAmong(word, planning.words.people.baby)) return [];
    const next = words[at + 1] ?? '';
    return /^\d$/.test(next) ? next : (ordinal(next) ?? ordinal(words[at - 1]) ?? []);
  })[0];
}

/** What tells twins apart: the 2 of baby2_weight or weight_baby_2, or a Patient row's instance. */
function tagOf({ field, instance, resourceType }: PlanRow, planning: Planning): string | undefined {
  const number = birthOrderIn(field, planning);
  return number ?? (resourceType === 'Patient' && instance ? /\d+$/.exec(instance)?.[0] || slug(instance) : undefined);
}

function whichBaby(entry: PlanRow, babies: string[], planning: Planning): PlanRow {
  const [first = BABY] = babies;
  const tag = tagOf({ ...entry, resourceType: 'Patient' }, planning);
  const named = babies.find((baby) => baby === `${BABY}-${tag}`);
  // An instance that names the baby does not also put its measurements in one resource.
  if (named && tagOf({ ...entry, field: '', resourceType: 'Patient' }, planning) === tag)
    return revise(entry, { person: named, instance: undefined }, { instance: undefined });
  if (!named && entry.resourceType === 'Patient' && first !== BABY) {
    const message = 'The form has several babies and the field has no number, so only the first gets its value.';
    planning.warn(entry, {
      code: 'baby-assumed',
      message,
      fix: 'Give a row for each, with its number as the instance.',
    });
  }
  if (named || babies.length === 1 || entry.resourceType === 'Patient') return { ...entry, person: named ?? first };
  // "Apgar baby 1 minute" numbers no baby, so a number in the description or at a name's end is only a default.
  const hint = birthOrderIn(entry.description, planning) ?? (entry.visit ? undefined : wordsOf(entry.field).at(-1));
  const hinted = babies.find((baby) => baby === `${BABY}-${hint}`);
  const { answer, basis } = planning.ask(entry.source, {
    kind: 'subject',
    question: 'Which of the babies is this about?',
    candidates: babies,
    default: hinted ?? first,
    why: hinted ? 'The row has its number.' : 'The field has no number, so it is taken for the first.',
  });
  return revise(entry, { person: answer }, { subject: basis });
}
