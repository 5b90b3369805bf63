import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import { withholdingIn } from '../convert/fates.js';
import { type BundleLine, writeLines } from '../convert/ndjson.js';
import { convertRecords, type RecordOutcome } from '../convert/stream.js';
import { type Finding, isError, warning } from '../finding.js';
import { openRecords } from '../input/records.js';
import { conversionOptions } from '../project/conversion.js';
import { rejectOverwrite, streamToFile } from '../project/output.js';
import { openProject } from '../project/project.js';
import { readTemplate } from '../project/templates.js';
import { bindTemplate } from '../template/bind.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import { fieldsKnown } from '../template/fields.js';
import { checkSettings } from '../template/placeholders.js';
import { count } from '../wording.js';
import { convertOnThreads } from './convert-threads.js';
import { formatFinding, formatFindings, formatLeftOut, formatWayToHelp, MOST_ALIKE } from './findings.js';
import {
  examples,
  type ProjectOptions,
  type ReportOptions,
  TEMPLATE_ARGUMENT,
  withFindings,
  withProject,
} from './options.js';
import { EXIT, printLines } from './outcome.js';
import { type ThreadFlags, withThreads } from './threads.js';

interface ConvertFlags extends ProjectOptions, ThreadFlags, Omit<ReportOptions, 'json'> {
  out?: string;
}

export function buildCommand(): Command {
  const command = new Command('convert')
    .summary('turn records into FHIR Bundles')
    .description(
      'Prints one transaction Bundle for each record, as NDJSON in the order of the input. ' +
        'A record that cannot be converted is reported on stderr with its number; the others go on, and the exit code is 1.',
    )
    .argument(...TEMPLATE_ARGUMENT)
    .argument('<records>', 'the records, as JSON, NDJSON or CSV')
    .option('--out <file>', 'write the Bundles to this file')
    .addHelpText('after', examples('convert structure/anc.json export.csv --out bundles.ndjson'));
  return withProject(withFindings(withThreads(command))).action(convert);
}

async function convert(template: string, recordsFile: string, options: ConvertFlags): Promise<void> {
  // Left alone, V8 lets garbage pile up the longer a run lasts.
  setFlagsFromString('--heap-growing-percent=50');
  const project = await openProject(options.project);
  const { environment } = project;
  const stored = await readTemplate(project, template);
  const program = bindTemplate(stored.template, environment.functions);
  const faults = checkProgram(program, environment).map((finding) => ({ ...finding, file: stored.file }));
  if (faults.some(stopsConversion)) {
    printLines(process.stderr, [
      ...formatFindings(faults, options.verbose),
      'Nothing was converted. validate --fix may repair the template.',
    ]);
    process.exitCode = EXIT.errors;
    return;
  }
  const records = await openRecords(recordsFile, fieldsKnown(program), project.config);
  const log = new ConversionLog(withholdingIn(program), options.verbose);
  log.say([
    ...project.findings,
    ...faults.map((fault) => ({ ...fault, severity: 'warning' as const })),
    ...checkSettings(program, environment.settings),
    ...records.findings,
  ]);
  const conversion = await conversionOptions(project, stored);
  const { out, threads } = options;
  if (out !== undefined) rejectOverwrite(out, [stored.file, recordsFile]);
  await convertOnThreads({ project, stored, program, file: recordsFile, threads, writesLines: true }, (ahead) => {
    const bundles = log.watch(convertRecords(program, conversion, records, ahead), recordsFile);
    if (out === undefined) return writeLines(bundles, process.stdout);
    return streamToFile(
      out,
      (output) => writeLines(bundles, output),
      () => log.converted > 0 || (log.skipped > 0 && log.refused === 0),
    );
  });
  log.close();
  process.exitCode = log.refused > 0 || (options.strict && log.warnings > 0) ? EXIT.errors : EXIT.fine;
}

/** Tells stderr of every error as it happens, and of the first few warnings of a kind on each field. */
class ConversionLog {
  converted = 0;
  skipped = 0;
  refused = 0;
  warnings = 0;
  #replaced = 0;
  #withheld = 0;
  readonly #seen = new Map<string, number>();
  readonly #firsts: Finding[] = [];
  readonly #leftOut = new Map<string, { example: Finding; amount: number }>();

  constructor(
    private readonly withholds: (finding: Finding) => boolean,
    private readonly verbose = false,
  ) {}

  async *watch(outcomes: AsyncIterable<RecordOutcome>, file: string): AsyncGenerator<BundleLine> {
    for await (const { entries, skipped, replaces, findings, remainder } of outcomes) {
      this.say(findings);
      if (findings.some(isError)) this.refused++;
      if (skipped === 'joined') this.converted++;
      else if (skipped) this.skipped++;
      if (replaces) this.#replaced++;
      if (entries) {
        if (findings.length > 0) this.#withheld += findings.filter(this.withholds).length;
        this.converted++;
        yield { entries, stretches: remainder?.stretches };
      }
    }
    if (this.converted + this.skipped + this.refused === 0) {
      this.say([warning({ code: 'no-records', message: 'The file holds no records.' }, { file })]);
    }
  }

  say(findings: readonly Finding[]): void {
    for (const finding of findings) {
      const { code, field, severity } = finding;
      const times = (this.#seen.get(`${code} ${field}`) ?? 0) + 1;
      this.#seen.set(`${code} ${field}`, times);
      if (severity === 'warning') this.warnings++;
      if (times === 1) this.#firsts.push(finding);
      if (this.verbose || isError(finding) || times <= MOST_ALIKE.warning)
        printLines(process.stderr, formatFinding(finding));
      else this.#leftOut.set(code, { example: finding, amount: (this.#leftOut.get(code)?.amount ?? 0) + 1 });
    }
  }

  close(): void {
    printLines(process.stderr, [
      ...[...this.#leftOut.values()].map(({ example, amount }) => formatLeftOut(example, amount)),
      ...formatWayToHelp(this.#firsts),
      ...(this.#withheld > 0
        ? [`Withheld ${count(this.#withheld, 'value')}. fhirloom audit shows them by field.`]
        : []),
      ...(this.#replaced > 0 ? [`A later version replaces ${count(this.#replaced, 'record')}.`] : []),
      `Converted ${count(this.converted, 'record')}: ${this.skipped > 0 ? `${this.skipped} skipped, ` : ''}${this.refused} refused, ${count(this.warnings, 'warning')}.`,
    ]);
  }
}
