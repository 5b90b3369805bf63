import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { isBigQuery } from '../deliver/bigquery/table.js';
import type { Completeness } from '../deliver/due.js';
import { describeProgress, formatDuration, formatRate, showProgress } from '../deliver/progress.js';
import { isId } from '../deliver/resource.js';
import type { RunRequest } from '../deliver/run.js';
import { runDelivery } from '../deliver/run.js';
import { serverBase } from '../deliver/server/address.js';
import { CHANGES, CONFLICT_SIDES, NEW_PATIENT } from '../deliver/submission.js';
import { FATES, type Fate, noteStrandings, Tally } from '../deliver/tally.js';
import { InputError, rejectInput, warning } from '../finding.js';
import { fromStoredPath } from '../project/layout.js';
import { openProject, type Project } from '../project/project.js';
import { count } from '../wording.js';
import { positiveInteger, SERVER_OPTION, WORKERS } from './delivery-options.js';
import { examples, type ProjectOptions, type ReportOptions, withFindings, withJson, withProject } from './options.js';
import { EXIT, report } from './outcome.js';
import type { RunSource } from './run-sources.js';
import { sourcesToRun } from './run-sources.js';
import { table } from './summary.js';

const RUNS_FOLDER = 'runs';

const MEANINGS: Record<Fate, string> = {
  sent: 'stored on the server',
  ready: 'would be sent',
  unchanged: 'sent by an earlier run',
  joined: 'part of a panel that a later record carries',
  skipped: 'void, or left out by a condition of the dictionary',
  retracted: 'void or gone from the source, and marked so on the server',
  replaced: 'there is a later version of it',
  refused: 'did not convert, or did not pass the check',
  held: 'it waits for what it refers to, or for a person to settle a doubt or a conflict',
  rejected: 'refused by the server',
  failed: 'the server did not answer; run again',
  untried: 'the run stopped first; run again',
};

const DRY_MEANINGS: Partial<typeof MEANINGS> = {
  retracted: 'would be marked as entered in error',
  held: `would be held: ${MEANINGS.held}`,
};

const GONE_MEANINGS: Partial<typeof MEANINGS> = {
  skipped: 'void, left out by a condition, or gone from the source, and nothing is retracted for it',
};

interface RunOptions extends ProjectOptions, ReportOptions, Completeness {
  from: string[];
  all?: boolean;
  server?: string;
  workers: number;
  batch: number;
  queue?: string;
  dryRun?: boolean;
  log?: string;
  settle?: [string, string][];
  where?: string[];
  orderBy?: string;
}

export function buildCommand(): Command {
  const command = new Command('run')
    .summary('send records to a FHIR server')
    .description(
      'Converts, checks and sends the records that are new, changed or failed, and logs each outcome. ' +
        'Credentials come from FHIRLOOM_TOKEN, or from FHIRLOOM_CLIENT_ID, FHIRLOOM_CLIENT_SECRET and FHIRLOOM_TOKEN_URL.',
    )
    .argument('[names...]', 'sources of the project, or template files; those that others refer to are sent first')
    .option('--all', 'send every source of the project')
    .requiredOption(
      '--from <source>',
      'a file of records, or bigquery:project.dataset.table; for several sources, a folder or a dataset with their names, or NAME=FILE for each',
      addText,
    )
    .option(SERVER_OPTION, 'the FHIR base URL (default: delivery.server in fhirloom.json)')
    .option('--workers <number>', 'how many batches are under way at once', positiveInteger, WORKERS)
    .option('--batch <number>', 'how many records a batch has', positiveInteger, 25)
    .option('--queue <url>', 'hand the batches to fhirloom worker processes through this Redis')
    .option('--dry-run', 'show what would be created, updated, retracted and held, and write nothing')
    .option('--complete', 'the source is whole: retract the records that the log has and the source lacks')
    .option('--allow-mass-retraction', 'with --complete: do so even for more than a fifth of the records')
    .option('--log <location>', `a folder, or bigquery:project.dataset.table (default: ${RUNS_FOLDER}/ in the project)`)
    .option(
      '--settle <case=answer>',
      "answer for a held record: a Patient's id or new, or in a conflict source or server; may be repeated",
      addAnswer,
    )
    .option(
      '--where <column=value>',
      'read only these rows of a table, also with <, <=, >, >= or !=; may be repeated',
      addText,
    )
    .option('--order-by <column>', "the table's column that tells the latest version of a record")
    .addHelpText(
      'after',
      examples(
        'run anc --from export.csv --server https://fhir.example.org/r4 --dry-run',
        'run --all --from exports/ --server https://fhir.example.org/r4',
        'run anc --from bigquery:health.raw.anc --log bigquery:health.ops.deliveries --server https://fhir.example.org/r4',
      ),
    );
  return withProject(withJson(withFindings(command))).action(run);
}

const addText = (given: string, earlier: string[] = []): string[] => [...earlier, given];

function addAnswer(given: string, earlier: [string, string][] = []): [string, string][] {
  const [, caseId, type, id = ''] = /^([0-9a-f]{12})=(Patient\/)?(.*)$/.exec(given) ?? [];
  if (!caseId || !isId(id))
    throw new InvalidArgumentError(
      `Write it as the finding does: CASE=ID, CASE=${NEW_PATIENT}, CASE=source or CASE=server.`,
    );
  return [...earlier, [caseId, !type && [NEW_PATIENT, ...CONFLICT_SIDES].includes(id) ? id : `Patient/${id}`]];
}

function logLocation({ folder, config }: Project): string {
  const stored = config.delivery?.log;
  if (stored === undefined) return join(folder, RUNS_FOLDER);
  return isBigQuery(stored) ? stored : fromStoredPath(folder, stored);
}

async function run(names: string[], options: RunOptions): Promise<void> {
  const project = await openProject(options.project);
  const server = serverBase(
    options.server ??
      project.config.delivery?.server ??
      rejectInput({
        code: 'no-server',
        message: 'No server is named.',
        fix: 'Give --server, or delivery.server in fhirloom.json.',
      }),
  );
  const sources = await sourcesToRun(project, names, options);
  if (!sources.every(({ from }) => isBigQuery(from)) && (options.where || options.orderBy)) {
    rejectInput({ code: 'usage', message: '--where and --order-by are for a BigQuery table, not for a file.' });
  }
  if (options.complete && options.where)
    rejectInput({ code: 'usage', message: '--where reads a part of the table, so it cannot be --complete.' });
  if (options.allowMassRetraction && !options.complete)
    rejectInput({ code: 'usage', message: '--allow-mass-retraction goes with --complete.' });
  const given = {
    server,
    log: options.log ?? logLocation(project),
    answers: new Map(options.settle),
    foreseen: new Map(),
  };
  const runs: SourceRun[] = [];
  for (const source of sources) {
    const request = { ...options, ...given, ...source, project, variables: process.env };
    runs.push(await runSource(source.name, request, sources.length > 1));
    // The rest would fail in the same way, or be held.
    if (runs.at(-1)?.tally.hasServiceFailed) break;
  }
  noteStrandings(runs.map(({ tally }) => tally));
  reportRuns(runs, sources.slice(runs.length), { ...options, server, answers: [...given.answers.keys()] });
  if (runs.some(({ tally }) => tally.hasServiceFailed)) process.exitCode = EXIT.serviceFailed;
}

interface SourceRun {
  name: string;
  tally: Tally;
  seconds: number;
  log?: string;
}

async function runSource(name: string, request: Omit<RunRequest, 'say'>, isOneOfSeveral: boolean): Promise<SourceRun> {
  const started = performance.now();
  const tally = new Tally();
  const { say, stop } = showProgress(() => describeProgress(tally, tally.secondsSending), process.stderr);
  if (isOneOfSeveral) say(`${request.dryRun ? 'Checking' : 'Sending'} ${name}…`);
  const log = await runDelivery({ ...request, say }, tally)
    .catch((thrown: unknown) => {
      // One source that cannot be read does not hide what became of the others.
      if (!isOneOfSeveral || !(thrown instanceof InputError)) throw thrown;
      tally.note(thrown.findings);
      return undefined;
    })
    .finally(stop);
  return { name, tally, log, seconds: Math.round(performance.now() - started) / 1000 };
}

function reportRuns(
  runs: readonly SourceRun[],
  untried: readonly RunSource[],
  options: RunOptions & { answers: string[] },
): void {
  const { server, dryRun = false, answers } = options;
  const figures = runs.map(({ tally: { records, gone, counts, findingsLeftOut }, seconds }) => ({
    records,
    gone,
    ...counts,
    seconds,
    findingsLeftOut,
  }));
  const totals = Object.entries(figures[0] ?? {}).map(([key]) => [
    key,
    figures.reduce((sum, own) => sum + own[key as keyof typeof own], 0),
  ]);
  const sources = runs.map(({ name, log, tally: { resources } }, at) => ({ name, log, ...figures[at], resources }));
  const resources = Object.fromEntries(
    CHANGES.map((change) => [change, runs.reduce((sum, { tally }) => sum + tally.resources[change], 0)]),
  );
  const isAlone = runs.length + untried.length === 1;
  const unused = answers.filter(
    (caseId) => !runs.some(({ tally }) => tally.settled.has(caseId) || tally.due === undefined),
  );
  const findings = [
    ...runs.flatMap(({ tally }) => tally.findings.toSorted((a, b) => (a.record ?? 0) - (b.record ?? 0))),
    ...unused.map((caseId) =>
      warning({
        code: 'unknown-case',
        message: `No record that is due has the case ${caseId}. It is settled already, or its record has changed.`,
      }),
    ),
  ];
  const summary = [
    ...runs.flatMap(({ name, tally, seconds, log }) => {
      const [headline, ...rest] = summarise(tally, seconds, dryRun, log);
      return [isAlone ? (headline ?? '') : `${name}: ${headline}`, ...rest];
    }),
    ...untried.map(({ name }) => `${name}: not tried, since the run stopped first.`),
  ];
  const data = {
    server,
    log: isAlone ? runs[0]?.log : undefined,
    dryRun,
    ...Object.fromEntries(totals),
    resources,
    sources,
  };
  report({ findings, data, summary }, options);
}

function summarise(tally: Tally, seconds: number, isDryRun: boolean, log: string | undefined): string[] {
  const { records, gone, rekeyed, dropped, counts, resources, done, secondsSending, findingsLeftOut } = tally;
  const rate = done > 0 && seconds >= 1 ? `, ${formatRate(done / secondsSending)}` : '';
  const meanings = { ...MEANINGS, ...(gone > 0 && GONE_MEANINGS), ...(isDryRun && DRY_MEANINGS) };
  const changes = CHANGES.map((change) => `${resources[change]} ${change}`).join(', ');
  const isUnconfirmed = tally.mayHaveWritten && counts.failed + counts.untried > 0;
  const lines = [
    `${count(records, 'record')}${gone > 0 ? `, and ${gone} gone from the source,` : ''} in ${formatDuration(seconds)}${rate}.${tally.mayHaveWritten ? '' : ' Nothing was sent.'}`,
    ...table(FATES.filter((fate) => counts[fate] > 0).map((fate) => [fate, String(counts[fate]), meanings[fate]])),
    done > 0 &&
      (isDryRun ? `Resources that would be written: ${changes}.` : tally.mayHaveWritten && `Resources: ${changes}.`),
    rekeyed > 0 &&
      `Of those that are gone, ${rekeyed} seem${rekeyed === 1 ? 's' : ''} to be in the source under a new key.`,
    dropped > 0 &&
      `The log ${isDryRun ? 'would stop' : 'stops'} waiting for ${count(dropped, 'record')} that never reached the server, and whose key the source no longer has.`,
    isUnconfirmed && 'More may have reached the server. The next run looks, and stores nothing twice.',
    isDryRun &&
      done > 0 &&
      !tally.hasAskedServer &&
      'This is from the log alone. The server was not asked, so no patient is matched and nothing is held.',
    findingsLeftOut > 0 && `${count(findingsLeftOut, 'more finding')} of the same kinds are not shown.`,
    !isDryRun && log !== undefined && `Log: ${log}`,
  ];
  return lines.filter((line) => typeof line === 'string');
}
