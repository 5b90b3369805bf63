/** Distils the names of LOINC, SNOMED CT and CVX that we may ship into the tables that `built-in.ts` reads. */
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Coding } from '../src/fhir/structure.js';
import { SELECTIONS } from '../src/fhir/terminology/built-in.js';
import { formFault } from '../src/fhir/terminology/codes.js';
import { Packer } from '../src/fhir/terminology/releases/packed.js';
import { namesOfDisplay } from '../src/fhir/terminology/semantic-tags.js';
import { LOINC, SNOMED_CT } from '../src/fhir/terminology/systems.js';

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

/**
 * R4's examples that give LOINC terms by their long common names: laboratory reports, blood groups and Apgar scores.
 * Those with a questionnaire or a scale in which a third party has rights are left out, as are those in words of their own.
 */
const EXAMPLES = [
  'Bundle-101',
  'Bundle-72ac8493-52ac-41bd-8d5d-7258c289b5ea',
  'Bundle-ghp',
  'Bundle-report',
  'Bundle-lipids',
  ...['1', '2', '5', '10'].map((minute) => `Observation-${minute}minute-apgar-score`),
  ...['bgpanel', 'bloodgroup', 'f001', 'f202', 'f206', 'map-sitting', 'vitals-panel'].map((id) => `Observation-${id}`),
  'ServiceRequest-ft4',
];

const resourceAt = (path: string) => JSON.parse(readFileSync(createRequire(import.meta.url).resolve(path), 'utf8'));

const expansionOf = (id: string): Named[] =>
  resourceAt(`hl7.fhir.r4.expansions/ValueSet-${id}.json`).expansion.contains;

/** Terms only, since the examples abridge the text of answers. */
function loincTermsIn(json: unknown): Named[] {
  if (typeof json !== 'object' || json === null) return [];
  const { system, code = '', display }: Partial<Coding> = json;
  if (system !== LOINC || !display) return Object.values(json).flatMap(loincTermsIn);
  const isTerm = /^\d/.test(code) && !formFault({ system, code });
  return isTerm ? [{ system, code, display: display.replaceAll('\u200b', '').trim() }] : [];
}

function globalPatientSet(): Named[] {
  const [{ concept }] = resourceAt('hl7.terminology.r4/ValueSet-snomed-intl-gps.json').compose.include;
  return concept.map((listed: Omit<Named, 'system'>) => ({ ...listed, system: SNOMED_CT }));
}

export function distilNames(folder: string): void {
  // SNOMED CT content outside the Global Patient Set needs a licence.
  const others = VALUE_SETS.flatMap(expansionOf).filter(({ system }) => system !== SNOMED_CT);
  const inExamples = EXAMPLES.flatMap((name) => loincTermsIn(resourceAt(`hl7.fhir.r4.examples/${name}.json`)));
  // The last name of a code stands.
  const codings = [...inExamples.reverse(), ...others, ...globalPatientSet()];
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
