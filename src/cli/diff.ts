import { Command, Option } from 'commander';
import { compareVersions } from '../agent/compare.js';
import { openProject } from '../project/project.js';
import { reviewMarkdown } from '../report/markdown.js';
import { reviewPage } from '../report/page/review.js';
import { bundleLines, changeFindings, changeLines, tallyChanges } from '../report/text.js';
import { type AnnotationOptions, formatAnnotations, onDictionaryRows, withAnnotations } from './annotations.js';
import { tally } from './findings.js';
import { examples, type ProjectOptions, type ReportOptions, withJson, withPackages, withProject } from './options.js';
import { EXIT, passes, printLines, report } from './outcome.js';

interface DiffOptions extends ProjectOptions, ReportOptions, AnnotationOptions {
  records?: string;
  ig?: string[];
  format: 'text' | 'markdown' | 'html';
  exitCode?: boolean;
}

export function buildCommand(): Command {
  const format = new Option('--format <format>', 'for a terminal, a pull request or a browser');
  const command = new Command('diff')
    .summary('show what changed between two templates, or two sets of definitions')
    .description(
      "Compares two templates by what they do, in the dictionary's terms, and marks what breaks data that was already " +
        'sent. Given two StructureDefinitions or two packages, it shows the changed rules and which registered ' +
        'templates no longer pass.',
    )
    .argument('<old>', "a template, a source's name, a StructureDefinition or a package")
    .argument('<new>', 'the same, as it is now')
    .option('--records <file>', 'run both on these records, and count how the Bundles change')
    .addOption(format.choices(['text', 'markdown', 'html']).default('text').conflicts('json'))
    .option('--exit-code', 'exit with 1 when there is a change')
    .option('--verbose', 'name every field of a change, not only the first few')
    .addHelpText(
      'after',
      examples(
        'diff old/anc.json structure/anc.json --records export.csv',
        'diff old/anc.json anc --format html > reports/changes.html',
        'diff hl7.fhir.au.core#1.0.0 hl7.fhir.au.core#2.0.0',
      ),
    );
  return withProject(withJson(withAnnotations(withPackages(command)))).action(diff);
}

async function diff(older: string, newer: string, options: DiffOptions): Promise<void> {
  const project = await openProject(options.project);
  const { records, ig, format } = options;
  const compared = await compareVersions(project, older, newer, { records, ig, withFields: format === 'html' });
  const { review, dictionary, file, templates } = compared;
  const { changes = [], bundles, findings } = review;
  if (options.annotations) {
    const notices = changeFindings(changes, file);
    const stream = options.json || format !== 'text' ? process.stderr : process.stdout;
    printLines(
      stream,
      formatAnnotations([...(dictionary ? onDictionaryRows(notices, dictionary) : notices), ...findings]),
    );
  }
  if (format === 'html') process.stdout.write(reviewPage(review, 'Diff'));
  else if (format === 'markdown') printLines(process.stdout, reviewMarkdown(review));
  else {
    const data = {
      changed: changes.length > 0,
      breaking: changes.some(({ breaking }) => breaking),
      changes,
      bundles,
      templates,
    };
    const body = [...changeLines(changes, options.verbose), tallyChanges(changes)];
    report(
      {
        findings,
        data,
        body,
        summary: [
          ...(bundles ? bundleLines(bundles, options.verbose) : review.verdict ? [review.verdict.text] : []),
          ...(findings.some(({ severity }) => severity !== 'info') ? [`${tally(findings)}.`] : []),
        ],
      },
      { ...options, annotations: false },
    );
  }
  const differs = changes.length > 0 || (bundles?.records.changed ?? 0) > 0;
  process.exitCode = !passes(findings, options) || (options.exitCode && differs) ? EXIT.errors : EXIT.fine;
}
