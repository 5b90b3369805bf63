import { indexStructureDefinitionBundle, validateResource } from '@medplum/core';
import { readJson } from '@medplum/definitions';
import { checkResource } from '../../src/fhir/check/resource.js';
import { isError, messageOf } from '../../src/finding.js';

export function parseLines<T>(ndjson: string): T[] {
  return ndjson
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** What our R4 checker or Medplum's validator holds against the Bundles. */
export function faultsOfBundles(bundles: readonly object[]): string[] {
  for (const file of ['types', 'resources']) indexStructureDefinitionBundle(readJson(`fhir/r4/profiles-${file}.json`));
  return bundles.flatMap((bundle, position) => {
    const faults = checkResource(bundle)
      .findings.filter(isError)
      .map(({ path, message }) => `${path}: ${message}`);
    try {
      validateResource(bundle as Parameters<typeof validateResource>[0]);
    } catch (thrown) {
      faults.push(`Medplum: ${messageOf(thrown)}`);
    }
    return faults.map((fault) => `Bundle ${position + 1}: ${fault}`);
  });
}
