import { Command } from 'commander';
import { type Audit, auditRecords } from '../audit/audit.js';
import type { FieldAudit } from '../audit/field-tally.js';
import { formatDuration, showProgress } from '../deliver/progress.js';
import { warning } from '../finding.js';
import { slug } from '../input/names.js';
import { openRecords, type RecordFile } from '../input/records.js';
import { conversionOptions } from '../project/conversion.js';
import { keepReportsOutOfGit, writeText } from '../project/files.js';
import { filesOf, isSourceName } from '../project/layout.js';
import { rejectOverwrite } from '../project/output.js';
import { openProject } from '../project/project.js';
import { readTemplate } from '../project/templates.js';
import { describeReason, describeRecords, remarksOn, sparkline } from '../report/audit-text.js';
import { dictionaryOf } from '../report/dictionary.js';
import { auditPage } from '../report/page/audit.js';
import { bindTemplate } from '../template/bind.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import { fieldsKnown } from '../template/fields.js';
import { count, quote } from '../wording.js';
import { convertOnThreads } from './convert-threads.js';
import { shorten, tally } from './findings.js';
import {
  examples,
  type ProjectOptions,
  type ReportOptions,
  TEMPLATE_ARGUMENT,
  withFindings,
  withJson,
  withProject,
} from './options.js';
import { report } from './outcome.js';
import { table } from './summary.js';
import { type ThreadFlags, withThreads } from './threads.js';

interface AuditOptions extends ProjectOptions, ReportOptions, ThreadFlags {
  out?: string;
}

export function buildCommand(): Command {
  const command = new Command('audit')
    .summary('see what a whole export would become, and send nothing')
    .description(
      'Converts every record and accounts for it. For each field it shows how many values were filled, sent and withheld, ' +
        'and why, with the commonest answers, their spread, spikes, and columns that went silent or missing. It also writes a page.',
    )
    .argument(...TEMPLATE_ARGUMENT)
    .argument('<records>', 'the records, as JSON, NDJSON, CSV or .xlsx')
    .option('--out <file>', 'write the page to this file (default: reports/<name>/audit.html in the project)')
    .addHelpText('after', examples('audit anc export.csv', 'audit anc export.csv --json --strict'));
  return withProject(withJson(withFindings(withThreads(command)))).action(audit);
}

async function audit(template: string, file: string, options: AuditOptions): Promise<void> {
  const project = await openProject(options.project);
  const stored = await readTemplate(project, template);
  const program = bindTemplate(stored.template, project.environment.functions);
  const faults = checkProgram(program, project.environment).filter(stopsConversion);
  if (faults.length > 0) {
    const findings = faults.map((fault) => ({ ...fault, file: stored.file }));
    return report(
      { findings, data: {}, summary: ['Nothing was audited. validate --fix may repair the template.'] },
      options,
    );
  }
  const { name } = stored.template;
  const page = options.out ?? filesOf(project.folder, isSourceName(name) ? name : slug(name)).audit;
  rejectOverwrite(page, [stored.file, file]);
  const records = await openRecords(file, fieldsKnown(program), project.config);
  const conversion = await conversionOptions(project, stored);
  const found = await convertOnThreads({ project, stored, program, file, threads: options.threads }, (ahead) =>
    withProgress(records, (onRecord) => auditRecords(program, conversion, records, onRecord, ahead)),
  );
  const none =
    found.records.read === 0 ? [warning({ code: 'no-records', message: 'The file holds no records.' }, { file })] : [];
  const result = { ...found, findings: [...project.findings, ...records.findings, ...none, ...found.findings] };
  if (options.out === undefined) await keepReportsOutOfGit(project.folder);
  await writeText(page, auditPage(name, result, await dictionaryOf(project, stored.source)));
  const { findings, ...data } = result;
  report(
    { findings, data: { ...data, page }, body: fieldLines(result), summary: summaryOf(file, result, page) },
    options,
  );
}

const BAR = 24;

/** Only a terminal gets a bar, since its length takes a reading of the whole source. */
async function withProgress<T>(records: RecordFile, work: (onRecord: () => void) => Promise<T>): Promise<T> {
  let [total, done, started] = [0, 0, 0];
  const describe = (): string => {
    if (started === 0 || total === 0) return `Read ${count(started === 0 ? total : done, 'record')}`;
    const share = (done % total) / total;
    const left =
      share === 0
        ? ''
        : `, ${formatDuration((((performance.now() - started) / done) * (1 - share) * total) / 1000)} left`;
    return `${'█'.repeat(Math.round(share * BAR)).padEnd(BAR, '░')} ${done % total} of ${count(total, 'record')}${left}`;
  };
  const progress = showProgress(describe, process.stderr);
  try {
    for await (const _ of process.stderr.isTTY ? records.entries() : []) if (++total % 1000 === 0) progress.draw();
    started = performance.now();
    return await work(() => ++done % 100 === 0 && progress.draw());
  } finally {
    progress.stop();
  }
}

function fieldLines({ fields }: Audit): string[] {
  const values = ({ histogram, answers }: FieldAudit): string =>
    histogram
      ? sparkline(histogram)
      : answers
          .slice(0, 3)
          .map(({ answer, count: times }) => `${shorten(answer, 16)} ×${times}`)
          .join(', ');
  const [header = '', ...lines] = table(
    [
      ['Field', 'Filled', 'Sent', 'Withheld', 'Values'],
      ...fields.map((it) => [shorten(it.field, 36), ...[it.filled, it.sent, it.withheld].map(String), values(it)]),
    ],
    '',
  );
  const notes = (it: FieldAudit): string[] => [
    ...it.reasons.map(
      ({ reason, count: times, example }) =>
        `  ${times} withheld: ${describeReason(reason)}, such as ${quote(example)}`,
    ),
    ...remarksOn(it).map((remark) => `  ${remark}`),
  ];
  return [header, ...fields.flatMap((it, at) => [lines[at] ?? '', ...notes(it)])];
}

function summaryOf(file: string, result: Audit, page: string): string[] {
  const total = (key: 'filled' | 'sent' | 'withheld'): number => result.fields.reduce((sum, it) => sum + it[key], 0);
  return [
    `Audited ${file}, and sent nothing: ${tally(result.findings)}.`,
    ...table([
      ['Records', describeRecords(result)],
      ['Values', `${total('filled')} filled = ${total('sent')} sent + ${total('withheld')} withheld`],
      ['Page', page],
    ]),
  ];
}
