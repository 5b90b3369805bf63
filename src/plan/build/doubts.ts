import { remember, unique } from '../../collections.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { traitsOf } from '../../fhir/resource-types.js';
import { hasLimits } from '../../fhir/terminology/limits.js';
import type { Problem } from '../../finding.js';
import { stanceOf } from '../../input/meanings.js';
import { mentions, wordsOf } from '../../input/names.js';
import { phraseOf, says } from '../../input/phrases.js';
import { textOf } from '../../input/value.js';
import { WORDS } from '../../locales/words.js';
import { listSome, quote } from '../../wording.js';
import { clashIn, isTakenAtBirth, onlyNamed, saysBaby, saysChild, saysMother } from '../infer/subjects.js';
import type { MappedField, PlannedResource } from '../mapping.js';
import { MAIN_SUBJECT } from '../mapping.js';
import type { Planning } from '../planning.js';
import { isIdentifying, isObservedValue, type PlanRow, wordingOf } from '../row.js';

/** Rows that are valid, and would say something false. Each warning gives the cell that settles it. */

interface Suspect {
  field: MappedField;
  row: PlanRow;
  resource: PlannedResource;
  all: readonly PlannedResource[];
  planning: Planning;
}

type Doubt = (suspect: Suspect) => Problem | undefined;

const fills = ({ fields }: PlannedResource, element: RegExp): boolean => fields.some(({ path }) => element.test(path));

/** Whether the row makes a diagnosis, a procedure or a measurement, which is sent as the patient's own at the visit. */
function statesFact({ field, resource: { resourceType } }: Suspect): boolean {
  if (resourceType === 'Observation') return isObservedValue(resourceType, field.path) && hasLimits(field.coding);
  return (
    ['Condition', 'Procedure', 'Immunization'].includes(resourceType) &&
    /^(code|vaccineCode)(\.text)?$/.test(field.path)
  );
}

const displaysOf = ({ coding, options = [] }: MappedField): string[] =>
  [coding ?? [], options.filter(({ code }) => code)].flat().map(({ display = '' }) => display);

const FAMILY = [...WORDS.findings.familyHistory, ...WORDS.findings.relatives];
const OTHER_TIMES_AND_PEOPLE = [...WORDS.fields.past, ...WORDS.findings.relatives, ...WORDS.fields.birth];
const NO_DEATH = [...OTHER_TIMES_AND_PEOPLE, ...WORDS.answers.negation];

const wordLists = new WeakMap<Planning['words'], Record<'otherRelatives' | 'notThePatient', string[]>>();

/** The lists without the words for a mother, who may well be the patient. */
function wordListsOf(planning: Planning): Record<'otherRelatives' | 'notThePatient', string[]> {
  const isOther = (word: string): boolean => !saysMother(word, planning);
  return remember(wordLists, planning.words, () => ({
    otherRelatives: WORDS.findings.relatives.filter((word) => isOther(word) && !WORDS.people.mother.includes(word)),
    notThePatient: OTHER_TIMES_AND_PEOPLE.filter(isOther),
  }));
}

const aboutRelative: Doubt = (suspect) => {
  const { field, resource, all, planning } = suspect;
  if (!statesFact(suspect)) return undefined;
  const { familyHistory } = WORDS.findings;
  const others = wordListsOf(planning).otherRelatives;
  const wording = phraseOf(field.description || field.field);
  const patient = all.find(({ resourceType, subject }) => resourceType === 'Patient' && subject === resource.subject);
  const names = patient?.fields.filter(({ path }) => /^(name|birthDate)/.test(path)).map(wordingOf) ?? [];
  const isChildsForm = names.length > 0 && names.every((it) => saysChild(it, planning) || saysBaby(it, planning));
  const isOfMother =
    isChildsForm && field.basis.subject?.kind !== 'stated' && saysMother(wording.split(' ')[0] ?? '', planning);
  const isOfOther =
    says(wording, familyHistory, 'anywhere') || says(wording, others, 'start') || says(wording, others, 'end');
  const isCodedSo = displaysOf(field).some((it) => says(phraseOf(it), FAMILY, 'anywhere'));
  if (!(isOfMother || isOfOther) || isCodedSo) return undefined;
  return {
    code: 'about-a-relative',
    message: `The row speaks of a relative, and its ${resource.resourceType} is sent as the patient's own.`,
    fix: 'Make the resource FamilyMemberHistory, or give the code of a family history. If it is the patient\'s own, say so in "description".',
  };
};

const aboutPast: Doubt = (suspect) => {
  const { field, resource, planning } = suspect;
  if (!statesFact(suspect) || !mentions(field.description || field.field, planning.words.fields.past)) return undefined;
  const isPast = (text: string): boolean =>
    mentions(text, planning.words.fields.past) || /\b(h\/o|pre|birth)\b|#/i.test(text);
  const isDated = fills(resource, /^(clinicalStatus|abatement|onset|effective|performed|occurrence)/);
  const isCodedSo = displaysOf(field).length > 0 && displaysOf(field).every(isPast);
  if (isDated || isCodedSo) return undefined;
  const { resourceType } = resource;
  const cell =
    resourceType === 'Condition'
      ? 'on clinicalStatus with the value resolved or active'
      : `on ${traitsOf(resourceType).date} with its own date`;
  return {
    code: 'about-the-past',
    message: `The row speaks of the past, and its ${resourceType} is sent with the date of the visit${resourceType === 'Condition' ? ' and no status' : ''}.`,
    fix: `Add a row ${cell}, or give a code that says when it was.`,
  };
};

/** The server would hold a living Patient. */
const unrecordedDeath: Doubt = ({ field, row, resource, all, planning }) => {
  const patient = all.find(({ resourceType, subject }) => resourceType === 'Patient' && subject === resource.subject);
  const isDeath = (text = ''): boolean =>
    says(phraseOf(text), WORDS.answers.states.deceased.yes, 'anywhere') &&
    wordsOf(text).length <= 4 &&
    stanceOf(text) === 'finding' &&
    !mentions(text, NO_DEATH);
  // An earlier pregnancy's outcome or a relative's death is not the patient's.
  const isOwn =
    resource.resourceType === 'Encounter' ||
    resource.subject !== MAIN_SUBJECT ||
    !mentions(wordingOf(field), wordListsOf(planning).notThePatient);
  if (!patient || !isOwn || resource.resourceType === 'FamilyMemberHistory') return undefined;
  const listed = row.options
    .filter(({ answer, display }) => isDeath(display) || isDeath(answer))
    .map(({ answer }) => answer);
  const [answer] = [...listed, ...row.values.map(textOf).filter(isDeath)];
  if (answer === undefined || resource.resourceType === 'Patient' || all.some((it) => fills(it, /^deceased/)))
    return undefined;
  return {
    code: 'death-not-recorded',
    message: `The answer ${quote(answer)} says that the patient has died, and no row fills Patient.deceased, so the Patient is sent as if alive.`,
    fix: `Add a row on Patient deceasedBoolean with the value true, and with \${${field.field}} = '${answer}' in "when".`,
  };
};

/** In a language that we lack, the mother's name and the baby's look like one person's two names. */
const secondName: Doubt = ({ field, row, resource }) => {
  const isBare = (it: MappedField): boolean => /^name\.\d+\.text$/.test(it.path) && !it.when && !isConstantRow(it);
  const [first, ...rest] = resource.resourceType === 'Patient' ? resource.fields.filter(isBare) : [];
  const isAlias = [field, first].some((it) => it && mentions(wordingOf(it), WORDS.fields.alias));
  if (!rest.includes(field) || /\d/.test(row.path) || row.subject || isAlias || fills(resource, /^name\.\d+\.use$/))
    return undefined;
  return {
    code: 'second-name',
    message: `${first?.field} names the Patient already, so this is sent as a second name of the same person.`,
    fix: 'If it names a baby, put baby in the column "subject" of all its rows. If it is a second name, write the path as name[1].text.',
  };
};

/** Where a form has a mother and a baby, a Question asks this of every row but a Patient's own. */
const otherPerson: Doubt = (suspect) => {
  const { field, row, resource, all, planning } = suspect;
  const patients = all.filter(({ resourceType }) => resourceType === 'Patient');
  if (row.subject === 'mother' || (patients.length > 1 && row.subject) || field.basis.subject?.question)
    return undefined;
  if (resource.resourceType === 'Patient') {
    const clash = isIdentifying(row) && !row.subject && !/^identifier/.test(field.path) && clashIn(row, planning);
    if (!clash) return undefined;
    return {
      code: 'subject-unclear',
      message: `${clash}. It is sent as the ${resource.subject === MAIN_SUBJECT ? 'patient' : 'baby'}'s.`,
      fix: 'Put mother or baby in the column "subject".',
    };
  }
  const [patient, second] = patients;
  const isMother = patient?.fields.some(
    (it) => /^(name|birthDate)/.test(it.path) && onlyNamed(wordingOf(it), planning) === 'mother',
  );
  const isBabys =
    isTakenAtBirth(row) ||
    (statesFact(suspect) &&
      resource.resourceType === 'Observation' &&
      onlyNamed(wordingOf(field), planning) === 'baby');
  if (second || !isMother || !isBabys) return undefined;
  return {
    code: 'subject-unclear',
    message: "The row measures a baby, and the form's only Patient is the mother, so it is sent as hers.",
    fix: 'Add a row on the baby\'s Patient, and put baby in the column "subject" of both. If it is hers, put mother there.',
  };
};

const foreignWords: Doubt = ({ field, row, planning }) => {
  const isScriptUnknown = row.values.some((value) => /[^\P{L}\p{Script=Latin}]/u.test(textOf(value)));
  const isUncoded =
    row.options.length === 0 ? !row.system || row.code !== undefined : row.options.some(({ code }) => !code);
  if (!field.stancesKept || row.missing || !isUncoded || !(planning.language.isForeign || isScriptUnknown))
    return undefined;
  const examples = unique(row.options.flatMap(({ code, display, answer }) => (code ? [] : quote(display ?? answer))));
  return {
    code: 'unknown-language',
    message: `fhirloom has no words in this language, so every answer${examples.length > 0 ? ` (${listSome(examples)})` : ''} becomes a ${field.resourceType}, also one that means "none" or "don't know".`,
    fix: 'Put the answers that name nothing in the column "missing".',
  };
};

const DOUBTS: readonly Doubt[] = [aboutRelative, aboutPast, unrecordedDeath, secondName, otherPerson, foreignWords];

export function reportDoubts(all: readonly PlannedResource[], rows: readonly PlanRow[], planning: Planning): void {
  const rowAt = new Map(rows.map((row) => [`${row.sheet} ${row.row}`, row]));
  for (const resource of all) {
    for (const field of resource.fields.filter((it) => !isConstantRow(it))) {
      const key = `${field.sheet} ${field.row}`;
      const row = rowAt.get(key);
      if (!row) continue;
      const problem = DOUBTS.reduce<Problem | undefined>(
        (found, doubt) => found ?? doubt({ field, row, resource, all, planning }),
        undefined,
      );
      if (!problem) continue;
      planning.warn(row, problem);
      // A row may fill several resources.
      rowAt.delete(key);
    }
  }
}
