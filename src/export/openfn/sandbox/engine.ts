/** What runs inside OpenFn. scripts/bundle-engine.ts bundles it with the converter, and with the stand-ins beside it. */

import { sole } from '../../../collections.js';
import { bundleText, type ConvertOptions, compileConverter } from '../../../convert/converter.js';
import { joinsRecords } from '../../../convert/panels.js';
import { convertRecords, type RecordOutcome } from '../../../convert/stream.js';
import { readElement } from '../../../fhir/read-element.js';
import { codeProblem } from '../../../fhir/terminology/codes.js';
import { error, type Finding, InputError, isError } from '../../../finding.js';
import type { FunctionDefinition } from '../../../functions/define.js';
import { type Cell, cellsOf } from '../../../input/cells.js';
import { parseJson } from '../../../input/json.js';
import type { Notation } from '../../../input/notation.js';
import { isFormMetadata, recordLinker, type SourceRecord } from '../../../input/record.js';
import { openJsonText } from '../../../input/records.js';
import { listOf, type Value, type ValueObject } from '../../../input/value.js';
import { bindTemplate } from '../../../template/bind.js';
import { fieldsKnown } from '../../../template/fields.js';
import type { Program } from '../../../template/program.js';
import { repeatCoverage } from '../../../template/repeats.js';
import type { Template } from '../../../template/schema.js';
import { fieldsNamed } from '../../../template/trace.js';
import { systemsRead } from '../systems-read.js';
import { MAPPING_FILE } from './archive.js';
import { type DataReader, mountData } from './files.js';
import type { allowSeveralRecords } from './one-record.js';
import { unpack } from './pack.js';
import { PURE_FUNCTIONS } from './table.js';
import type { jobVerifier } from './verifier.js';

export { allowSeveralRecords } from './one-record.js';
export { pack } from './pack.js';
export { upload } from './upload/upload.js';
export { jobVerifier } from './verifier.js';

/** All that a job knows of its project. It travels as JSON text, which keeps the digits of a constant. */
export interface JobMapping {
  template: Template;
  settings: ValueObject;
  notation: Notation;
  /** The functions that the template calls, and whether each is pure. */
  functions: Record<string, boolean>;
  /** For `checkEachRecord`: the target, with the JSON of its profiles. */
  target: { name: string; profileBase?: string; definitions: string[] };
}

/** What a job has taken of the engine. The template's functions are in it too, by name. */
interface LinkedEngine {
  jobVerifier?: typeof jobVerifier;
  allowSeveralRecords?: typeof allowSeveralRecords;
}

interface JobState {
  data?: unknown;
  bundle?: unknown;
  /** The Bundle as `convert` writes it. State goes through JSON, which would make 36.5 of 36.50. */
  bundleText?: string;
  findings?: Finding[];
  /** A condition of the template leaves the record out. Its Bundle is then empty. */
  skipped?: boolean;
}

interface LoadedJob {
  program: Program;
  environment: ConvertOptions;
}

const SOURCE = 'state.data';
const EMPTY_BUNDLE = '{"resourceType":"Bundle","type":"transaction"}';

function load(readData: DataReader, engine: LinkedEngine): LoadedJob {
  mountData(readData);
  engine.allowSeveralRecords?.();
  const mapping = parseJson(readData(MAPPING_FILE)) as unknown as JobMapping;
  const { template, settings, notation } = mapping;
  const functions = new Map<string, FunctionDefinition>();
  for (const [name, isPure] of Object.entries(mapping.functions)) {
    functions.set(name, Reflect.get(engine, name));
    if (isPure) PURE_FUNCTIONS.add(functions.get(name));
  }
  const environment = { functions, settings, notation, verify: engine.jobVerifier?.(mapping) };
  return { program: bindTemplate(template, functions), environment };
}

/** Reads every definition that the template needs for any record, so that the export learns which they are. */
export function rehearse(readData: DataReader, engine: LinkedEngine): void {
  const { program, environment } = load(readData, engine);
  compileConverter(program, environment);
  for (const { steps } of program.resources.flatMap(({ assignments }) => assignments)) {
    readElement('1', steps, { timezone: 'UTC', notation: {} });
  }
  for (const system of systemsRead(program, environment.settings)) codeProblem({ system, code: '?' });
}

/** The job's one operation. It changes the given state, since that is what OpenFn keeps of a step that fails. */
export async function convert(state: JobState, archive: string, engine: LinkedEngine): Promise<JobState> {
  delete state.bundle;
  delete state.bundleText;
  delete state.skipped;
  const files = unpack(archive);
  const loaded = load((path) => files[path] ?? lack(path), engine);
  const { entries, skipped, findings } = await convertData(state.data, loaded).catch(
    (thrown: unknown): RecordOutcome => {
      if (thrown instanceof InputError) return { findings: thrown.findings };
      throw thrown;
    },
  );
  state.findings = findings;
  for (const finding of findings) if (!isError(finding)) console.warn(describe(finding));
  if (!entries && !skipped) throw new Error(findings.filter(isError).map(describe).join('\n'));
  const text = entries ? bundleText(entries) : EMPTY_BUNDLE;
  return Object.assign(state, { bundle: JSON.parse(text), bundleText: text }, skipped && { skipped: true });
}

function lack(path: string): never {
  throw new Error(`The job lacks the definition ${path}. Export it again, and report this if that does not help.`);
}

function describe({ field, resource, message, code, fix }: Finding): string {
  const place = field ?? resource;
  return [place && `${place}:`, message, `[${code}]`, fix].filter(Boolean).join(' ');
}

async function convertData(data: unknown, { program, environment }: LoadedJob): Promise<RecordOutcome> {
  const isText = typeof data === 'string';
  const records = await openJsonText(isText ? data : JSON.stringify(data ?? null), SOURCE, fieldsKnown(program));
  let amount = 0;
  const refusals: Finding[] = [];
  for await (const entry of records.entries()) {
    amount++;
    if (!isText && !entry.unreadable) refusals.push(...roundedNumbers(entry.record, program));
  }
  if (refusals.length > 0) return { findings: refusals };
  const outcomes: RecordOutcome[] = [];
  if (amount === 1 || joinsRecords(program))
    for await (const outcome of convertRecords(program, environment, records)) outcomes.push(outcome);
  // The rows of one panel are one record.
  const findings = [...records.findings, ...outcomes.flatMap((outcome) => outcome.findings)];
  const only =
    sole(outcomes.filter(({ skipped }) => !skipped)) ??
    (outcomes.every(({ skipped }) => skipped) ? outcomes[0] : undefined);
  if (only) return { ...only, findings };
  if (findings.some(isError)) return { findings };
  const message = `${SOURCE} holds ${amount} records, and a run takes one.`;
  const miscount = error({ code: 'not-one-record', message, fix: 'Post each record by itself.' });
  return { findings: [miscount] };
}

const mayBeRounded = (value: Value): boolean => typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;

/** JavaScript has parsed the record before the job sees it, and made 9171014507900000 of the NIK 9171014507900001. */
function roundedNumbers(record: SourceRecord, program: Program): Finding[] {
  const named = new Set(fieldsNamed(program));
  const isCovered = repeatCoverage(program);
  const isLeftOut = (repeat: string): boolean =>
    isFormMetadata(repeat) || (program.template.ignoredFields ?? []).includes(repeat);
  const isRead = ({ field, repeats }: Cell): boolean =>
    named.has(field) || (isCovered(field, repeats) && !repeats.some(isLeftOut));
  const message = 'This number has more digits than JavaScript keeps, so OpenFn may have changed its last ones.';
  return [...cellsOf(recordLinker(fieldsKnown(program))(record))]
    .filter((cell) => listOf(cell.value).some(mayBeRounded) && isRead(cell))
    .map(({ field }) => error({ code: 'rounded-number', message, fix: 'Send it in quotation marks.' }, { field }));
}
