/** Proposes a code where a row's label says what a concept's name says, no more and no less. A likeness is not enough. */
import { type CodeMatch, type CodeSearch, openCodeSearch } from '../codes/search.js';
import { sole, unique } from '../collections.js';
import { FIELD_TYPES, type FieldType } from '../dictionary/dictionary.js';
import { formatOption, parseOptions } from '../dictionary/options.js';
import { resourcesOf } from '../dictionary/resource-cell.js';
import { measureOf } from '../fhir/terminology/measures.js';
import { CVX, canonicalSystem, labelOfSystem, SNOMED_CT } from '../fhir/terminology/systems.js';
import { topicOf } from '../fhir/terminology/topics.js';
import { unitOf, unitsMentioned } from '../fhir/terminology/units.js';
import type { Option } from '../functions/options.js';
import { fold } from '../input/names.js';
import { WORDS } from '../locales/words.js';
import { count, quote } from '../wording.js';
import {
  asksForComplaints,
  contextOf,
  hasSign,
  isQualified,
  labelOf,
  offersChoice,
  PATIENT_WORDS,
  phrasesOf,
  says,
  saysDone,
  speaksOfVaccines,
} from './codes/label.js';
import { type CodedPlace, type ConceptRole, canHold, PLACES, roleOf, usualType } from './codes/placement.js';
import { type DraftCells, type DraftPass, type DraftRow, draftCells, isOpenRow, suggest } from './draft.js';

interface CodeFinder {
  search: CodeSearch['search'];
  /** The words for whoever may be the form's patient. */
  patient: readonly string[];
  /** The draft's words come from records, so no server may see them. */
  isPrivate: boolean;
}

/** A row that lacks a code, with its cells as the planner would read them. */
interface UncodedRow {
  cells: DraftCells;
  label: string;
  resources: string[];
  system?: string;
  type?: FieldType;
  unit?: string;
  options: Option[];
}

interface CodeProposal {
  cells: DraftCells;
  why: string;
}

/** A row on any other path tells a detail of a resource that another row names. */
const NAMING_PATH = /^(value(\[x\]|[A-Z]\w+(\.value)?)?|code|vaccineCode|(occurrence|performed)(\[x\]|DateTime)|)$/;

/** They are asked for under a heading such as "obstetric history", and mean the same there. */
const HISTORY_TOPICS = [
  WORDS.measurements.gravidity,
  WORDS.measurements.parity,
  WORDS.measurements.lastMenstrualPeriod,
];

export const suggestCodes: DraftPass = async (draft, { project }) => {
  const uncoded = draft.rows.map(uncodedRow);
  if (!uncoded.some(Boolean)) return draft;
  const { search, findings } = await openCodeSearch(project);
  const finder = { search, patient: patientWords(draft.rows), isPrivate: draft.source === 'samples' };
  const rows: DraftRow[] = [];
  for (const [at, row] of draft.rows.entries()) {
    const open = uncoded[at];
    const proposal = open && ((await byLabel(open, finder)) ?? (await byOptions(open, finder)));
    rows.push(proposal ? withProposal(row, proposal) : row);
  }
  return { ...draft, rows, findings: [...draft.findings, ...findings] };
};

function withProposal(row: DraftRow, { cells, why }: CodeProposal): DraftRow {
  const suggested = suggest(row, cells, why);
  return row.cells?.review === 'needed' ? { ...suggested, cells: { ...suggested.cells, review: 'needed' } } : suggested;
}

/** In a form that is mostly about a child, the mother is a relative. */
function patientWords(rows: readonly DraftRow[]): string[] {
  const naming = (words: readonly string[]): number =>
    rows.filter((row) => says(contextOf(draftCells(row)), words)).length;
  const { mother, child } = PATIENT_WORDS;
  return naming(WORDS.people.child) > naming(mother) ? child : [...mother, ...child];
}

function uncodedRow(row: DraftRow): UncodedRow | undefined {
  const cells = draftCells(row);
  const { resources, path } = resourcesOf(cells.resource ?? '', cells.path ?? '');
  const isClinical = PLACES.some(({ resource }) => resources.includes(resource)) && NAMING_PATH.test(path);
  if (!(isOpenRow(row) || isClinical) || cells.code || cells.value || cells.instance) return undefined;
  const system = cells.code_system ? canonicalSystem(cells.code_system) : undefined;
  const { options, files, findings } = parseOptions(cells.options ?? '', system);
  // Options that do not read back whole could not be written again.
  if ((cells.code_system && !system) || files.length > 0 || findings.length > 0) return undefined;
  const label = labelOf(cells);
  const stated = FIELD_TYPES.find((type) => type === cells.type);
  const type = (stated ?? 'coded') === 'coded' && isYesNo(options) ? 'boolean' : stated;
  // With a system and no code, the code comes from the record.
  if (system && /^(code|vaccineCode)$/.test(path) && type !== 'boolean') return undefined;
  const unit = cells.unit ? unitOf(cells.unit) : sole(unique([label, cells.description ?? ''].flatMap(unitsMentioned)));
  return { cells, label, resources, system, type, unit, options };
}

const nameOf = ({ answer, display }: Option): string => display ?? answer;

function isYesNo(options: readonly Option[]): boolean {
  const has = (words: readonly string[]): boolean => options.some((option) => words.includes(fold(nameOf(option))));
  return options.length === 2 && has(WORDS.answers.yes) && has(WORDS.answers.no);
}

/** The exact matches of the longest phrase that has a usable one. A server is asked only when nothing here is usable. */
async function exactMatches(
  phrases: readonly string[],
  isUsable: (match: CodeMatch) => boolean,
  { search, isPrivate }: CodeFinder,
  system?: string,
): Promise<CodeMatch[]> {
  const asked = [...phrases, ...(isPrivate ? [] : phrases.slice(-1))];
  for (const [at, phrase] of asked.entries()) {
    const matches = await search(phrase, { system, mustBeExact: true, isPrivate: at < phrases.length, limit: 20 });
    // A label that happens to be a code, such as "19", does not name its concept.
    const named = matches.filter(({ code, isRetired }) => /\p{L}{2}/u.test(phrase) && code !== phrase && !isRetired);
    if (named.some(isUsable)) return named;
  }
  return [];
}

function placeOf(match: CodeMatch, { resources, type: given, unit, label }: UncodedRow): CodedPlace | undefined {
  const [role, type] = [roleOf(match), given ?? usualType(match)];
  if (!type || (role === 'observable' && !canHold(match, type, unit))) return undefined;
  if (offersChoice(label) && !topicOf(match) && !offersChoice(match.display)) return undefined;
  return PLACES.find(
    (place) =>
      place.role === role &&
      place.types.includes(type) &&
      (resources.length > 0 ? resources.includes(place.resource) : !place.mustBeStated),
  );
}

async function conceptOf(row: UncodedRow, finder: CodeFinder): Promise<CodeMatch | undefined> {
  const { cells, label, type, resources, system } = row;
  const isPlaced = (match: CodeMatch): boolean => placeOf(match, row) !== undefined;
  const isMeasured = type === undefined || type === 'numeric' || type === 'integer' || type === 'text';
  const trimming = { patient: finder.patient, isMeasured, isName: cells.field?.endsWith(label) };
  const matches = (extra: object, within = system, isUsable = isPlaced): Promise<CodeMatch[]> =>
    exactMatches(phrasesOf(label, { ...trimming, ...extra }), isUsable, finder, within);
  const vaccine = isMeasured
    ? undefined
    : (await matches({ isAct: true, isVaccine: true }, system ?? CVX)).find(isVaccine);
  if (resources.includes('Immunization') || speaksOfVaccines(contextOf(cells))) return vaccine;
  const plain = await matches({});
  const isAct = (match: CodeMatch): boolean => isPlaced(match) && roleOf(match) !== 'finding' && !isVaccine(match);
  const found =
    plain.length > 0 || isMeasured
      ? plain.filter(isPlaced)
      : (await matches({ isAct: true }, system, isAct)).filter(isAct);
  if (!vaccine || resources.length > 0) return found.find((match) => !isVaccine(match));
  // "BCG" is a vaccine, and "measles" may be the vaccine or the disease.
  const namesakes = await matches({ isAct: true, isVaccine: true }, SNOMED_CT, (match) => roleOf(match) === 'finding');
  return namesakes.length === 0 || saysDone(label) ? vaccine : undefined;
}

const isVaccine = (match: CodeMatch): boolean => roleOf(match) === 'vaccine';

async function byLabel(row: UncodedRow, finder: CodeFinder): Promise<CodeProposal | undefined> {
  const { cells, label } = row;
  const match = hasSign(label) ? undefined : await conceptOf(row, finder);
  const place = match && placeOf(match, row);
  if (!match || !place) return undefined;
  // A qualifier in the label is in the concept's name too. One beside the label is not.
  const isHistory = HISTORY_TOPICS.some((labels) => topicOf(match)?.labels === labels);
  if (isQualified(contextOf(cells)) && !isQualified(label) && !isHistory) return undefined;
  const unit = row.unit ?? sole(measureOf(match)?.units ?? []);
  const isChoice = place.types.includes('coded');
  const options = isChoice ? await codedOptions(row, ['finding', 'answer'], finder) : undefined;
  const system = labelOfSystem(match.system);
  return {
    cells: {
      ...(row.resources.length !== 1 && { resource: place.resource }),
      ...(!cells.path && !cells.resource?.includes('.') && { path: place.path }),
      ...{ code_system: system, code: match.code, display: match.display },
      ...(row.type === 'boolean' && { type: row.type }),
      ...(place.types.includes('numeric') && unit && !cells.unit && { unit }),
      ...options?.cells,
    },
    why: `${quote(label)} is a name of ${system} ${match.code} (${match.source}).${options ? ` ${options.why}` : ''}`,
  };
}

/** A list of complaints is one Condition for each choice. */
async function byOptions(row: UncodedRow, finder: CodeFinder): Promise<CodeProposal | undefined> {
  const { cells, label, resources, type } = row;
  if ((type !== 'coded' && type !== 'multi-select') || isQualified(contextOf(cells))) return undefined;
  const isStated = sole(resources) === 'Condition';
  if (!isStated && !(resources.length === 0 && asksForComplaints(label, finder.patient))) return undefined;
  const options = await codedOptions(row, ['finding'], finder);
  if (!options) return undefined;
  const place = { ...(!isStated && { resource: 'Condition' }), ...(!cells.path && { path: 'code' }) };
  return { ...options, cells: { ...place, ...options.cells } };
}

async function codedOptions(
  { options }: UncodedRow,
  roles: readonly ConceptRole[],
  finder: CodeFinder,
): Promise<CodeProposal | undefined> {
  const coded: Option[] = [];
  for (const option of options) {
    const name = nameOf(option);
    const isUsable = (match: CodeMatch): boolean =>
      roles.some((role) => role === roleOf(match)) && offersChoice(name) === offersChoice(match.display);
    // A letter or a number means what its question makes of it.
    const mayCode = !option.code && !hasSign(name) && /\p{L}{3}/u.test(name);
    const match = mayCode ? (await exactMatches([name], isUsable, finder)).find(isUsable) : undefined;
    coded.push(
      match ? { ...option, system: labelOfSystem(match.system), code: match.code, display: match.display } : option,
    );
  }
  const found = coded.filter((option, at) => option !== options[at]).length;
  if (found === 0) return undefined;
  const why = `${found} of its ${count(options.length, 'option')} ${found === 1 ? 'is the name of a code' : 'are names of codes'}.`;
  return { cells: { options: coded.map(formatOption).join('; ') }, why };
}
