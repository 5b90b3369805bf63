import { Command } from 'commander';
import { claudeFor } from '../agent/consult.js';
import { type Plan, planSource } from '../agent/flow.js';
import { previewPlan } from '../agent/preview.js';
import { labelOfSystem } from '../fhir/terminology/systems.js';
import type { MappingReport } from '../plan/report.js';
import { openProject } from '../project/project.js';
import { readSource, type SourceOptions } from '../project/source.js';
import { count } from '../wording.js';
import { withAnnotations } from './annotations.js';
import { type ClaudeOptions, showPrompts, usageRows, withPrompts } from './claude.js';
import { shorten, tally } from './findings.js';
import {
  examples,
  type ProjectOptions,
  type ReportOptions,
  withFindings,
  withJson,
  withProject,
  withSource,
} from './options.js';
import { report } from './outcome.js';
import { table } from './summary.js';

export function buildCommand(): Command {
  const command = withPrompts(withSource(new Command('plan')))
    .summary('show how each field would be mapped, and write nothing')
    .description('Runs only the first step of generate: prints the mapping, and the Questions with their answers.')
    .addHelpText('after', examples('plan anc.csv anc-samples.json', 'plan anc.csv anc-samples.json --json'));
  return withProject(withJson(withFindings(withAnnotations(command)))).action(plan);
}

async function plan(
  dictionary: string,
  samples: string,
  options: SourceOptions & ProjectOptions & ReportOptions & ClaudeOptions,
): Promise<void> {
  const project = await openProject(options.project, { mayBeNew: true });
  const source = await readSource(project, { ...options, dictionary, samples });
  if (options.showPrompts) return showPrompts(project, options, (claude) => planSource(source, { claude }));
  const claude = claudeFor(project, options);
  const planned = await planSource(source, { claude });
  const { decisions } = planned;
  const { mapping, findings } = previewPlan(project, planned);
  const totals = `${count(mapping.fields.length, 'field')} in ${count(mapping.resources.length, 'resource')}`;
  const summary = [
    `${mapping.name}: ${totals}, ${mapping.ignored.length} not sent; ${tally(findings)}.`,
    ...table(usageRows(claude?.usage)),
  ];
  const body = [...describeFields(mapping.fields), ...describeChoices(planned)];
  const data = { mapping, questions: mapping.questions, decisions, claude: claude?.usage ?? null };
  report({ findings, data, body, summary }, options);
}

function describeFields(fields: MappingReport['fields']): string[] {
  const rows = fields.map(({ row, field, type, resourceType, path, coding, unit = '', subject, visit }) => [
    String(row),
    shorten(field, 32),
    type,
    `${resourceType}.${path}`,
    coding ? `${labelOfSystem(coding.system)} ${coding.code}` : '',
    unit,
    [subject, visit].filter(Boolean).join(', '),
  ]);
  return rows.length === 0 ? [] : table([['Row', 'Field', 'Type', 'Goes to', 'Code', 'Unit', 'About'], ...rows], '');
}

function describeChoices({ mapping, decisions }: Plan): string[] {
  const sections = {
    'From the reference template:': mapping.fromReference,
    'Questions:': decisions.map(
      ({ field, question, answer, by }) => `${shorten(field, 32)}: ${question} → ${answer} (${by})`,
    ),
  };
  return Object.entries(sections).flatMap(([title, lines]) =>
    lines.length === 0 ? [] : ['', title, ...lines.map((line) => `  ${line}`)],
  );
}
