import type { Resource } from '../../../fhir/check/checker.js';
import { valuesAt } from '../../../fhir/paths.js';
import type { Finding } from '../../../finding.js';
import { quote } from '../../../wording.js';
import { NIK } from '../../national/indonesia.js';
import { IDENTIFIER_KINDS, KEMKES, SYS_IDS, VISIT_SERIES } from '../systems.js';
import { broken, textsAt, tolerated, unless } from './faults.js';

const ORGANIZATION_ID = '<organization id>';

/** The system of each type's identifier. */
const SYSTEMS: Record<string, string[]> = {
  ...Object.fromEntries(
    Object.entries({ ...IDENTIFIER_KINDS, Location: 'location', Organization: 'organization' }).map(([type, kind]) => [
      type,
      [`${SYS_IDS}${kind}/${ORGANIZATION_ID}`],
    ]),
  ),
  DiagnosticReport: ['lab', 'rad'].map((kind) => `${SYS_IDS}diagnostic/${ORGANIZATION_ID}/${kind}`),
  ClaimResponse: ['claim-number', 'claim-batch-number'].map((kind) => `${SYS_IDS}${kind}/${ORGANIZATION_ID}`),
  PractitionerRole: ['https://fhir.kemkes.go.id/id/sip-number'],
};
const ALL_SYSTEMS = Object.values(SYSTEMS).flat();

/** The server has taken these with no identifier in the right system. */
const UNENFORCED = ['ServiceRequest', 'Location'];

const pairsOf = (resource: Resource): [system: string, value: string][] =>
  valuesAt(resource, 'identifier').map((identifier) => [
    textsAt(identifier, 'system')[0] ?? '',
    textsAt(identifier, 'value')[0] ?? '',
  ]);

function fits(system: string, wanted: readonly string[]): boolean {
  const [kind, organization, ...rest] = system.startsWith(SYS_IDS) ? system.slice(SYS_IDS.length).split('/') : [];
  const general = organization ? SYS_IDS + [kind, ORGANIZATION_ID, ...rest].join('/') : system;
  // Programmes such as sitb have kinds of their own, but one resource type's kind does not fit another.
  return wanted.includes(general) || (Boolean(organization) && rest.length === 0 && !ALL_SYSTEMS.includes(general));
}

export function identifierFaults(resource: Resource): Finding[] {
  const { resourceType } = resource;
  const wanted = SYSTEMS[resourceType];
  if (wanted === undefined) return [];
  const pairs = pairsOf(resource);
  return pairs.flatMap(([system, value], index) => {
    const path = `${resourceType}.identifier[${index}]`;
    const series = resourceType === 'Encounter' && VISIT_SERIES.find((known) => known.system === system);
    if (series) {
      const fix = `Use one of ${series.values.join(', ')}.`;
      return unless(series.values.includes(value), () =>
        broken(path, `The visit number ${quote(value)} is reportedly refused.`, fix),
      );
    }
    // A prescription also says who pays for it.
    if (resourceType === 'MedicationDispense' && system.startsWith(KEMKES)) return [];
    const report = UNENFORCED.includes(resourceType) ? tolerated : broken;
    return unless(fits(system, wanted), () =>
      report(path, `SatuSehat asks for an identifier in ${wanted.join(' or ')}.`),
    );
  });
}

/** A patient without a NIK can still be found by name, but not one whose NIK stands in another system. */
export function misplacedNik(patient: Resource): Finding[] {
  const pairs = pairsOf(patient);
  if (pairs.some(([system]) => system === NIK.system || system === NIK.mother.system)) return [];
  const isMisplaced = pairs.some(
    ([system, value]) => /\bnik\b/i.test(system) || (NIK.isWhole(value) && !/\bkk\b/i.test(system)),
  );
  return unless(!isMisplaced, () =>
    broken(
      'Patient.identifier',
      `A NIK belongs in ${NIK.system}, and a newborn's mother's in ${NIK.mother.system}. A family card's number needs a system that says "kk".`,
    ),
  );
}
