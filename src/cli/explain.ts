import { Command } from 'commander';
import { explainField } from '../agent/explain.js';
import { unique } from '../collections.js';
import { labelOfSystem } from '../fhir/terminology/systems.js';
import { error } from '../finding.js';
import { didYouMean } from '../input/names.js';
import { openProject } from '../project/project.js';
import type { Reasons } from '../project/reasons.js';
import { readTemplate } from '../project/templates.js';
import type { Use } from '../template/explain.js';
import { count, listSome, quote } from '../wording.js';
import {
  examples,
  type ProjectOptions,
  type ReportOptions,
  TEMPLATE_ARGUMENT,
  withJson,
  withProject,
} from './options.js';
import { report } from './outcome.js';
import { table } from './summary.js';

export function buildCommand(): Command {
  const command = new Command('explain')
    .summary("show where a field goes and why, or what a finding's code means")
    .description(
      'Follows a source field through a template: its resources, paths, codes and functions, and the basis of each fact. ' +
        "Given only a finding's code, it says what causes that finding and how to fix it.",
    )
    .usage('[options] <template> <field>\n       fhirloom explain [options] <code>')
    .argument(...TEMPLATE_ARGUMENT)
    .argument('[field]', "the field's name, or a part of it that no other field has")
    .addHelpText('after', examples('explain structure/anc.json weight', 'explain unit-assumed'));
  return withProject(withJson(command)).action(
    (name: string, field: string | undefined, options: ProjectOptions & ReportOptions) =>
      field === undefined ? explainCode(name, options, command) : explain(name, field, options),
  );
}

async function explainCode(written: string, options: ReportOptions, command: Command): Promise<void> {
  const { CODES_BY_AREA, helpFor } = await import('../report/finding-codes/table.js');
  // A message shows its code in brackets, which may be copied along.
  const code = written.replace(/^\[(.*)\]$/, '$1');
  const help = helpFor(code);
  if (!help) {
    const nearest = didYouMean(code, Object.values(CODES_BY_AREA).flatMap(Object.keys));
    const cause = `missing required argument 'field', and ${quote(written)} is not the code of a finding.`;
    command.error(`error: ${cause}${nearest ? ` ${nearest}` : ''}`);
  }
  const body = [code, `  Cause: ${help.cause}`, `  Fix:   ${help.fix}`];
  report({ findings: [], data: { code, ...help }, body }, options);
}

async function explain(name: string, wanted: string, options: ProjectOptions & ReportOptions): Promise<void> {
  const project = await openProject(options.project);
  const stored = await readTemplate(project, name);
  const { value: explanation, problem } = await explainField(project, stored, wanted);
  if (problem) {
    const findings = [error(problem, { file: stored.file, field: wanted })];
    return report({ findings, data: { field: wanted, uses: [] } }, options);
  }
  const { field, rows, isRecordKey, skipsWhen, ignored, uses } = explanation;
  const body = [
    field,
    ...rows.map(
      ({ sheet, row, description }) =>
        `  Row ${row} of the ${sheet ? `sheet ${quote(sheet)}` : 'dictionary'}${description && `: ${description}`}`,
    ),
    ...(isRecordKey ? ["  It is part of the record's key, from which the ids derive."] : []),
    ...(skipsWhen ? [`  A record is skipped when ${skipsWhen}.`] : []),
    ...(uses.length === 0 ? [`  It is not sent${ignored ? ': it is ignored on purpose' : ''}.`] : []),
    ...uses.filter(({ isIncidental }) => !isIncidental).flatMap(describeUse),
    ...describeIncidental(uses.filter(({ isIncidental }) => isIncidental)),
    ...describeReasons(explanation),
  ];
  report({ findings: [], data: explanation, body }, options);
}

function describeUse({ resource, resourceType, coding, elements, influences, decides, conditions }: Use): string[] {
  const concept =
    coding && `, ${labelOfSystem(coding.system)} ${coding.code}${coding.display ? ` ${quote(coding.display)}` : ''}`;
  return [
    '',
    `${resource} (${resourceType}${concept ?? ''})`,
    ...elements.map(({ path, unit, required, via, when }) => {
      const route = via.length > 0 ? `, through ${via.join(' → ')}` : '';
      return `  ${path}${unit ? ` in ${unit}` : ''} (${required ? 'required' : 'optional'})${route}${when ? `, when ${when}` : ''}`;
    }),
    ...(influences.length > 0 ? [`  It also settles ${listSome(influences, 8)}.`] : []),
    ...(decides ? ['  It decides whether the resource is sent.'] : []),
    ...conditions.map((condition) => `  The resource is sent only when ${condition}.`),
  ];
}

function describeIncidental(uses: Use[]): string[] {
  if (uses.length === 0) return [];
  const paths = unique(
    uses.flatMap(({ elements, influences }) => [...elements.map(({ path }) => path), ...influences]),
  );
  const roles = [
    paths.length > 0 ? `for ${listSome(paths)}` : [],
    uses.some(({ decides }) => decides) ? 'to decide whether they are sent' : [],
  ];
  return ['', `It is reused in ${count(uses.length, 'other resource')} ${roles.flat().join(', and ')}.`];
}

function describeReasons({ basis, reasons, decisions }: Reasons): string[] {
  const facts = basis.map(({ fact, kind, ground = '' }) => [fact, kind, ground]);
  const lines = [
    // A stored report may have reasons alone.
    ...(facts.length > 0 ? table(facts, '') : reasons),
    ...decisions.map(({ question, answer, by, why }) => `${question} → ${answer} (${by}: ${why})`),
  ];
  return lines.length === 0 ? [] : ['', 'Why:', ...lines.map((line) => `  ${line}`)];
}
