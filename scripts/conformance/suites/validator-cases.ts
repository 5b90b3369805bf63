/** The cases of FHIR/fhir-test-cases, against what HL7's Java validator says of them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Finding, isError } from '../../../src/finding.js';
import { fhirloom, type Suite } from '../suite.js';

interface Case {
  name: string;
  file: string;
  load: string[];
  profile: string | null;
  outcome: string;
}

interface Issue {
  severity: string;
  expression?: string[];
  details: { text: string };
}

const ENOUGH = 52;

/** What the Java validator says, and the findings of ours that say the same. The first match counts. */
const REASONS: [says: RegExp, codes: string[]][] = [
  [/^Error parsing JSON/, ['invalid-json']],
  [/^Unrecognized property|^The property '.*' is invalid/, ['unknown-element']],
  [/must be a JSON Array/, ['wrong-cardinality']],
  [/^Array cannot be empty/, ['empty-element']],
  [/not a valid|^Invalid Resource id|longer than permitted/i, ['invalid-value']],
  [/Attachment Size/, ['attachment-mismatch']],
  [/value set|ValueSet/, ['code-not-allowed']],
  [/allows for the type|^The type of element/, ['wrong-type']],
  [/a matching slice is required/, ['missing-slice']],
  [/minimum required/, ['missing-element']],
  [/max allowed/, ['too-many']],
  [/slicing is CLOSED/, ['no-matching-slice', 'too-many']],
  [/fixed value/, ['fixed-value']],
  [/(min|max)Value/, ['out-of-range']],
  [/^Constraint failed/, ['invariant']],
  [/^The extension .* could not be found/, ['unknown-extension']],
  [/^Unable to resolve the profile|but expected one of \(\[\]\)/, ['unknown-profile']],
  [/^Can't find .* in the bundle|matches for fragment/, ['invalid-narrative']],
];

/** The Java validator's location, written as ours. */
const locationOf = ({ expression: [path = ''] = [] }: Issue): string =>
  path
    .replace(/\/\*.*?\*\//g, '')
    .replace(/\.ofType\((.)(\w*)\)/g, (_, first: string, rest: string) => first.toUpperCase() + rest);

/** The same kind of fault, on the same element or on one that holds it. A missing element or slice must be the same. */
function agrees(issue: Issue, { code, path = '', message }: Finding): boolean {
  const { text } = issue.details;
  const theirs = locationOf(issue);
  const named = /^(?:Slice ')?([A-Z]\w+\.[\w.:[\]]+?)(?:'?: )/.exec(text)?.[1] ?? /failed: ([\w-]+)/.exec(text)?.[1];
  const isSameKind = REASONS.find(([says]) => says.test(text))?.[1].includes(code) ?? false;
  return isSameKind && (path.startsWith(theirs) || theirs.startsWith(path)) && message.includes(named ?? '');
}

function disagreements(folder: string, { name, file, load, profile, outcome }: Case): string[] {
  const args = [...load.flatMap((definition) => ['--ig', definition]), ...(profile ? ['--profile', profile] : [])];
  const { findings }: { findings: Finding[] } = JSON.parse(fhirloom(folder, ['check', file, ...args, '--json']).stdout);
  const { issue = [] }: { issue?: Issue[] } = JSON.parse(readFileSync(join(folder, outcome), 'utf8'));
  const theirs = issue.filter(({ severity }) => severity === 'error' || severity === 'fatal');
  const ours = findings.filter(isError);
  return [
    ...theirs.filter((one) => !ours.some((our) => agrees(one, our))).map(({ details }) => `missed: ${details.text}`),
    ...ours
      .filter((our) => !theirs.some((one) => agrees(one, our)))
      .map((our) => `only ours: ${our.path}: ${our.message}`),
  ].map((line) => `${name}: ${line}`);
}

export const suite: Suite = async ({ data }) => {
  const folder = join(data, 'validator-cases');
  const cases: Case[] = JSON.parse(readFileSync(join(folder, 'cases.json'), 'utf8'));
  const results = cases.map((one) => disagreements(folder, one));
  const agreed = results.filter((lines) => lines.length === 0).length;
  const claim = `${agreed} of ${cases.length} cases have the Java validator's errors, of the same kinds at the same places, and no others`;
  return [agreed >= ENOUGH ? { claim, faults: [], notes: results.flat() } : { claim, faults: results.flat() }];
};
