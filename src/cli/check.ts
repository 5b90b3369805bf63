import { Command, Option } from 'commander';
import { checkFiles } from '../fhir/check/files.js';
import { operationOutcome } from '../fhir/check/operation-outcome.js';
import { lastSegment } from '../fhir/profiles/canonical.js';
import type { Registry } from '../fhir/profiles/registry.js';
import { rejectInput } from '../finding.js';
import { similarName } from '../input/names.js';
import { openProject } from '../project/project.js';
import { openStandards } from '../project/standards.js';
import { TARGET_NAMES } from '../targets/targets.js';
import { count } from '../wording.js';
import { checkOnThreads, commandChecker } from './check-threads.js';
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
import { EXIT, passes, printJson, report } from './outcome.js';
import { table } from './summary.js';
import { type ThreadFlags, withThreads } from './threads.js';

interface CheckOptions extends ProjectOptions, ReportOptions, ThreadFlags {
  ig?: string[];
  profile?: string[];
  target?: string;
  outcome?: boolean;
}

export function buildCommand(): Command {
  const command = new Command('check')
    .summary('check FHIR resources against R4, profiles and a target')
    .description(
      'Checks any FHIR R4 JSON or NDJSON against R4, the profiles that each resource claims, and those that are ' +
        'asked for. What cannot be checked is said once, as a warning.',
    )
    .argument('<fhir-file...>', 'resources or Bundles, as JSON or NDJSON')
    .option(
      '--profile <url>',
      'a profile for each resource, or for the entries of its type in a Bundle; may be repeated',
      (given: string, earlier: string[] = []) => [...earlier, given],
    )
    .option('--target <target>', `also apply a receiving server's profiles and rules: ${TARGET_NAMES.join(', ')}`)
    .addOption(new Option('--outcome', 'print a FHIR OperationOutcome').conflicts('json'))
    .addHelpText(
      'after',
      examples('check bundles.ndjson --target au-core', 'check patient.json --ig hl7.fhir.au.core#2.0.0 --outcome'),
    );
  return withProject(withJson(withFindings(withThreads(withPackages(command))))).action(check);
}

async function check(files: string[], options: CheckOptions): Promise<void> {
  const { profile: profiles = [] } = options;
  const project = await openProject(options.project);
  const { standards, findings: ofLoading } = await openStandards(project, options);
  const { registry, terminology } = standards;
  for (const url of profiles) requireProfile(url, registry);
  const rules = { checker: commandChecker(standards), registry, terminology, profiles };
  const checked = await checkOnThreads(project, files, options, (ahead) => checkFiles(files, { ...rules, ahead }));
  const { findings: found, resources, invalid, codes } = checked;

  const findings = [...ofLoading, ...found];
  if (options.outcome) {
    printJson(operationOutcome(findings));
    process.exitCode = passes(findings, options) ? EXIT.fine : EXIT.errors;
    return;
  }
  const unchecked = findings.filter(({ code }) => code.endsWith('-unchecked')).length;
  const verdict =
    invalid > 0
      ? `${invalid} of ${count(resources, 'resource')} with errors`
      : `${count(resources, 'resource')} checked`;
  const rows = [['Codes', `${codes.verified} verified, ${codes.wrong} wrong, ${codes.unverified} unverified`]];
  if (unchecked > 0) rows.push(['Not checked', `${count(unchecked, 'thing')}, named in the warnings above`]);
  const summary = [`${verdict}: ${tally(findings)}.`, ...table(rows)];
  report({ findings, data: { resources, invalid, unchecked, codes }, summary }, options);
}

function requireProfile(url: string, registry: Registry): void {
  if (registry.profile(url)) return;
  const known = registry.profiles({ core: true }).map((profile) => profile.url);
  const name = similarName(lastSegment(url), known.map(lastSegment));
  const meant = known.find((one) => lastSegment(one) === name);
  const fix = `${meant ? `Did you mean ${meant}? If not, give` : 'Give'} the package that defines it with --ig.`;
  rejectInput({ code: 'unknown-profile', message: `The profile ${url} is not loaded.`, fix });
}
