import { validateResource } from '@medplum/core';
import { readJson } from '@medplum/definitions';
import { bundleText, compileConverter } from '../../dist/convert/converter.js';
import { createChecker } from '../../dist/fhir/check/checker.js';
import { isError } from '../../dist/finding.js';
import { toRecord } from '../../dist/input/record.js';
import type { Example } from '../example.js';
import { loadMedplum } from '../medplum.js';
import { type Runner, race } from '../race.js';
import { recordsFor } from '../records.js';
import { atLeast, row, type Table } from '../table.js';

const RECORDS = 6;
const ROUNDS = 5;
const PROFILE = 'http://hl7.org/fhir/StructureDefinition/vitalsigns';

type Resource = Parameters<typeof validateResource>[0];
type Accepts = (resource: Resource) => boolean;

function medplum(profileUrl?: string): Accepts {
  const definitions: { resource: { url?: string } }[] = readJson('fhir/r4/profiles-others.json').entry;
  const profile = profileUrl && definitions.find(({ resource }) => resource.url === profileUrl)?.resource;
  const options = profile ? ({ profile } as Parameters<typeof validateResource>[1]) : undefined;
  return (resource) => {
    try {
      validateResource(resource, options);
      return true;
    } catch {
      return false;
    }
  };
}

function fhirloom(...profiles: string[]): Accepts {
  const checker = createChecker();
  return (resource) => !checker.check(resource, profiles).findings.some(isError);
}

/** `accepts` must pass every resource, and fail the broken one. A fast checker goes round more often. */
function checking(name: string, accepts: Accepts, resources: Resource[], broken: object, laps: number): Runner {
  if (accepts(broken as Resource)) throw new Error(`${name} passes a broken resource.`);
  const run = (): void => {
    for (let lap = 0; lap < laps; lap++)
      if (!resources.every(accepts)) throw new Error(`${name} fails a valid resource.`);
  };
  return { name, amount: resources.length * laps, run };
}

export async function measure({ program, options }: Example): Promise<Table> {
  loadMedplum();
  const convert = compileConverter(program, options);
  const all: Resource[] = [...recordsFor(program, RECORDS)]
    .flatMap((record) => JSON.parse(bundleText(convert(toRecord(record)).entries ?? [])).entry)
    .map(({ resource }) => resource);
  const vitalSigns = all.filter((resource) => /"vital-signs".*"effectiveDateTime"/.test(JSON.stringify(resource)));
  const [first] = vitalSigns;
  const invalid = { ...first, status: undefined };
  const outsideProfile = { ...first, code: { text: 'Any' }, category: undefined };
  const [theirs, ours, theirsProfiled, oursProfiled] = await race(ROUNDS, [
    checking('Medplum, base R4', medplum(), all, invalid, 1),
    checking('fhirloom, base R4', fhirloom(), all, invalid, 10),
    checking('Medplum, with the profile', medplum(PROFILE), vitalSigns, outsideProfile, 1),
    checking('fhirloom, with the profile', fhirloom(PROFILE), vitalSigns, outsideProfile, 30),
  ]);
  return {
    header: ['Checker', 'ms a resource', 'Times as fast', 'Target'],
    rows: [
      row(theirs, 1),
      row(ours, theirs.median / ours.median, (ratio) => atLeast(ratio, 5)),
      row(theirsProfiled, 1),
      row(oursProfiled, theirsProfiled.median / oursProfiled.median, (ratio) => atLeast(ratio, 50)),
    ],
  };
}
