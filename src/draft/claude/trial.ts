import { lazy } from '../../collections.js';
import { shipped } from '../../decide/claude/prompts.js';
import type { Dictionary } from '../../dictionary/dictionary.js';
import { parseRow } from '../../dictionary/row.js';
import { lookUp } from '../../dictionary/vocabulary.js';
import { error, type Finding, InputError, isError, messageOf } from '../../finding.js';
import { generateTemplate } from '../../generate/generate.js';
import type { Sample } from '../../input/records.js';
import type { Value } from '../../input/value.js';
import { WORDS } from '../../locales/words.js';
import { parseDefaults, requireAllDefaults } from '../../plan/defaults.js';
import type { MappedField } from '../../plan/mapping.js';
import { planMapping } from '../../plan/plan.js';
import { DEFAULTS_FILE } from '../../project/layout.js';
import type { Project } from '../../project/project.js';
import { builtInStandards } from '../../targets/standards.js';
import { DEFAULT_TARGET } from '../../targets/targets.js';
import { validateTemplate } from '../../validate/validate.js';
import { type DraftCells, type DraftRow, draftCells } from '../draft.js';

/** What becomes of one row in a dictionary of its own. */
export interface Trial {
  ok: boolean;
  /** The errors first. They may quote the row's values. */
  findings: Finding[];
  mapped?: Pick<MappedField, 'resourceType' | 'path' | 'type' | 'unit'>;
}

const MOST_VALUES = 20;
const FIELD = 'tried';

/** A made-up patient and visit, for the row's resource to belong to. */
const SCAFFOLD = [
  { field: 'patient', resource: 'Patient', path: 'identifier.value', code_system: 'urn:fhirloom:trial', type: 'text' },
  { field: 'visit', resource: 'Encounter', path: 'period.start', type: 'date' },
] as const;

const VISIT_DAY = '2020-01-15';

/** Doubts that come of the made-up visit, or of having no value. */
const OF_THE_SCAFFOLD = ['dates-out-of-order', 'field-not-in-samples'];

const isOfBlankSample = ({ record, derived }: Finding): boolean => record !== undefined && derived === undefined;

const shippedDefaults = lazy(() =>
  requireAllDefaults(parseDefaults(shipped(DEFAULTS_FILE), DEFAULTS_FILE), DEFAULTS_FILE),
);

export const samplesOf = (field: string, values: readonly Value[]): Sample[] =>
  values.map((value, at) => ({ record: new Map([[field, value]]), place: { record: at + 1 } }));

/** Reads, plans, generates and validates the row as `generate` would, on its own values and on derived ones. */
export function tryRow(row: DraftRow, project: Project): Trial {
  try {
    return runTrial(row, project);
  } catch (thrown) {
    // Whatever a model's cells bring out may cost that suggestion, and never the draft.
    const findings =
      thrown instanceof InputError ? thrown.findings : [error({ code: 'internal-error', message: messageOf(thrown) })];
    return { ok: false, findings };
  }
}

function runTrial(row: DraftRow, { config, environment }: Project): Trial {
  const typeNamed = lookUp(WORDS.dictionary.types, config.typeNames);
  const read = (cells: DraftCells, number: number): ReturnType<typeof parseRow> =>
    parseRow({ row: number }, cells, typeNamed);
  const cells = { ...draftCells(row), review: '', why: '' };
  const whole = read(cells, 1);
  if (whole.findings.some(isError)) return { ok: false, findings: whole.findings.filter(isError) };

  // These tie it to rows that are not here.
  const { parsed } = read({ ...cells, field: FIELD, when: '', group: '', subject: '', instance: '', key: '' }, 1);
  const isVisitStart = parsed.resources.includes('Encounter') && /^(period(\.start)?)?$/i.test(parsed.path);
  const others = SCAFFOLD.filter(({ field }) => field !== 'visit' || !isVisitStart);
  const rows = [...others.map((it, at) => read(it, at + 2).parsed), parsed];
  const dictionary: Dictionary = { file: '', rows, faulty: [], fields: rows.map(({ field }) => field), findings: [] };
  const samples = samplesOf(FIELD, row.values?.length ? row.values.slice(0, MOST_VALUES) : ['']).map(
    ({ record, place }): Sample => ({
      record: new Map([...record, ['patient', `trial-${place.record}`], ['visit', VISIT_DAY]]),
      place,
    }),
  );
  const standards = builtInStandards(DEFAULT_TARGET);
  const { notation } = environment;
  const conventions = { name: 'trial', standards, timezone: 'UTC', notation, shippedDefaults: shippedDefaults() };
  const mapping = planMapping(dictionary, samples, conventions);
  const validated = mapping.findings.some(isError)
    ? []
    : validateTemplate(generateTemplate(mapping), { ...environment, samples, dictionary, standards }).findings;
  const all = [...mapping.findings, ...validated];
  const errors = all.filter((finding) => isError(finding) && (row.values?.length || !isOfBlankSample(finding)));
  const doubts = all.filter(({ severity, field }) => severity === 'warning' && field === FIELD);
  const own = mapping.resources.flatMap(({ fields }) => fields).find(({ field }) => field === FIELD);
  return {
    ok: errors.length === 0,
    findings: [...errors, ...doubts.filter(({ code }) => !OF_THE_SCAFFOLD.includes(code))],
    mapped: own && { resourceType: own.resourceType, path: own.path, type: own.type, unit: own.unit },
  };
}
