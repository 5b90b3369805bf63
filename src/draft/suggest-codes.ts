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
import { absenceIn } from '../input/meanings.js';
import { fold } from '../input/names.js';
import { WORDS } from '../locales/words.js';
import { CLINICAL } from '../locales/words-clinical.js';
import { listSome, quote } from '../wording.js';
import {
  asksForComplaints,
  contextOf,
  hasSign,
  labelOf,
  offersChoice,
  patientWords,
  phrasesOf,
  qualifiersIn,
  says,
  saysDone,
  speaksOfVaccines,
  type Trimming,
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

const MEASURED: readonly FieldType[] = ['numeric', 'integer', 'text'];

/** They are asked for under a heading such as "obstetric history", and mean the same there. */
const HISTORY_TOPICS = [
  WORDS.measurements.gravidity,
  WORDS.measurements.parity,
  WORDS.measurements.lastMenstrualPeriod,
];

export const suggestCodes: DraftPass = async (draft, { project, ig }) => {
  const uncoded = draft.rows.map(uncodedRow);
  if (!uncoded.some(Boolean)) return draft;
  const { search, findings } = await openCodeSearch(project, { ig });
  const finder = { search, patient: patientWords(draft.rows.map(draftCells)), isPrivate: draft.source === 'samples' };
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
  const answers = options.filter((option) => absenceIn(nameOf(option)) === undefined);
  return answers.length === 2 && has(WORDS.answers.yes) && has(WORDS.answers.no);
}

/** The best usable match of the longest phrase that has one. A server is asked only when nothing here is usable. */
async function exactMatch(
  phrases: readonly string[],
  isUsable: (match: CodeMatch) => boolean,
  { search, isPrivate }: CodeFinder,
  system?: string,
): Promise<CodeMatch | undefined> {
  // A label that happens to be a code, such as "19", does not name its concept.
  const worded = phrases.filter((phrase) => /\p{L}{2}/u.test(phrase));
  for (const [at, phrase] of [...worded, ...(isPrivate ? [] : worded.slice(-1))].entries()) {
    const matches = await search(phrase, { system, mustBeExact: true, isPrivate: at < worded.length, limit: 20 });
    const usable = matches.find((match) => !match.isRetired && isUsable(match));
    if (usable) return usable;
  }
  return undefined;
}

function placeOf(match: CodeMatch, { resources, type: given, unit, label }: UncodedRow): CodedPlace | undefined {
  const [role, type] = [roleOf(match), given ?? usualType(match)];
  if (!type || (role === 'observable' && !canHold(match, type, unit))) return undefined;
  if (role === 'act' && says(label, CLINICAL.questions.result)) return undefined;
  if (offersChoice(label) && !topicOf(match) && !offersChoice(match.display)) return undefined;
  return PLACES.find(
    (place) =>
      place.role === role &&
      place.types.includes(type) &&
      (resources.length > 0 ? resources.includes(place.resource) : !place.mustBeStated),
  );
}

async function conceptOf(row: UncodedRow, finder: CodeFinder): Promise<CodeMatch | undefined> {
  const { cells, label, type, resources } = row;
  const isName = cells.field?.endsWith(label);
  const find = (
    trimming: Trimming,
    roles: readonly ConceptRole[],
    system = row.system,
  ): Promise<CodeMatch | undefined> => {
    const phrases = phrasesOf(label, finder.patient, { ...trimming, isName });
    return exactMatch(phrases, (match) => hasRole(match, roles) && placeOf(match, row) !== undefined, finder, system);
  };
  if (!type || MEASURED.includes(type)) return find({ isMeasured: true }, ['observable']);
  const vaccine = await find({ isAct: true, isVaccine: true }, ['vaccine'], row.system ?? CVX);
  if (vaccine && resources.length === 0 && !speaksOfVaccines(contextOf(cells)) && !saysDone(label)) {
    // "BCG" is a vaccine, and "measles" may be the vaccine or the disease.
    const phrases = phrasesOf(label, finder.patient, { isAct: true, isVaccine: true, isName });
    return (await exactMatch(phrases, (match) => hasRole(match, ['finding']), finder, SNOMED_CT)) ? undefined : vaccine;
  }
  if (vaccine || speaksOfVaccines(contextOf(cells))) return vaccine;
  return (
    (await find({}, ['finding', 'situation', 'act', 'observable'])) ?? find({ isAct: true }, ['act', 'observable'])
  );
}

const hasRole = (match: CodeMatch, roles: readonly ConceptRole[]): boolean => roles.some((it) => it === roleOf(match));

async function byLabel(row: UncodedRow, finder: CodeFinder): Promise<CodeProposal | undefined> {
  const { cells, label } = row;
  const match = hasSign(label) ? undefined : await conceptOf(row, finder);
  const place = match && placeOf(match, row);
  if (!match || !place) return undefined;
  // A qualifier in the label is in the concept's name too. One beside the label is not.
  const isHistory = HISTORY_TOPICS.some((labels) => topicOf(match)?.labels === labels);
  if (!isHistory && qualifiersIn(contextOf(cells)).length > qualifiersIn(label).length) return undefined;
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
  if ((type !== 'coded' && type !== 'multi-select') || qualifiersIn(contextOf(cells)).length > 0) return undefined;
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
  const grounds: string[] = [];
  for (const option of options) {
    const name = nameOf(option);
    const isUsable = (match: CodeMatch): boolean =>
      hasRole(match, roles) && offersChoice(name) === offersChoice(match.display);
    // A letter or a number means what its question makes of it.
    const mayCode = !option.code && !hasSign(name) && /\p{L}{3}/u.test(name);
    const match = mayCode ? await exactMatch([name], isUsable, finder) : undefined;
    // Its own label stays, since an export may hold the labels in place of the answers.
    const coding = match && { system: labelOfSystem(match.system), code: match.code };
    coded.push({ ...option, ...(match && { ...coding, display: option.display ?? match.display }) });
    if (match) grounds.push(`${quote(name)} as ${quote(match.display)}`);
  }
  if (grounds.length === 0) return undefined;
  const why = `Options are coded by their names: ${listSome(grounds, options.length)}.`;
  return { cells: { options: coded.map(formatOption).join('; ') }, why };
}
