import { Command } from 'commander';
import { writeJson } from '../project/files.js';
import { openProject } from '../project/project.js';
import type { StandardsOptions } from '../project/standards.js';
import { readTemplate } from '../project/templates.js';
import { readValidationInput } from '../project/validation-input.js';
import { type Repair, repairUntilValid } from '../repair/repair.js';
import { withResources } from '../template/schema.js';
import { validationReport } from '../validate/report.js';
import { validateTemplate } from '../validate/validate.js';
import { count } from '../wording.js';
import { withAnnotations } from './annotations.js';
import { tally } from './findings.js';
import {
  examples,
  type ProjectOptions,
  type ReportOptions,
  TEMPLATE_ARGUMENT,
  withFindings,
  withJson,
  withPackages,
  withProject,
} from './options.js';
import { passes, report } from './outcome.js';
import { table, validationRows } from './summary.js';

interface ValidateOptions extends ProjectOptions, ReportOptions, StandardsOptions {
  fix?: boolean;
}

export function buildCommand(): Command {
  const command = new Command('validate')
    .summary('check a template, alone or on records')
    .description(
      'Checks a template statically. With records it also converts them, and records derived from them with values ' +
        'missing or wrong, and checks the Bundles in eight layers.',
    )
    .argument(...TEMPLATE_ARGUMENT)
    .argument('[records]', 'records to try it on, as JSON, NDJSON or CSV')
    .option('--target <target>', "hold it to this target, and not to the template's own")
    .option('--fix', 'repair the errors that have only one right repair, and rewrite the file')
    .addHelpText('after', examples('validate structure/anc.json', 'validate structure/anc.json samples.json --fix'));
  return withProject(withJson(withFindings(withAnnotations(withPackages(command))))).action(validate);
}

async function validate(name: string, records: string | undefined, options: ValidateOptions): Promise<void> {
  const project = await openProject(options.project);
  const stored = await readTemplate(project, name);
  const { file, json, template } = stored;
  const { input, findings: ofReading } = await readValidationInput(project, stored, records, options);
  const proof: Repair = options.fix
    ? repairUntilValid(template, input)
    : { template, validation: validateTemplate(template, input), repairs: [], cycles: 0 };
  const { validation, repairs, cycles } = proof;
  if (repairs.length > 0) await writeJson(file, withResources(json, proof.template.resources));

  const findings = [
    ...ofReading,
    ...[...repairs, ...validation.findings].map((finding) => ({ ...finding, file: finding.file ?? file })),
  ];
  const ok = passes(findings, options);
  const { formatVersion: _, ...data } = validationReport(ok, findings, validation, cycles);
  const rows = validationRows(validation);
  if (options.fix) {
    const done = repairs.length > 0 ? `${repairs.length}, in ${count(cycles, 'cycle')}; the file is rewritten` : 'none';
    rows.push(['Repairs', validation.ok ? done : `${done}. The errors above need a person`]);
  }
  const summary = [`${file} ${ok ? 'passes' : 'fails'}: ${tally(findings)}.`, ...table(rows)];
  report({ findings, data: { ...data, repairs }, summary }, options);
}
