import { Command, InvalidArgumentError } from 'commander';
import { readReceipt, writeExport } from '../export/folder.js';
import { exportToOpenFn } from '../export/openfn/openfn.js';
import { type Finding, info } from '../finding.js';
import { openProject } from '../project/project.js';
import { readTemplate } from '../project/templates.js';
import { tally } from './findings.js';
import {
  examples,
  type ProjectOptions,
  type ReportOptions,
  TEMPLATE_ARGUMENT,
  withFindings,
  withJson,
  withProject,
} from './options.js';
import { passes, report } from './outcome.js';

interface OpenFnOptions extends ProjectOptions, ReportOptions {
  out: string;
  credential?: string;
  owner?: string;
  force?: boolean;
}

const DEFAULT_CREDENTIAL = 'fhir-server';
const UNKNOWN_OWNER = 'owner@example.org';

const OWNER_NOTE = info({
  code: 'no-credential-owner',
  message: `project.yaml gives ${UNKNOWN_OWNER} as the owner of the credential.`,
  fix: 'Before you deploy, export with --owner and the email address of the OpenFn user who holds it.',
});

function matching(pattern: RegExp, expected: string): (given: string) => string {
  return (given) => {
    if (!pattern.test(given)) throw new InvalidArgumentError(`Expected ${expected}.`);
    return given;
  };
}

export function buildCommand(): Command {
  const openFn = new Command('openfn')
    .summary('write an OpenFn project that converts records and uploads them')
    .description(
      'Writes project.yaml, workflow.json and jobs/. A record that is posted to the webhook becomes the Bundle ' +
        'that convert gives, and is uploaded to a FHIR server.',
    )
    .argument(...TEMPLATE_ARGUMENT)
    .requiredOption('--out <dir>', 'the folder to write to', matching(/./, 'a folder'))
    .option(
      '--credential <name>',
      `the name of the FHIR server's credential in OpenFn (default: ${DEFAULT_CREDENTIAL})`,
      matching(/^\S(.*\S)?$/, 'a name'),
    )
    .option('--owner <email>', 'the OpenFn user who holds it', matching(/^[^\s@]+@[^\s@]+$/, 'an email address'))
    .option('--force', 'replace files that were edited')
    .addHelpText('after', examples('export openfn anc --out openfn --owner admin@example.org'));
  return new Command('export')
    .summary('run a template on another platform')
    .description('Writes a template as a project of another platform.')
    .addCommand(withProject(withJson(withFindings(openFn))).action(exportOpenFn));
}

async function exportOpenFn(name: string, options: OpenFnOptions): Promise<void> {
  const { out, force } = options;
  const project = await openProject(options.project);
  const { template, file } = await readTemplate(project, name);
  const last = await readReceipt(out);
  const credential = options.credential ?? last.options.credential ?? DEFAULT_CREDENTIAL;
  const owner = options.owner ?? last.options.owner ?? UNKNOWN_OWNER;
  const { files, findings: faults } = exportToOpenFn(template, project.environment, { name: credential, owner });
  const findings: Finding[] = [...project.findings, ...faults.map((fault) => ({ ...fault, file }))];
  const { written = [], findings: objections = [] } =
    files && passes(findings, options)
      ? await writeExport(out, files, { last, options: { credential, owner }, force })
      : {};
  findings.push(...objections, ...(written.length > 0 && owner === UNKNOWN_OWNER ? [OWNER_NOTE] : []));
  const body = written.length > 0 ? ['Wrote', ...written.map((path) => `  ${path}`)] : [];
  const summary = [`${written.length > 0 ? 'Exported' : 'Nothing was exported'}: ${tally(findings)}.`];
  report({ findings, data: { name: template.name, files: written }, body, summary }, options);
}
