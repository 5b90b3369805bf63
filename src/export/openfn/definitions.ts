import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { isPrimitive } from '../../fhir/definitions.js';
import type { DefinitionIndex } from '../../fhir/structure.js';
import type * as Engine from './sandbox/engine.js';

const DATA = new URL('../../../data/', import.meta.url);
const INDEX = 'r4/index.json';

export const readData = (path: string): string => readFileSync(new URL(path, DATA), 'utf8');

/** The files of data/ that the engine reads for a mapping, by their path. It is run once to see which they are. */
export function definitionsFor(engine: string, mapping: string): Map<string, string> {
  const { rehearse }: typeof Engine = runInNewContext(`(() => {${engine}})()`, {}, { filename: 'engine.js' });
  const files = new Map<string, string>();
  const keep = (path: string): string => {
    const text = files.get(path) ?? withoutInvariants(readData(path));
    files.set(path, text);
    return text;
  };
  rehearse(mapping, keep);
  // Which of these is read depends on the record, and all together are small.
  const index: DefinitionIndex = JSON.parse(readData(INDEX));
  for (const type of (index.otherTypes ?? []).filter(isPrimitive)) keep(`r4/types/${type}.json`);
  files.delete(INDEX);
  files.set(INDEX, JSON.stringify(narrowed(index, [mapping, ...files.values()].join())));
  return new Map([...files].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Only the checker reads them. */
function withoutInvariants(json: string): string {
  return JSON.stringify(JSON.parse(json), (key, value) =>
    key === 'invariants' && Array.isArray(value) ? undefined : value,
  );
}

/** It keeps whatever the mapping and the other files name, so that reading one that is not there is an error and not a silence. */
function narrowed(index: DefinitionIndex, others: string): DefinitionIndex {
  const named = (files: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(files).filter(([url]) => others.includes(JSON.stringify(url))));
  return { ...index, valueSets: named(index.valueSets), codeSystems: named(index.codeSystems) };
}
