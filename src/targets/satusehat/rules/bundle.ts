import { groupBy } from '../../../collections.js';
import type { Resource } from '../../../fhir/check/checker.js';
import { isUuid } from '../../../fhir/identifiers.js';
import { valuesAt } from '../../../fhir/paths.js';
import type { Finding } from '../../../finding.js';
import { referenceFaults } from './elements.js';
import { broken, textsAt, unless } from './faults.js';

interface LocatedEntry {
  url?: string;
  method?: string;
  resource: Resource;
  path: string;
}

const URN = 'urn:uuid:';

function entryFaults({ url = '', method, resource, path }: LocatedEntry): Finding[] {
  const isNamed = method === undefined || (url.startsWith(URN) && isUuid(url.slice(URN.length).toLowerCase()));
  return [
    ...unless(isNamed, () => broken(`${path}.fullUrl`, `SatuSehat requires a fullUrl of ${URN} and a UUID.`)),
    ...unless(resource.resourceType !== 'Bundle', () =>
      broken(`${path}.resource`, 'SatuSehat takes no Bundle inside another.'),
    ),
  ];
}

function secondEpisodes(entries: readonly LocatedEntry[]): Finding[] {
  const active = entries.filter(
    ({ resource }) => resource.resourceType === 'EpisodeOfCare' && resource.status === 'active',
  );
  const alike = groupBy(
    active,
    ({ resource }) => `${textsAt(resource, 'patient.reference')} ${textsAt(resource, 'type.coding.code')}`,
  );
  return [...alike.values()]
    .flatMap((episodes) => episodes.slice(1))
    .map(({ path }) =>
      broken(`${path}.resource`, 'A second active EpisodeOfCare of one type for a patient is reportedly refused.'),
    );
}

export function bundleFaults(bundle: Resource): Finding[] {
  const entries = valuesAt(bundle, 'entry').flatMap((entry, index): LocatedEntry[] => {
    const [[url], [method]] = [textsAt(entry, 'fullUrl'), textsAt(entry, 'request.method')];
    const [resource] = valuesAt(entry, 'resource') as Resource[];
    return resource ? [{ url, method, resource, path: `Bundle.entry[${index}]` }] : [];
  });
  // Only the Bundle shows what a urn:uuid points to.
  const types = new Map(entries.map(({ url, resource }) => [url, resource.resourceType]));
  const misdirected = entries.flatMap(({ resource, path }) =>
    referenceFaults(resource, (reference) => types.get(reference)).map((finding) => ({
      ...finding,
      path: finding.path?.replace(resource.resourceType, `${path}.resource`),
    })),
  );
  return [...entries.flatMap(entryFaults), ...secondEpisodes(entries), ...misdirected];
}
