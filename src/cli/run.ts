import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { isBigQuery } from '../deliver/bigquery/table.js';
import { formatDuration, formatRate, showProgress } from '../deliver/progress.js';
import { isId } from '../deliver/resource.js';
import { runDelivery } from '../deliver/run.js';
import { serverBase } from '../deliver/server/address.js';
import { NEW_PATIENT } from '../deliver/submission.js';
import { FATES, type Fate, Tally } from '../deliver/tally.js';
import { rejectInput } from '../finding.js';
import { fromStoredPath } from '../project/layout.js';
import { openProject, type Project } from '../project/project.js';
import { readTemplate } from '../project/templates.js';
import { count } from '../wording.js';
import { positiveInteger, SERVER_OPTION, WORKERS } from './delivery-options.js';
import { examples, type ProjectOptions, type ReportOptions, withFindings, withJson, withProject } from './options.js';
import { EXIT, report } from './outcome.js';
import { table } from './summary.js';

const RUNS_FOLDER = 'runs';

const MEANINGS: Record<Fate, string> = {
  sent: 'stored on the server',
  ready: 'would be sent',
  unchanged: 'sent by an earlier run',
  replaced: 'a later record has the same key',
  refused: 'did not convert, or did not pass the check',
  held: 'a person must settle who the patient is',
  rejected: 'refused by the server',
  failed: 'the server did not answer; run again',
  untried: 'the run stopped first; run again',
};

interface RunOptions extends ProjectOptions, ReportOptions {
  from: string;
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
    .argument('<name>', 'the name of a source in the project, or a template file')
    .requiredOption('--from <source>', 'a file of records, or bigquery:project.dataset.table')
    .option(SERVER_OPTION, 'the FHIR base URL (default: delivery.server in fhirloom.json)')
    .option('--workers <number>', 'how many batches are under way at once', positiveInteger, WORKERS)
    .option('--batch <number>', 'how many records a batch has', positiveInteger, 25)
    .option('--queue <url>', 'hand the batches to fhirloom worker processes through this Redis')
    .option('--dry-run', 'convert and check, but ask no FHIR server and write no log')
    .option('--log <location>', `a folder, or bigquery:project.dataset.table (default: ${RUNS_FOLDER}/ in the project)`)
    .option(
      '--settle <case=id>',
      "say who a held record's patient is: a Patient's id, or new; may be repeated",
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
        'run anc --from bigquery:health.raw.anc --log bigquery:health.ops.deliveries --server https://fhir.example.org/r4',
      ),
    );
  return withProject(withJson(withFindings(command))).action(run);
}

const addText = (given: string, earlier: string[] = []): string[] => [...earlier, given];

function addAnswer(given: string, earlier: [string, string][] = []): [string, string][] {
  const [, caseId, id = ''] = /^([0-9a-f]{12})=(?:Patient\/)?(.*)$/.exec(given) ?? [];
  if (!caseId || !isId(id))
    throw new InvalidArgumentError(`Write it as the finding does: CASE=ID or CASE=${NEW_PATIENT}.`);
  return [...earlier, [caseId, id === NEW_PATIENT ? id : `Patient/${id}`]];
}

function logLocation({ folder, config }: Project): string {
  const stored = config.delivery?.log;
  if (stored === undefined) return join(folder, RUNS_FOLDER);
  return isBigQuery(stored) ? stored : fromStoredPath(folder, stored);
}

async function run(name: string, options: RunOptions): Promise<void> {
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
  if (!isBigQuery(options.from) && (options.where || options.orderBy)) {
    rejectInput({ code: 'usage', message: '--where and --order-by are for a BigQuery table, not for a file.' });
  }
  const stored = await readTemplate(project, name);
  const started = performance.now();
  const tally = new Tally();
  const { say, stop } = showProgress(tally, process.stderr);
  const given = { server, log: options.log ?? logLocation(project), answers: new Map(options.settle) };
  const log = await runDelivery({ ...options, ...given, project, stored, variables: process.env, say }, tally).finally(
    stop,
  );
  const seconds = Math.round(performance.now() - started) / 1000;
  const { records, counts, findingsLeftOut } = tally;
  const findings = tally.findings.toSorted((a, b) => (a.record ?? 0) - (b.record ?? 0));
  const data = { server, log, dryRun: options.dryRun ?? false, records, ...counts, seconds, findingsLeftOut };
  report({ findings, data, summary: summarise(tally, seconds, options.dryRun ? undefined : log) }, options);
  if (tally.hasServiceFailed) process.exitCode = EXIT.serviceFailed;
}

function summarise(tally: Tally, seconds: number, log: string | undefined): string[] {
  const { records, counts, done, secondsSending, findingsLeftOut } = tally;
  const rate = done > 0 ? `, ${formatRate(done / secondsSending)}` : '';
  return [
    `${count(records, 'record')} in ${formatDuration(seconds)}${rate}.${counts.sent === 0 ? ' Nothing was sent.' : ''}`,
    ...table(FATES.filter((fate) => counts[fate] > 0).map((fate) => [fate, String(counts[fate]), MEANINGS[fate]])),
    ...(findingsLeftOut > 0 ? [`${count(findingsLeftOut, 'more finding')} of the same kinds are not shown.`] : []),
    ...(log === undefined ? [] : [`Log: ${log}`]),
  ];
}
