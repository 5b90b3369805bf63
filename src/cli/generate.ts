import { Command } from 'commander';
import { type Generation, generateSource, type Stage } from '../agent/flow.js';
import { saveGeneration } from '../agent/save.js';
import type { SourceFiles } from '../project/layout.js';
import { openProject } from '../project/project.js';
import { readSource, type SourceOptions } from '../project/source.js';
import { validationReport } from '../validate/report.js';
import { count } from '../wording.js';
import { tally } from './findings.js';
import {
  examples,
  type ProjectOptions,
  type ReportOptions,
  withFindings,
  withJson,
  withProject,
  withSource,
} from './options.js';
import { passes, printLines, report } from './outcome.js';
import {
  generateUnattended,
  isUnattended,
  type ReplaceOptions,
  settleReplacement,
  withReplacement,
} from './replace.js';
import { countBy, describeDecisions, table, validationRows } from './summary.js';

interface GenerateOptions extends SourceOptions, ProjectOptions, ReportOptions, ReplaceOptions {}

const PROGRESS: Record<Stage, string> = {
  plan: 'Planning…',
  decide: 'Deciding…',
  generate: 'Generating…',
  validate: 'Validating…',
  repair: 'Repairing…',
};

export function buildCommand(): Command {
  const command = withReplacement(withSource(new Command('generate'), { mayLackFiles: true }))
    .summary('write a template from a dictionary and samples, and prove it')
    .description(
      'Plans the mapping, writes the template, and runs it on the samples and on records derived from them. ' +
        'Only a template that passes is put in structure/. Options are remembered for the source in fhirloom.json.',
    )
    .addHelpText(
      'after',
      examples(
        'generate anc.csv anc-samples.json',
        'generate pnc.csv export.csv --reference anc --timezone Asia/Jakarta',
      ),
    );
  return withProject(withJson(withFindings(command))).action(generate);
}

async function generate(
  dictionary: string | undefined,
  samples: string | undefined,
  options: GenerateOptions,
  command: Command,
): Promise<void> {
  if (isUnattended(options)) return generateUnattended({ dictionary, samples }, options);
  if (dictionary === undefined || samples === undefined) command.error('error: give a dictionary and samples');
  const project = await openProject(options.project, { mayBeNew: true });
  const source = await readSource(project, { ...options, dictionary, samples });
  const onStage = (stage: Stage): void => printLines(process.stderr, [PROGRESS[stage]]);
  const generated = await generateSource(project, source, { onStage });
  const generation = await settleReplacement(project, source, generated, { ...options, mayAsk: false });
  const { findings, proof, mapping, decisions } = generation;
  const ok = passes(findings, options);
  const files = await saveGeneration(project, source, generation, ok);
  const { formatVersion: _, ...validation } = validationReport(ok, findings, proof?.validation, proof?.cycles);
  const { name, target, fromReference } = mapping;
  const resources = proof?.template.resources.length ?? 0;
  const data = { name, target, resources, files, decisions, fromReference, ...validation };
  report({ findings, data, summary: summarise(generation, files) }, options);
}

function summarise({ mapping, decisions, findings, proof }: Generation, files: Partial<SourceFiles>): string[] {
  const headline = files.template ? `Wrote ${files.template}` : `No template was written for ${mapping.name}`;
  const rows = [
    ...(proof
      ? [
          [
            'Resources',
            `${proof.template.resources.length}: ${countBy(proof.template.resources, ({ resourceType }) => resourceType)}`,
          ],
        ]
      : []),
    ...(proof ? validationRows(proof.validation) : []),
    ...(proof?.cycles ? [['Repairs', `${proof.repairs.length}, in ${count(proof.cycles, 'cycle')}`]] : []),
    ...(mapping.fromReference.length > 0
      ? [['Reference', `${count(mapping.fromReference.length, 'habit')} taken over`]]
      : []),
    [
      'Decisions',
      `${describeDecisions(decisions)}${decisions.length > 0 ? `; review them in ${files.decisions}` : ''}`,
    ],
    ['Report', files.report ?? ''],
    ...(files.rejected ? [['Rejected', files.rejected]] : []),
  ];
  return [`${headline}: ${tally(findings)}.`, ...table(rows)];
}
