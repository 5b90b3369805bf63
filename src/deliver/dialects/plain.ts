import { deriveUuid } from '../../fhir/identifiers.js';
import { textOf } from '../../input/value.js';
import { isPatient, PatientFinder, type PatientIndex } from '../patients/match.js';
import { type ExactResource, withId, withReferences } from '../resource.js';
import type { FhirClient } from '../server/client.js';
import { transact, type Write } from '../server/transaction.js';
import { idKeyOf, type SubmittedResource } from '../submission.js';
import { type Attempt, type Dialect, mergeWrite } from './dialect.js';
import { patchWrites } from './patch.js';

/** Where an item goes, and what is there now, as far as that matters. */
interface WriteTarget {
  id: string;
  existing?: ExactResource;
}

function registryOf(client: FhirClient): PatientIndex {
  return {
    client,
    keepsIds: true,
    complete: async (found) => found,
    // By birth date alone where there is one: a server's search by name would miss another spelling.
    async namesakes({ names: [name], birthDate }) {
      if (name === undefined) return [];
      return client.search('Patient', birthDate ? { birthdate: birthDate } : { name });
    },
  };
}

async function findDestinations({ client, items, ids }: Attempt): Promise<Map<SubmittedResource, WriteTarget>> {
  const finder = new PatientFinder(registryOf(client));
  const destinations = new Map<SubmittedResource, WriteTarget>();
  const patientIds = new Map<string, string>();
  for (const item of items.filter(isPatient)) {
    const { existing, newId } = await finder.find(item, ids[idKeyOf(item)]);
    const id = newId ?? textOf(existing.id);
    destinations.set(item, { id, existing });
    patientIds.set(item.id, id);
  }
  for (const item of items.filter((other) => !isPatient(other) && !other.patches)) {
    // An episode follows its patient, so two records that turn out to be of one person must share it.
    const parts = item.idParts?.map((part) => patientIds.get(part) ?? part);
    const id = parts ? deriveUuid('parts', ...parts) : item.id;
    destinations.set(item, { id, existing: item.merges ? await client.read(item.type, id) : undefined });
  }
  return destinations;
}

async function store(attempt: Attempt): Promise<void> {
  const destinations = await findDestinations(attempt);
  const addresses = new Map<string, string>();
  const moved = new Map<string, string>();
  for (const [item, { id, existing }] of destinations) {
    for (const reference of [item.fullUrl, `${item.type}/${item.id}`]) {
      addresses.set(reference, `${item.type}/${id}`);
      if (existing || id !== item.id) moved.set(reference, `${item.type}/${id}`);
    }
  }
  const writes = attempt.items.flatMap((item): Write | [] => {
    if (item.patches) return [];
    const { id = item.id, existing } = destinations.get(item) ?? {};
    if (existing && item.merges) return mergeWrite(attempt, item, withReferences(item.json, addresses), existing) ?? [];
    // Without mergeWithExistingData, a Patient that somebody else created is only referred to.
    if (existing && id !== item.id) return [];
    return { item, json: withId(withReferences(item.json, moved), id), address: `${item.type}/${id}` };
  });
  const patches = await patchWrites(attempt.client, attempt.items, ({ json }) => withReferences(json, addresses));
  await transact(attempt.client, [...writes, ...patches]);
  for (const [item, { id }] of destinations) attempt.ids[idKeyOf(item)] = `${item.type}/${id}`;
}

/** Any R4 server that takes a transaction of PUTs under the client's ids. */
export const plainFhir: Dialect = { mediaType: 'application/fhir+json', token: {}, keepsIds: true, store };
