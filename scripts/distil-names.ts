/** Distils the LOINC and CVX names in HL7's R4 expansions into the table that `built-in.ts` reads. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Coding } from '../src/fhir/structure.js';
import type { ShippedNames } from '../src/fhir/terminology/built-in.js';
import { CVX, LOINC } from '../src/fhir/terminology/systems.js';

/** The lists of document types are left out: they hold radiology and survey terms, where third parties have rights. */
const VALUE_SETS = [
  'observation-codes',
  'doc-section-codes',
  'document-classcodes',
  'consent-category',
  'immunization-recommendation-date-criterion',
  'vaccine-code',
];

function expansionOf(id: string): Required<Coding>[] {
  const file = createRequire(import.meta.url).resolve(`hl7.fhir.r4.expansions/ValueSet-${id}.json`);
  return JSON.parse(readFileSync(file, 'utf8')).expansion.contains;
}

export function distilNames(folder: string): void {
  const codings = VALUE_SETS.flatMap(expansionOf);
  const displaysIn = (system: string): Record<string, string> =>
    Object.fromEntries(codings.filter((it) => it.system === system).map(({ code, display }) => [code, display]));
  const names: ShippedNames = { [LOINC]: displaysIn(LOINC), [CVX]: displaysIn(CVX) };
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'names.json'), JSON.stringify(names));
}
