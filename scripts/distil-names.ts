/** Distils the names of LOINC, SNOMED CT and CVX that we may ship into the tables that `built-in.ts` reads. */
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Coding } from '../src/fhir/structure.js';
import { SELECTIONS } from '../src/fhir/terminology/built-in.js';
import { Packer } from '../src/fhir/terminology/releases/packed.js';
import { namesOfDisplay } from '../src/fhir/terminology/semantic-tags.js';
import { SNOMED_CT } from '../src/fhir/terminology/systems.js';

type Named = Required<Coding>;

/** The lists of document types are left out: they hold radiology and survey terms, where third parties have rights. */
const VALUE_SETS = [
  'observation-codes',
  'doc-section-codes',
  'document-classcodes',
  'consent-category',
  'immunization-recommendation-date-criterion',
  'vaccine-code',
];

const resourceAt = (path: string) => JSON.parse(readFileSync(createRequire(import.meta.url).resolve(path), 'utf8'));

const expansionOf = (id: string): Named[] =>
  resourceAt(`hl7.fhir.r4.expansions/ValueSet-${id}.json`).expansion.contains;

function globalPatientSet(): Named[] {
  const [{ concept }] = resourceAt('hl7.terminology.r4/ValueSet-snomed-intl-gps.json').compose.include;
  return concept.map((listed: Omit<Named, 'system'>) => ({ ...listed, system: SNOMED_CT }));
}

export function distilNames(folder: string): void {
  // SNOMED CT content outside the Global Patient Set needs a licence.
  const others = VALUE_SETS.flatMap(expansionOf).filter(({ system }) => system !== SNOMED_CT);
  const codings = [...others, ...globalPatientSet()];
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [system, { file }] of SELECTIONS) {
    const packer = new Packer();
    const displays = new Map(codings.filter((it) => it.system === system).map(({ code, display }) => [code, display]));
    for (const [code, display] of displays) {
      packer.add({ code, names: namesOfDisplay(system, display) });
    }
    writeFileSync(join(folder, file), packer.finish({ system, branches: [], complete: [] }));
  }
}
