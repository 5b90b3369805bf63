/** R4's own examples, flattened into tables and converted back. They come with the npm package, not from the data folder. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { parse } from 'lossless-json';
import { groupBy } from '../../../src/collections.js';
import { sharedId } from '../../../src/fhir/identifiers.js';
import { csvCell } from '../../../src/input/csv-text.js';
import { flatten, ID_SYSTEM, type Leaf, leavesOf, targetOf } from '../flatten.js';
import { fhirloom, type Measurement, type Suite, unless } from '../suite.js';

const TYPES = [
  'Patient',
  'Practitioner',
  'Organization',
  'Location',
  'Encounter',
  'Condition',
  'Observation',
  'Procedure',
  'Immunization',
  'AllergyIntolerance',
  'RelatedPerson',
];
/** The share of elements that must come back. Contained resources and two refused examples hold 6% of the Observations'. */
const goalFor = (type: string): number => (type === 'Observation' ? 0.92 : 0.95);
const EXAMPLES = dirname(createRequire(import.meta.url).resolve('hl7.fhir.r4.examples/package.json'));

type Resource = { resourceType: string; id: string };

export const suite: Suite = async ({ scratch }) => TYPES.map((type) => measure(type, scratch));

function csvOf(rows: readonly Record<string, string>[]): string {
  const header = [...new Set(rows.flatMap(Object.keys))];
  return [header, ...rows.map((row) => header.map((column) => row[column] ?? ''))]
    .map((cells) => `${cells.map(csvCell)}\n`)
    .join('');
}

/** A reference is back when it points to the shared resource of that type and id. */
function expectedAt(leaf: Leaf): string {
  const [type, id = ''] = targetOf(leaf);
  return type ? `${type}/${sharedId(type, ID_SYSTEM, id)}` : leaf.text;
}

/** R4 has two ways to write UTC. */
const inOneNotation = (text: string): string => text.replace(/(?<=^\d{4}-.*T[\d:.]+)Z$/, '+00:00');

function measure(type: string, scratch: string): Measurement {
  const files = readdirSync(EXAMPLES).filter((file) => file.startsWith(`${type}-`));
  const examples = files.sort().map((file) => parse(readFileSync(join(EXAMPLES, file), 'utf8')) as Resource);
  const { dictionary, records } = flatten(type, examples);
  writeFileSync(join(scratch, `${type}.csv`), csvOf(dictionary));
  writeFileSync(join(scratch, `${type}.json`), JSON.stringify(records));
  const project = ['--project', type];
  const generated = fhirloom(scratch, ['generate', `${type}.csv`, `${type}.json`, ...project, '--yes', '--no-llm']);
  if (generated.status !== 0) {
    const faults = `${generated.stdout}${generated.stderr}`.split('\n').filter((line) => /^error|^\s+at /.test(line));
    return { claim: `${type} gives a template`, faults: faults.length > 0 ? faults : ['no template'] };
  }
  const { stdout } = fhirloom(scratch, ['convert', type, `${type}.json`, ...project]);
  const bundles = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => parse(line) as { entry: { resource: Resource }[] });
  const made = bundles.flatMap(({ entry }) => entry.map(({ resource }) => resource));
  const results = examples.flatMap((example) => {
    const back = made.find(({ resourceType, id }) => resourceType === type && id === example.id);
    const found = new Map((back ? leavesOf(back) : []).map(({ path, text }) => [path, text]));
    return leavesOf(example).map((leaf) => ({
      ...leaf,
      isRefused: !back,
      isBack: inOneNotation(found.get(leaf.path) ?? '') === inOneNotation(expectedAt(leaf)),
    }));
  });
  const lost = results.filter(({ isBack }) => !isBack);
  const kinds = groupBy(lost, ({ path, isRefused }) =>
    isRefused ? 'in a refused record' : path.replace(/^contained.*/, 'contained').replace(/\[\d+\]|\(.*?\)/g, ''),
  );
  const share = 1 - lost.length / results.length;
  return {
    claim: `${type}: ${results.length - lost.length} of ${results.length} elements of ${examples.length} examples come back (${(share * 100).toFixed(1)}%)`,
    faults: unless(share >= goalFor(type), `that is under ${goalFor(type) * 100}%`),
    notes: [...kinds]
      .sort(([, a], [, b]) => b.length - a.length)
      .slice(0, 8)
      .map(([kind, alike]) => `${alike.length}: ${kind}`),
  };
}
