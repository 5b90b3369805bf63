import { groupBy, sole, unique } from '../collections.js';
import { IGNORE } from '../dictionary/dictionary.js';
import { resourcesOf } from '../dictionary/resource-cell.js';
import { withoutIndexes } from '../fhir/paths.js';
import { CVX, canonicalSystem, ICD_10, LOINC, labelOfSystem, SNOMED_CT } from '../fhir/terminology/systems.js';
import { fold, mentions } from '../input/names.js';
import { isFormMetadata } from '../input/record.js';
import { WORDS } from '../locales/words.js';
import { DRAFTING_WORDS } from '../locales/words-drafting.js';
import { optionsForBinding } from './bound-options.js';
import { type DetailMatch, isName, matchDetails, personOfRow, sectionOf } from './detail-matches.js';
import { DETAILS, type FormDetail } from './details.js';
import { type DraftCells, type DraftPass, type DraftRow, draftCells, isOpenRow, suggest } from './draft.js';
import { type FormRow, propose } from './form-rows.js';
import { withShapedColumn } from './shaped-columns.js';
import { withFaultsMarked } from './trial.js';

/**
 * Whom a form describes: one patient, a child whose mother is only named, or a mother and her baby. It is unclear when a
 * name that says nobody's stands beside a baby's birth date: the name may be the mother's.
 */
type FormPeople = 'one' | 'child' | 'both' | 'unclear';

const ADDRESS_PARTS: readonly FormDetail[] = ['village', 'city', 'district', 'state'];
/** A person may have several of these. */
const LISTS: readonly FormDetail[] = ['identifier', 'phone', 'email', 'village', 'bookkeeping'];
/** R4 has four. */
const MOST_SEXES = 4;
const NO_CODE: DraftCells = { code_system: '', code: '', display: '' };

const isOpen = (row: DraftRow): boolean => isOpenRow(row) && row.cells?.review !== 'suggested';

/** Proposes what a field's name, label, type and samples tell by themselves. */
export const suggestByRules: DraftPass = async (draft, context) => {
  const given: readonly FormRow[] = draft.rows;
  const matches = new Map(matchDetails(given).map((match) => [match.row, match]));
  const people = peopleIn([...matches.values()]);
  const chosen = choose(
    [...matches.values()].filter(({ row }) => isOpen(row)),
    given,
    people,
  );
  const ofBaby = babySections(people === 'both' ? given : []);
  const rows = given.map((row) => {
    const match = matches.get(row);
    if (!isOpen(row)) return row;
    if (match) return chosen.has(match) ? withDetail(match, people) : row;
    if (isFormMetadata(row.field) && draft.source === 'dictionary')
      return withDetail({ row, detail: 'bookkeeping' }, people);
    const placed = people === 'both' ? withSubject(row, ofBaby.has(sectionOf(row))) : row;
    return withShapedColumn(placed) ?? withResourceOfCode(placed);
  });
  return rows.every((row, at) => row === given[at]) ? draft : { ...draft, rows: await withFaultsMarked(rows, context) };
};

function peopleIn(matches: readonly DetailMatch[]): FormPeople {
  const about = (...persons: DetailMatch['person'][]): DetailMatch[] =>
    matches.filter(({ person, detail }) => persons.includes(person) && DETAILS[detail].resource === 'Patient');
  const [mother, baby, plain] = [about('mother'), about('baby'), about('patient', undefined)];
  if (baby.length === 0)
    return plain.some(isName) && (mother.some(isName) || sharesIdentifier(mother, plain)) ? 'child' : 'one';
  const isSaidTwice = baby.some(({ detail }) => !LISTS.includes(detail) && plain.some((it) => it.detail === detail));
  if (mother.some(isName) || (plain.some(isName) && (baby.some(isName) || isSaidTwice))) return 'both';
  return plain.some(isName) ? 'unclear' : 'child';
}

const sharesIdentifier = (mother: readonly DetailMatch[], others: readonly DetailMatch[]): boolean =>
  [mother, others].every((own) => own.some(({ detail }) => detail === 'identifier'));

function subjectOf({ person, detail }: DetailMatch, people: FormPeople): string {
  if (people !== 'both' || DETAILS[detail].resource !== 'Patient') return '';
  return person === 'baby' ? 'baby' : 'mother';
}

/** One field for each element: the first, unless a row already fills it. */
function choose(open: readonly DetailMatch[], all: readonly FormRow[], people: FormPeople): Set<DetailMatch> {
  const slot = (resource: string, path: string, subject: string, group = ''): string =>
    [resource, withoutIndexes(path), subject === 'baby', resource === 'Encounter' ? fold(group) : ''].join(' ');
  const taken = new Set(
    all.map(draftCells).map(({ resource = '', path = '', subject = '', group }, at) => {
      const read = resourcesOf(resource, path);
      const person = people === 'both' ? subject || personOfRow(all[at] as FormRow) : '';
      return slot(read.resources[0] ?? '', read.path, person ?? '', group);
    }),
  );

  const named = new Set(open.filter(isName).map(({ row }) => sectionOf(row)));
  const isFitting = (match: DetailMatch): boolean => {
    const { row, detail, person, scheme, isRepeated } = match;
    // A check on another field is bookkeeping only beside that field.
    if (isRepeated) return open.some((it) => !it.isRepeated && it.detail === detail && it.person === person);
    if (people === 'child' && person === 'mother') return scheme !== undefined;
    if (people === 'unclear' && (person === 'baby' || person === 'mother')) return false;
    if (people === 'both' && !person && (detail === 'gender' || detail === 'birthDate')) return false;
    // A district may be the clinic's.
    if (ADDRESS_PARTS.includes(detail) && !person && !named.has(sectionOf(row))) return false;
    const key = slot(
      DETAILS[detail].resource,
      DETAILS[detail].path,
      subjectOf(match, people),
      row.group ?? match.visit,
    );
    const isFree = LISTS.includes(detail) || !taken.has(key);
    taken.add(key);
    return isFree;
  };
  // A bare "date" yields to "visit date", and a gender of many answers to a sex.
  const lateness = ({ isBare, row }: DetailMatch): number => Number(isBare || (row.options?.length ?? 0) > MOST_SEXES);
  return new Set(open.toSorted((a, b) => lateness(a) - lateness(b)).filter(isFitting));
}

function withDetail(match: DetailMatch, people: FormPeople): DraftRow {
  const { row, detail, person, scheme, isRepeated } = match;
  // What was said of the row's code, or of its being open, no longer holds.
  const fresh = row.cells?.code || row.cells?.review ? { ...row, cells: { ...row.cells, why: '' } } : row;
  if (isRepeated) return suggest(fresh, { resource: IGNORE }, 'It repeats another field, to check it.');
  const { resource, path, about, types } = DETAILS[detail];
  const isMothers = people === 'child' && person === 'mother';
  const subject = subjectOf(match, people);
  const isRetyped =
    types[0] !== undefined && row.type !== 'datetime' && !(row.type === 'coded' && types.includes('coded'));
  const cells: DraftCells = {
    resource,
    path,
    ...NO_CODE,
    ...(scheme && { code_system: isMothers ? scheme.mother.label : scheme.name }),
    ...(isRetyped && { type: types[0] }),
    ...(subject && { subject }),
    ...optionsForBinding(row, resource, path),
  };
  const owner = { Patient: ((isMothers || subject) && person) || 'patient', Encounter: 'visit' }[resource] ?? 'form';
  return suggest(fresh, cells, `Its wording says that it is the ${owner}'s ${scheme?.name ?? about}.`);
}

/** The sections in which many rows speak of the baby, and none of anyone else. */
function babySections(rows: readonly FormRow[]): Set<string> {
  const sections = [...groupBy(rows, sectionOf)].filter(([name, own]) => {
    const named = own.flatMap((row) => personOfRow(row) ?? []);
    return name !== '' && named.length > own.length / 3 && sole(unique(named)) === 'baby';
  });
  return new Set(sections.map(([name]) => name));
}

/** A row without a subject is the mother's, so a baby's weight would be hers. */
function withSubject(row: FormRow, isInBabySection: boolean): DraftRow {
  if (row.cells?.subject || row.cells?.review) return row;
  const person = personOfRow(row);
  if (person === 'baby' || person === 'mother') return propose(row, { subject: person }, `It speaks of the ${person}.`);
  const isBabys = !person && isInBabySection;
  return isBabys ? propose(row, { subject: 'baby' }, 'Its section speaks of the baby, and not of the mother.') : row;
}

/** Where the answer to a question goes, by the system of the question's code. */
const BY_SYSTEM: Readonly<Record<string, { resource: string; path: string; isFlag?: boolean }>> = {
  [LOINC]: { resource: 'Observation', path: 'value[x]' },
  [SNOMED_CT]: { resource: 'Observation', path: 'value[x]' },
  [ICD_10]: { resource: 'Condition', path: 'code', isFlag: true },
  [CVX]: { resource: 'Immunization', path: 'vaccineCode', isFlag: true },
};

/** LOINC has codes for a name and an address too, and they are no Observations. */
function withResourceOfCode(row: FormRow): DraftRow {
  const { code, code_system = '', description = '', review } = draftCells(row);
  const system = canonicalSystem(code_system) ?? '';
  const { resource, path, isFlag } = BY_SYSTEM[system] ?? {};
  if (!code || !resource || review === 'needed' || row.hasDoubtfulCode) return row;
  // ICD-10's chapter Z holds reasons for a visit, such as a screening, and no diagnoses.
  if (isFlag && (row.type !== 'boolean' || (system === ICD_10 && code.startsWith('Z')))) return row;
  const wording = `${row.field} ${description}`;
  const isAboutPeople = mentions(wording, [...WORDS.fields.identifying, ...WORDS.fields.phone]);
  const isElsewhere = mentions((row.sections ?? []).join(' '), DRAFTING_WORDS.others);
  if (isAboutPeople || isElsewhere) return row;
  return suggest(row, { resource, path }, `It has a code of ${labelOfSystem(system)}, and no resource.`);
}
