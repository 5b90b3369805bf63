import { remember, unique } from '../../collections.js';
import { RESOURCE_TRAITS, subjectElement } from '../../fhir/resource-types.js';
import { listOf, textOf } from '../../input/value.js';
import { isStranger, personIn } from '../patients/person.js';
import type { ExactResource } from '../resource.js';
import { addressOf, referencesIn, subjectOf, typeIn } from '../resource.js';
import type { Attempt } from './attempt.js';
import { isLabel } from './label.js';
import { formerItem } from './leftovers.js';
import { isRetracted, retracted } from './retraction.js';
import { authorsOf } from './share.js';
import type { ElementValue } from './stamp.js';
import { knownAs, templateMark, valuesOf, WITHDRAWN } from './stamp.js';

/** The rules for a Patient or an episode that fhirloom created, and that the last record has let go of. */

const ORPHAN_TYPES = ['EpisodeOfCare', 'Patient'];

export const mayBeOrphaned = (address: string): boolean => ORPHAN_TYPES.includes(typeIn(address));

/** All that the server has of a patient, in the types that matter. Nothing when it will not say. */
export async function chartOf({ view, outline }: Attempt, patient: string): Promise<ExactResource[] | undefined> {
  const ours = Object.keys(outline.elements);
  const types = unique([...ours, ...Object.keys(RESOURCE_TRAITS)]).filter(subjectElement);
  const found = await Promise.all(types.map((type) => view.about(type, patient)));
  if (types.some((type, at) => !found[at] && ours.includes(type))) return undefined;
  return found.flatMap((resources) => resources ?? []);
}

/** Whether every value of a resource comes from this template. */
function isAllOurs(attempt: Attempt, stored: ExactResource): boolean {
  const authors = authorsOf(attempt, stored);
  const isOurs = (value: ElementValue): boolean =>
    isLabel(value.value) ||
    authors.get(knownAs(value, authors) ?? '')?.startsWith(templateMark(attempt.outline.name)) === true;
  return valuesOf(stored).every(isOurs);
}

/** Retracts them, so that a mistyped number leaves no false Patient in the way of its owner. */
export async function planOrphans(
  attempt: Attempt,
  current: ReadonlySet<string | undefined>,
  found: readonly ExactResource[],
): Promise<void> {
  const { writes, ids, outline, view, kept = {} } = attempt;
  const isCandidate = (address: string): boolean => mayBeOrphaned(address) && !current.has(address);
  const earlier = [...Object.values(ids), ...found.map(addressOf)];
  const addresses = unique([
    ...writes.flatMap(({ stored }) => (stored ? referencesIn(stored) : [])),
    ...earlier.filter((address) => outline.tracksPatients || typeIn(address) !== 'Patient'),
  ]).filter(isCandidate);
  const copies = (await Promise.all(addresses.map((address) => view.read(address)))).filter(
    (copy) => copy !== undefined,
  );
  // The source may give the same ids for the true owner of a number.
  const isMistaken = (patient: ExactResource): boolean =>
    isStranger({ names: [], identifiers: [], ...kept[addressOf(patient)] }, personIn(patient));
  const mistaken = copies.filter((copy) => copy.resourceType === 'Patient' && isMistaken(copy)).map(addressOf);
  const isKept = (copy: ExactResource): boolean =>
    addressOf(copy) in kept && !mistaken.includes(subjectOf(copy) ?? addressOf(copy));
  const candidates = copies
    .filter((copy) => !isRetracted(copy) && !isKept(copy) && isAllOurs(attempt, copy))
    .sort((a, b) => ORPHAN_TYPES.indexOf(textOf(a.resourceType)) - ORPHAN_TYPES.indexOf(textOf(b.resourceType)));

  const charts = new Map<string, Promise<ExactResource[] | undefined>>();
  for (const stored of candidates) {
    const address = addressOf(stored);
    const patient = subjectOf(stored) ?? address;
    const chart = await remember(charts, patient, () => chartOf(attempt, patient));
    const afterwards = chart?.map((it) => writes.find((write) => write.address === addressOf(it))?.resource ?? it);
    const resource = retracted(stored);
    if (!resource || !afterwards || afterwards.some((it) => !isRetracted(it) && referencesIn(it).includes(address)))
      continue;
    // Its numbers may be somebody else's, so no search may find it by them.
    const labels = listOf(resource.identifier).filter(isLabel);
    const unnumbered = { ...resource, identifier: labels.length > 0 ? labels : undefined };
    writes.push({
      item: formerItem(stored),
      address,
      stored,
      change: 'retracted',
      resource: stored.resourceType === 'Patient' ? unnumbered : resource,
      stamp: WITHDRAWN,
      account: () => ({}),
    });
  }
}
