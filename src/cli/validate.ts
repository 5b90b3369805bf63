import { Command } from 'commander';
import { type Finding, InputError, rejectInput } from '../finding.js';
import { writeJson } from '../project/files.js';
import { openProject, type Project } from '../project/project.js';
import type { StandardsOptions } from '../project/standards.js';
import { readTemplate, templatesInFolder } from '../project/templates.js';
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
  withFindings,
  withJson,
  withPackages,
  withProject,
} from './options.js';
import { type Outcome, passes, report } from './outcome.js';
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
    .argument('<template>', 'a template file, the name of a source in the project, or a folder of templates')
    .argument('[records]', 'records to try it on, as JSON, NDJSON or CSV')
    .option('--target <target>', "hold it to this target, and not to the template's own")
    .option('--fix', 'repair the errors that have only one right repair, and rewrite the file')
    .addHelpText('after', examples('validate structure/anc.json', 'validate structure/anc.json samples.json --fix'));
  return withProject(withJson(withFindings(withAnnotations(withPackages(command))))).action(validate);
}

async function validate(name: string, records: string | undefined, options: ValidateOptions): Promise<void> {
  const project = await openProject(options.project);
  const files = await templatesInFolder(project, name);
  if (!files) return report(await validateOne(project, name, records, options), options);
  if (records !== undefined) {
    const fix = 'Name one template with them, or the folder alone.';
    rejectInput(
      { code: 'usage', message: 'Records are of one form, and the folder may hold many.', fix },
      { file: name },
    );
  }
  const templates: { file: string; ok: boolean; findings: Finding[] }[] = [];
  for (const file of files) {
    const { findings } = await validateOne(project, file, undefined, options).catch((thrown: unknown) => {
      if (thrown instanceof InputError) return thrown;
      throw thrown;
    });
    templates.push({ file, ok: passes(findings, options), findings });
  }
  const summary = [
    `${templates.filter(({ ok }) => ok).length} of ${count(templates.length, 'template')} in ${name} without a failure: ${tally(templates.flatMap(({ findings }) => findings))}.`,
    ...table(templates.map(({ file, ok, findings }) => [file, `${ok ? 'passes' : 'fails'}: ${tally(findings)}`])),
  ];
  const data = { templates: templates.map(({ file, ok }) => ({ file, ok })) };
  report({ findings: templates.flatMap(({ findings }) => findings), data, summary }, options);
}

async function validateOne(
  project: Project,
  name: string,
  records: string | undefined,
  options: ValidateOptions,
): Promise<Outcome> {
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
  return { findings, data: { ...data, repairs }, summary };
}
