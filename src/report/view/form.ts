/** The form as its author knows it: each question, in the dictionary's order, beside what it becomes. */
import { groupBy, lazy, unique } from '../../collections.js';
import type { Entry } from '../../convert/converter.js';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { fieldsOfFormula } from '../../dictionary/formulas/formula.js';
import { constantIn } from '../../dictionary/formulas/value-text.js';
import { Subjects } from '../../diff/subjects.js';
import { isFormMetadata } from '../../input/record.js';
import { reasonsIn } from '../../plan/basis.js';
import type { Mapping } from '../../plan/mapping.js';
import { describeCondition } from '../../template/conditions.js';
import type { Program, ProgramResource } from '../../template/program.js';
import { fieldsBehind, readersByField } from '../../template/trace.js';
import { elementInWords, typeInWords } from './clinical-words.js';
import { contextOf, patientName, visitName } from './context.js';
import { type FieldOutcome, outcomesIn, resultIn } from './outcomes.js';
import type { SourceSheet } from './source-sheet.js';
import type { SampleRun } from './view.js';
import { foldVisits } from './visits.js';

/** One field, or one row that states a constant. */
export interface FormQuestion {
  /** Empty for a constant. */
  field: string;
  label?: string;
  rows: readonly DictionaryRow[];
  visit?: string;
  outcomes: FieldOutcome[];
  /** What a question without outcomes is for. */
  role?: string;
  /** A sample's answer, what became of it, and the entries that hold it. */
  example?: { answer: string; result: string; entries: Entry[] };
  reasons: string[];
  /** The other types whose resources depend on it, as for their ids or dates. */
  alsoIn: string[];
}

/** A question that alike visits share is one line. */
export interface FormLine {
  questions: [FormQuestion, ...FormQuestion[]];
  /** How the section's visits differ in it, such as "only in kf3". */
  difference?: string;
}

export interface FormSection {
  title: string;
  /** Whose visits they are, where the form has several patients. */
  owner?: string;
  /** Several, when they are alike. */
  visits: string[];
  lines: FormLine[];
}

/** Enough to find an answer to most questions. */
const MOST_RUNS = 20;

type IndexedRun = SampleRun & { entriesBySource(): Map<ProgramResource, Entry[]> };

function exampleOf(
  field: string,
  outcomes: readonly FieldOutcome[],
  runs: readonly IndexedRun[],
  source: SourceSheet,
): FormQuestion['example'] {
  const examples = runs.flatMap(({ sample, conversion, entriesBySource }) => {
    const answer = source.valueIn(sample, field);
    if (answer === undefined) return [];
    const found = outcomes.flatMap((outcome) =>
      (entriesBySource().get(outcome.resource) ?? []).map((entry) => ({ entry, result: resultIn(entry, outcome) })),
    );
    const results = found.flatMap(({ result }) => result ?? []);
    const fate = conversion.skipped
      ? 'the record is skipped'
      : conversion.entries
        ? 'nothing is sent'
        : 'the record is refused';
    const entries = unique(found.flatMap(({ entry, result }) => (result === undefined ? [] : entry)));
    return {
      answer,
      result: (results.every((it) => it === answer) ? results[0] : results.join('; ')) || fate,
      entries,
    };
  });
  // A yes shows more than a no.
  return examples.find(({ entries }) => entries.length > 0) ?? examples[0];
}

/** A field that goes to several patients says whose each outcome is. */
function withOwners(outcomes: FieldOutcome[], program: Program): FieldOutcome[] {
  const owners = outcomes.map(({ resource }) => contextOf(resource, 'Patient'));
  if (unique(owners.filter(Boolean)).length < 2) return outcomes;
  return outcomes.map((it, at) =>
    owners[at] ? { ...it, title: `${patientName(owners[at], program)}: ${it.title}` } : it,
  );
}

function roleOf(field: string, { template, recordKeys, skipWhen }: Program): string {
  if (skipWhen && fieldsBehind(skipWhen).includes(field)) return `Skips the record when ${describeCondition(skipWhen)}`;
  if (fieldsBehind(recordKeys.flat()).includes(field)) return 'Not sent. It identifies the record';
  return template.ignoredFields?.includes(field) ? 'Not sent, on purpose' : 'Not sent. The template does not read it';
}

function constantQuestion(row: DictionaryRow): FormQuestion[] {
  const [value, type = ''] = [constantIn(row), row.resources[0]];
  if (value === undefined || row.review) return [];
  const label = row.description || `${typeInWords(type)}: ${elementInWords(type, row.path).toLowerCase()}`;
  const role = row.when ? `${value}, when ${row.when.text}` : `Always ${value}`;
  return [
    {
      field: '',
      label,
      rows: [row],
      outcomes: [],
      role,
      reasons: [`Its row states it for ${type}.${row.path}.`],
      alsoIn: [],
    },
  ];
}

function questionsOf(
  program: Program,
  given: readonly SampleRun[],
  source: SourceSheet,
  mapping?: Mapping,
): FormQuestion[] {
  const [subjects, readers] = [new Subjects(program), readersByField(program)];
  const mapped = groupBy(mapping?.resources.flatMap(({ fields }) => fields) ?? [], ({ field }) => field);
  const runs = given.slice(0, MOST_RUNS).map((run) => ({
    ...run,
    entriesBySource: lazy(() => groupBy(run.conversion.entries ?? [], (entry) => entry.source)),
  }));
  const listed = source.rows.flatMap((row) => [row.field || [], fieldsOfFormula(row.value)].flat());
  const read = [...readers.keys(), ...fieldsBehind(program.skipWhen ?? []), ...(program.template.ignoredFields ?? [])];
  const asked = unique([...listed, ...read.filter((field) => !isFormMetadata(field))]).map((field): FormQuestion => {
    const all = readers.get(field) ?? [];
    const own = all.filter((resource) => subjects.own(resource).includes(field));
    const outcomes = withOwners(outcomesIn(field, own.length > 0 ? own : all.slice(0, 1)), program);
    return {
      field,
      label: source.labelOf(field),
      rows: source.rowsOf(field),
      outcomes,
      role: outcomes.length === 0 ? roleOf(field, program) : undefined,
      alsoIn: unique(all.map(({ type }) => type)).filter(
        (type) => !outcomes.some(({ resource }) => resource.type === type),
      ),
      example: exampleOf(field, outcomes, runs, source),
      reasons: unique((mapped.get(field) ?? []).flatMap(({ basis }) => reasonsIn(basis))),
    };
  });
  return [...asked, ...source.rows.flatMap(constantQuestion)];
}

/** A section for each visit of several, and else for each sheet, repeat or patient. */
export function formOf(
  program: Program,
  runs: readonly SampleRun[],
  source: SourceSheet,
  mapping?: Mapping,
): FormSection[] {
  const hasSeveral = (type: string): boolean => program.resources.filter((it) => it.type === type).length > 1;
  const [hasVisits, hasPatients] = [hasSeveral('Encounter'), hasSeveral('Patient')];
  const hasSheets = unique(source.rows.map(({ sheet }) => sheet)).length > 1;
  const sectionOf = ({ field, rows, outcomes }: FormQuestion): Pick<FormSection, 'title' | 'owner' | 'visits'> => {
    const resource = outcomes[0]?.resource;
    if (!resource) return { title: field === '' ? 'Fixed values' : 'Not sent', visits: [] };
    const [visit, patient] = [contextOf(resource, 'Encounter'), contextOf(resource, 'Patient')];
    const owner = hasPatients && patient ? patientName(patient, program) : undefined;
    if (hasVisits && visit) return { title: 'Visit', owner, visits: [visitName(visit) || 'main'] };
    const sheet = hasSheets ? rows[0]?.sheet : undefined;
    const title = sheet ?? (resource.repeat && `Each item of ${resource.repeat}`) ?? (visit ? 'Visit' : undefined);
    return title
      ? { title, owner, visits: [] }
      : { title: patient ? patientName(patient, program) : typeInWords(resource.type), visits: [] };
  };
  const placed = questionsOf(program, runs, source, mapping).map((question) => ({
    question,
    section: sectionOf(question),
  }));
  const sections = [...groupBy(placed, ({ section }) => JSON.stringify(section)).values()].map((own): FormSection => {
    const [{ section }] = own;
    return {
      ...section,
      lines: own.map(({ question }) => ({ questions: [{ visit: section.visits[0], ...question }] })),
    };
  });
  const isAside = ({ lines }: FormSection): number => Number(lines[0]?.questions[0].outcomes.length === 0);
  return foldVisits(sections).sort((a, b) => isAside(a) - isAside(b));
}
