import { unique } from '../../collections.js';
import { isPrimitive, isResourceType } from '../../fhir/definitions.js';
import { CORE } from '../../fhir/profiles/canonical.js';
import { coreDefinition } from '../../fhir/profiles/core.js';
import type { DefinitionIndex } from '../../fhir/structure.js';
import { VITAL_SIGN_PROFILES } from '../../fhir/vital-signs.js';
import type { Template } from '../../template/schema.js';
import { readData } from './data.js';
import { runEngine } from './link.js';
import { CORE_FILE, type JobFiles, MAPPING_FILE, UCUM_FILE } from './sandbox/archive.js';

const INDEX = 'r4/index.json';

const wholeIndex = (): DefinitionIndex => JSON.parse(readData(INDEX));
const typeFile = (type: string): string => `r4/types/${type}.json`;
const filesAt = (paths: readonly string[]): JobFiles => Object.fromEntries(paths.map((path) => [path, readData(path)]));

/** The mapping, and the files of data/ that the converter reads for it. It is run once to see which they are. */
export function converterFiles(mapping: string, functions: readonly string[]): JobFiles {
  // Which of these is read depends on the record, and all together are small.
  const paths = new Set([UCUM_FILE, ...(wholeIndex().otherTypes ?? []).filter(isPrimitive).map(typeFile)]);
  const engine = runEngine(['rehearse', ...functions]);
  engine.rehearse((path) => {
    if (path === MAPPING_FILE) return mapping;
    if (path !== INDEX) paths.add(path);
    return readData(path);
  }, engine);
  const files = [...paths].sort().map((path) => [path, withoutInvariants(readData(path))]);
  return withIndex({ [MAPPING_FILE]: mapping, ...Object.fromEntries(files) });
}

/** Only the checker reads them. */
function withoutInvariants(json: string): string {
  return JSON.stringify(JSON.parse(json), (key, value) =>
    key === 'invariants' && Array.isArray(value) ? undefined : value,
  );
}

const urlsIn = (files: JobFiles): Set<string> =>
  new Set(
    Object.values(files)
      .join()
      .match(/(?<=")(https?|urn):[^"|\\]+/g),
  );

/** The index keeps whatever the files name, so that reading one that is not there is an error and not a silence. */
function withIndex({ [INDEX]: _earlier, ...files }: JobFiles): JobFiles {
  const [index, urls] = [wholeIndex(), urlsIn(files)];
  const named = (listed: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(listed).filter(([url]) => urls.has(url)));
  const narrowed = { ...index, valueSets: named(index.valueSets), codeSystems: named(index.codeSystems) };
  return { ...files, [INDEX]: JSON.stringify(narrowed) };
}

/** Adds all that the checker may read for these resources, whatever the record: types, profiles, and their codes. */
export function checkerFiles(given: JobFiles, resources: Template['resources']): JobFiles {
  const index = wholeIndex();
  const types = unique(resources.map(({ resourceType }) => resourceType));
  const files = { ...given, ...filesAt([...(index.otherTypes ?? []), ...types].map(typeFile)) };
  const urls = new Set([
    ...urlsIn({ [MAPPING_FILE]: given[MAPPING_FILE] ?? '' }),
    ...(types.includes('Observation') ? VITAL_SIGN_PROFILES : []),
    ...Object.values(files).flatMap((text) => text.match(/(?<="required","valueSet":")[^"|]+/g) ?? []),
    'http://hl7.org/fhir/ValueSet/all-languages',
  ]);
  const core: Record<string, object> = {};
  for (const url of urls) {
    const [valueSet, codeSystem] = [index.valueSets[url], index.codeSystems[url]];
    const type = url.startsWith(CORE) ? url.slice(CORE.length) : '';
    const listed = filesAt([
      ...(isResourceType(type) ? [typeFile(type)] : []),
      ...(valueSet ? [`r4/value-sets/${valueSet}.json`] : []),
      ...(codeSystem ? [`r4/code-systems/${codeSystem}.json`] : []),
    ]);
    const definitions = ['StructureDefinition', 'ValueSet', 'CodeSystem'].flatMap(
      (kind) => coreDefinition(kind, url) ?? [],
    );
    Object.assign(files, listed);
    for (const definition of definitions) core[`${definition.resourceType} ${url}`] = definition;
    for (const named of urlsIn({ ...listed, [CORE_FILE]: JSON.stringify(definitions) })) urls.add(named);
  }
  return withIndex({ ...files, [CORE_FILE]: JSON.stringify(core) });
}
