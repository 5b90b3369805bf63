import { join } from 'node:path';
import { error, type Finding, InputError, isError, warning } from '../finding.js';
import { slug } from '../input/names.js';
import { openRecords } from '../input/records.js';
import { isSourceName } from '../project/layout.js';
import type { Project } from '../project/project.js';
import { limitsSchema, policySchema } from '../project/settings/delivery.js';
import { readTemplate, type TemplateFile } from '../project/templates.js';
import { readValidationInput } from '../project/validation-input.js';
import { DEFAULT_TARGET } from '../targets/targets.js';
import { bindTemplate } from '../template/bind.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import { fieldsKnown } from '../template/fields.js';
import { unsettledSettings } from '../template/placeholders.js';
import { outgoingChecker } from '../validate/outgoing.js';
import { BatchRunner, type WaitingRecord } from './batch-runner.js';
import { openTableRecords, type Selection } from './bigquery/source.js';
import { isBigQuery } from './bigquery/table.js';
import type { Completeness, DueWork } from './due.js';
import { dueWork, workOf } from './due.js';
import { ServiceFailure } from './failure.js';
import { Forecaster } from './forecast.js';
import { Givers } from './givers.js';
import { openBigQueryLog } from './log/bigquery.js';
import { openFileLog } from './log/file.js';
import type { RunLog } from './log/log.js';
import { claimsOf } from './pack.js';
import { preflight, type RecordSource } from './preflight.js';
import { openDispatcher } from './queue/dispatch.js';
import { RecordReader } from './reading.js';
import { templateMark } from './reconcile/stamp.js';
import { evenBatch, inBatches } from './schedule.js';
import { Sender } from './sender.js';
import { isInTheClear } from './server/address.js';
import { readCredentials, type Variables } from './server/credentials.js';
import { type BatchSender, digest, type Foresight } from './submission.js';
import { dueRecords, type SubmissionContext } from './submissions.js';
import type { Tally } from './tally.js';

export interface RunRequest extends Selection, Completeness {
  project: Project;
  stored: TemplateFile;
  /** A file, or `bigquery:project.dataset.table`. */
  from: string;
  server: string;
  /** A folder, or `bigquery:project.dataset.table`. */
  log: string;
  workers: number;
  batch: number;
  queue?: string;
  dryRun?: boolean;
  /** In a dry run of several sources: what those before this one would have written. */
  foreseen?: Foresight;
  /** A person's answers by case: `Patient/id` or `new` about a patient, `source` or `server` about a conflict. */
  answers: ReadonlyMap<string, string>;
  variables: Variables;
  say(note: string): void;
}

/** Sends what is new, changed or failed, and keeps the account in `tally`. Gives the log's location, if it came to one. */
export async function runDelivery(request: RunRequest, tally: Tally): Promise<string | undefined> {
  const { project, stored, dryRun } = request;
  const { input, findings } = await readValidationInput(project, stored, undefined);
  tally.note([...findings, ...faultsOf(request)]);
  if (tally.findings.some(isError)) return undefined;
  const reader = new RecordReader(stored.template, { ...project.environment, areVersions: isBigQuery(request.from) });
  const check = outgoingChecker(input);
  let sender: BatchSender | undefined;
  let log: RunLog | undefined;
  try {
    const source = await openSource(request, fieldsKnown(reader.program));
    log = await openLog(request);
    tally.note([...source.findings, ...log.findings]);
    sender = await openSender(request, log, tally);
    const accounts = { log, tally };
    const survey = await preflight(source, reader, accounts);
    if (tally.records === 0)
      tally.note([warning({ code: 'no-records', message: 'The source holds no records.' }, { file: request.from })]);
    const runner = new BatchRunner(reader.program, accounts, sender, dryRun ?? false);
    const context = { ...request, ...accounts, source, reader, survey, check };
    const send = (work: DueWork, resumed?: SubmissionContext['resumed']): Promise<void> =>
      inBatches(dueRecords(work, { ...context, resumed }), {
        workers: request.workers,
        batch: evenBatch(work.records.size + work.gone.length, request),
        perform: (batch) => runner.run(batch),
        claimsOf: ({ submission }) => claimsOf(submission),
        signal: runner.signal,
      });
    await send(await dueWork(survey, accounts, request));
    if (runner.waiting.size > 0 && !runner.signal.aborted)
      await send(workOf(runner.waiting, survey), await withOthers(runner.waiting, log, request));
  } catch (thrown) {
    // Once a record has left, the account of the run matters more than the exit code for bad input.
    if (thrown instanceof InputError && tally.done > 0) tally.note(thrown.findings);
    else if (thrown instanceof ServiceFailure)
      tally.note(tally.findings.some(({ code }) => code === thrown.finding.code) ? [] : [thrown.finding]);
    else throw thrown;
    tally.hasServiceFailed ||= thrown instanceof ServiceFailure;
  } finally {
    await sender?.close();
    await log?.close();
  }
  return log?.location;
}

/** Tells each record that has waited what the records of all the project's templates give. */
async function withOthers(
  waiting: ReadonlyMap<string, WaitingRecord>,
  log: RunLog,
  request: RunRequest,
): Promise<SubmissionContext['resumed']> {
  const givers = new Givers([...waiting.values()].map(({ shares }) => shares));
  await givers.read(log, (key) => waiting.has(key));
  const templates = [templateMark(request.stored.template.name)];
  for (const stored of await otherMergingTemplates(request)) {
    const other = await openLog({ ...request, stored, dryRun: true });
    await givers.read(other).finally(() => other.close());
    if ([...other.states()].length > 0) templates.push(templateMark(stored.template.name));
  }
  const isComplete = request.complete ?? false;
  return new Map(
    [...waiting].map(([key, { earlier, shares }]) => [
      key,
      { earlier, others: { given: givers.to(Object.keys(shares)), templates, isComplete } },
    ]),
  );
}

/** One that cannot be read counts as a template from outside the project. */
async function otherMergingTemplates({ project, stored }: RunRequest): Promise<TemplateFile[]> {
  const read = await Promise.allSettled(
    Object.keys(project.config.sources ?? {}).map((name) => readTemplate(project, name)),
  );
  return read
    .flatMap((it) => (it.status === 'fulfilled' ? it.value : []))
    .filter(
      ({ template: { name, resources } }) =>
        name !== stored.template.name && resources.some((it) => it.mergeWithExistingData),
    );
}

function faultsOf({ project: { environment }, stored: { template, file }, dryRun }: RunRequest): Finding[] {
  const program = bindTemplate(template, environment.functions);
  const faults = checkProgram(program, environment).map(
    (fault): Finding => ({ ...fault, file, severity: stopsConversion(fault) ? 'error' : 'warning' }),
  );
  const placeholders = unsettledSettings(program, environment.settings).map((name) => {
    const message = `The setting ${name} has no real value yet, and nothing is sent until it has.`;
    return (dryRun ? warning : error)({
      code: 'unsettled-setting',
      message,
      fix: `Set settings.${name} in fhirloom.json.`,
    });
  });
  return [...faults, ...placeholders];
}

async function openSource(request: RunRequest, fields: string[]): Promise<RecordSource> {
  const { from, project, variables, orderBy } = request;
  const isTable = isBigQuery(from);
  const records = await (isTable
    ? openTableRecords(from, fields, request, variables)
    : openRecords(from, fields, project.config));
  return { ...records, entries: () => records.entries(), isOrdered: !isTable || orderBy !== undefined, order: orderBy };
}

async function openLog({ log: location, server, stored, variables, dryRun }: RunRequest): Promise<RunLog> {
  const template = stored.template.name;
  const options = { isReadOnly: dryRun };
  const folder = isSourceName(template) ? template : `${slug(template).slice(0, 60)}-${digest([template], 8)}`;
  const log = await (isBigQuery(location)
    ? openBigQueryLog(location, { template, server }, variables, options)
    : openFileLog(join(location, folder), { template, server }, options));
  return dryRun ? withoutWriting(log) : log;
}

function withoutWriting(log: RunLog): RunLog {
  return Object.assign(log, { append: async () => {} });
}

async function openSender(request: RunRequest, log: RunLog, tally: Tally): Promise<BatchSender> {
  const { project, stored, server, queue, variables, say, dryRun, foreseen = new Map() } = request;
  const { name: template, target = DEFAULT_TARGET } = stored.template;
  const { delivery = {} } = project.config;
  const [limits, policy] = [limitsSchema.parse(delivery), policySchema.parse(delivery)];
  const connection = {
    server,
    limits,
    say,
    credentials: queue !== undefined && !dryRun ? undefined : readCredentials(variables),
  };
  // With neither credentials nor an earlier run, as in a check of the template in CI, a dry run stays offline.
  const isOffline = dryRun && !connection.credentials && [...log.states()].length === 0;
  if (isInTheClear(server) && !isOffline) {
    const message = 'The server is reached without TLS, so patient data and credentials travel unencrypted.';
    tally.note([warning({ code: 'unencrypted-server', message, fix: 'Use its https:// address.' })]);
  }
  if (dryRun) return new Forecaster(isOffline ? undefined : connection, { target, policy, foreseen }, tally);
  if (queue !== undefined) return openDispatcher(queue, variables, { template, server, target, limits, policy }, say);
  return new Sender(connection, { target, policy });
}
