import { join } from 'node:path';
import type { Entry } from '../convert/converter.js';
import { error, type Finding, InputError, isError, warning } from '../finding.js';
import { slug } from '../input/names.js';
import { openRecords } from '../input/records.js';
import { isSourceName } from '../project/layout.js';
import type { Project } from '../project/project.js';
import { limitsSchema } from '../project/settings/delivery.js';
import type { TemplateFile } from '../project/templates.js';
import { readValidationInput } from '../project/validation-input.js';
import { DEFAULT_TARGET } from '../targets/targets.js';
import { bindTemplate } from '../template/bind.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import { fieldsKnown } from '../template/fields.js';
import { unsettledSettings } from '../template/placeholders.js';
import { outgoingChecker } from '../validate/outgoing.js';
import { BatchRunner, type DueRecord } from './batch-runner.js';
import { openTableRecords, type Selection } from './bigquery/source.js';
import { isBigQuery } from './bigquery/table.js';
import { ServiceFailure } from './failure.js';
import { openBigQueryLog } from './log/bigquery.js';
import { openFileLog } from './log/file.js';
import type { RunLog } from './log/log.js';
import { claimsOf, contentHash, packItems, VOID } from './pack.js';
import { doubtsAbout, preflight, type RecordSource, type RunAccounts, refuse } from './preflight.js';
import { openDispatcher } from './queue/dispatch.js';
import { RecordReader } from './reading.js';
import { inBatches } from './schedule.js';
import { Sender } from './sender.js';
import { isInTheClear } from './server/address.js';
import { readCredentials, type Variables } from './server/credentials.js';
import { type BatchSender, digest, idKeyOf } from './submission.js';
import type { Tally } from './tally.js';
import { traceToField } from './trace.js';

export interface RunRequest extends Selection {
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
  /** A person's answers about patients: case → `Patient/id` or `new`. */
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
    sender = dryRun ? undefined : await openSender(request, tally);
    const accounts = { log, tally };
    const due = dueRecords(request, source, reader, check, accounts);
    if (sender) await sendAll(request, due, new BatchRunner(reader.program, accounts, sender, request.answers));
    else await countAll(due, tally);
  } catch (thrown) {
    // Once a record has left, the account of the run matters more than the exit code for bad input.
    if (thrown instanceof InputError && tally.done > 0) tally.note(thrown.findings);
    else if (thrown instanceof ServiceFailure) tally.note([thrown.finding]);
    else throw thrown;
    tally.hasServiceFailed ||= thrown instanceof ServiceFailure;
  } finally {
    await sender?.close();
    await log?.close();
  }
  return log?.location;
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
  return { ...records, entries: () => records.entries(), isOrdered: !isTable || orderBy !== undefined };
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

async function openSender(
  { project, stored, server, queue, variables, say }: RunRequest,
  tally: Tally,
): Promise<BatchSender> {
  const { name: template, target = DEFAULT_TARGET } = stored.template;
  const limits = limitsSchema.parse(project.config.delivery ?? {});
  if (isInTheClear(server)) {
    const message = 'The server is reached without TLS, so patient data and credentials travel unencrypted.';
    tally.note([warning({ code: 'unencrypted-server', message, fix: 'Use its https:// address.' })]);
  }
  if (queue !== undefined) return openDispatcher(queue, variables, { template, server, target, limits }, say);
  return new Sender(target, { server, limits, credentials: readCredentials(variables) });
}

/** The preflight has told which record replaces which. */
const isOwn = ({ code }: Finding): boolean => code !== 'repeated-record-key';

async function* dueRecords(
  { server, stored, answers, from }: RunRequest,
  source: RecordSource,
  reader: RecordReader,
  check: (entries: readonly Entry[]) => Finding[],
  accounts: RunAccounts,
): AsyncGenerator<DueRecord> {
  const { tally } = accounts;
  const due = await preflight(source, reader, accounts);
  if (tally.records === 0)
    tally.note([warning({ code: 'no-records', message: 'The source holds no records.' }, { file: from })]);
  for await (const { position, place, record, key = '', entries = [], skipped, findings: said, calls } of due.size > 0
    ? reader.conversions(source, due)
    : []) {
    const expected = due.get(position);
    if (!expected || !record) continue;
    const [hash, findings] = skipped ? [VOID, []] : [contentHash(entries), said.filter(isOwn)];
    const errors = [
      ...doubtsAbout(expected, key),
      ...check(entries).map((fault) => traceToField(reader.program, fault)),
    ];
    due.delete(position);
    if (errors.length > 0) {
      tally.done++;
      await refuse(accounts, { key, hash, record, place, findings: [...findings, ...errors] });
      continue;
    }
    const items = packItems(entries, calls, [server, stored.template.name, key]);
    for (const item of items) if (answers.has(idKeyOf(item))) tally.settled.add(idKeyOf(item));
    yield { key, hash, items, record, place, findings };
  }
  if (due.size > 0) {
    const message = 'Records went missing from the source while the run was reading.';
    tally.note([error({ code: 'source-changed', message, fix: 'Run again.' }, { file: from })]);
  }
}

function sendAll({ workers, batch }: RunRequest, due: AsyncIterable<DueRecord>, runner: BatchRunner): Promise<void> {
  const perform = (chosen: DueRecord[]): Promise<void> => runner.run(chosen);
  return inBatches(due, {
    workers,
    batch,
    perform,
    claimsOf: ({ items }) => claimsOf(items),
    signal: runner.signal,
  });
}

async function countAll(due: AsyncIterable<DueRecord>, tally: Tally): Promise<void> {
  for await (const { findings, place } of due) {
    tally.done++;
    tally.count('ready');
    tally.note(findings.map((finding) => ({ ...finding, ...place })));
  }
}
