/** Templates for each target, made and checked through the built command: AU Core with its real packages, and SatuSehat. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { valuesAt } from '../../../src/fhir/paths.js';
import { type Finding, isError } from '../../../src/finding.js';
import { SATUSEHAT_FAULTS, withFault } from '../../../test/support/satusehat-faults.js';
import { parseLines } from '../bundles.js';
import { accountFor, type PublishedRule, type RuleVerdict } from '../satusehat/account.js';
import { NOT_CHECKED } from '../satusehat/exceptions.js';
import { fhirloom, type Measurement, type Suite, unless } from '../suite.js';

const EXAMPLES = join(import.meta.dirname, '../../../dictionaries');
const errorsOf = (stdout: string): Finding[] => JSON.parse(stdout).findings.filter(isError);
const described = ({ path, message }: Finding): string => `${path}: ${message}`;

/** Generates an example and checks its Bundles, whose resources must claim just these profiles. */
function proven(scratch: string, name: string, flags: string[], profiles: string[]): Measurement {
  const samples = join(EXAMPLES, readdirSync(EXAMPLES).find((file) => file.startsWith(`${name}.samples.`)) ?? '');
  const generated = fhirloom(scratch, [
    'generate',
    join(EXAMPLES, `${name}.csv`),
    samples,
    ...flags,
    '--timezone',
    'Asia/Jakarta',
    '--yes',
    '--no-llm',
    '--json',
  ]);
  const file = `${name}.ndjson`;
  fhirloom(scratch, ['convert', name, samples, '--out', file]);
  const checked = fhirloom(scratch, ['check', file, ...flags, '--json']);
  const faults = [generated, checked].flatMap(({ stdout }) => errorsOf(stdout)).map(described);
  const bundles = faults.length > 0 ? [] : parseLines<object>(readFileSync(join(scratch, file), 'utf8'));
  const claimed = new Set(
    bundles
      .flatMap((bundle) => valuesAt(bundle, 'entry.resource.meta.profile'))
      .map((url) => String(url).split('/').at(-1)),
  );
  return {
    claim: `${name} passes generate and check under ${flags[1]}, with ${profiles.join(', ')}`,
    faults: [
      ...faults,
      ...profiles.flatMap((profile) => unless(claimed.has(profile), `no resource claims ${profile}`)),
    ],
  };
}

export const suite: Suite = async ({ data, scratch }) => {
  const packages = (start: string): string[] =>
    readdirSync(join(data, 'au')).flatMap((file) => (file.startsWith(start) ? ['--ig', join(data, 'au', file)] : []));
  const auCore = ['--target', 'au-core', ...packages('hl7.fhir.au.')];
  const healthChecks = [...auCore, ...packages('csiro.')];
  const vitals = [
    'bodyweight',
    'bodyheight',
    'bodytemp',
    'waistcircum',
    'bloodpressure',
    'encounter',
    'organization',
    'location',
  ];
  const idCore = [
    'Composition',
    'Procedure',
    'Practitioner',
    'CarePlan',
    'ClinicalImpression',
    'FamilyMemberHistory',
    'Specimen',
    'CoverageEligibilityResponse',
  ];
  const measurements = [
    proven(
      scratch,
      'health-check',
      auCore,
      vitals.map((name) => `au-core-${name}`),
    ),
    proven(scratch, 'health-check', healthChecks, ['SHCEncounter', 'SHCBodyWeight', 'SHCBloodPressure']),
    proven(scratch, 'condition-review', healthChecks, ['SHCPatchCondition']),
    proven(scratch, 'postnatal', ['--target', 'satusehat'], ['Patient', 'Encounter', 'Observation']),
    proven(scratch, 'hospital-visit', ['--target', 'satusehat'], idCore),
  ];
  return [...measurements, brokenRules(scratch), publishedRules(join(data, 'satusehat', 'rules.json'))];
};

function brokenRules(scratch: string): Measurement {
  const [bundle] = parseLines<object>(readFileSync(join(scratch, 'hospital-visit.ndjson'), 'utf8'));
  const files = SATUSEHAT_FAULTS.map(([, type, damage], position) => {
    writeFileSync(join(scratch, `fault-${position}.json`), JSON.stringify(withFault(bundle, type, damage)));
    return `fault-${position}.json`;
  });
  const errors = errorsOf(fhirloom(scratch, ['check', ...files, '--target', 'satusehat', '--json']).stdout);
  const missed = SATUSEHAT_FAULTS.flatMap(([fault, , , word], position) =>
    unless(
      errors.some((error) => error.file === files[position] && described(error).includes(word)),
      `missed: ${fault}`,
    ),
  );
  return {
    claim: `${files.length - missed.length} of ${files.length} broken SatuSehat rules are caught`,
    faults: missed,
  };
}

function publishedRules(file: string): Measurement {
  const rules: PublishedRule[] = JSON.parse(readFileSync(file, 'utf8'));
  const accounts = rules.map((rule) => ({ ...rule, ...accountFor(rule) }));
  const having = (wanted: RuleVerdict): typeof accounts => accounts.filter(({ verdict }) => verdict === wanted);
  const [errors, warnings, listed] = [having('error'), having('warning'), having('listed')];
  const unknown = NOT_CHECKED.flatMap((group) => group.rules).filter((it) => !rules.some(({ rule }) => rule === it));
  return {
    claim: `Of ${rules.length} published SatuSehat rules, breaking ${errors.length} is an error and ${warnings.length} a warning; ${listed.length} are not checked`,
    faults: [
      ...having('missed').map(
        ({ rule, path, missed }) => `${rule} on ${path}: ${JSON.stringify(missed[0]?.resource ?? 'not tried')}`,
      ),
      ...unknown.map((rule) => `${rule} is listed, and is no published rule`),
    ],
    notes: [
      `A warning: ${warnings.map(({ rule }) => rule).join(', ')}`,
      ...NOT_CHECKED.map(({ reason, rules }) => `${reason}: ${rules.join(', ')}`),
    ],
  };
}
