/** The upload to a server that gives the ids itself, and whose Patients exist before any Bundle. */
import { motherIdOf, personIn } from '../../../../deliver/patients/person.js';
import {
  addressOf,
  type ExactResource,
  formatResource,
  objectsAt,
  parseResource,
  textAt,
  textsAt,
  withReferences,
} from '../../../../deliver/resource.js';
import { textOf, type Value } from '../../../../input/value.js';
import { SERVER_FILE } from '../archive.js';
import { unpack } from '../pack.js';
import { type AdaptorCredential, type AdaptorRequest, complaintIn, JobConnection } from './connection.js';
import { counterpartOf, linksIn, targetOf } from './counterparts.js';
import { placePatient } from './patients.js';
import { hold, type SettledIds, type Upload } from './settling.js';

interface UploadState {
  configuration?: AdaptorCredential;
  settle?: SettledIds;
  data?: unknown;
}

interface BundleEntry {
  fullUrl: string;
  resource: ExactResource;
  request: { method: string; url: string };
}

/** A reference in the Bundle → the `Type/id` on the server. */
type Addresses = Map<string, string>;

const placed = ({ resource }: BundleEntry, addresses: Addresses): ExactResource =>
  parseResource(withReferences(formatResource(resource), addresses));

function note({ fullUrl, resource }: BundleEntry, address: string, addresses: Addresses): void {
  addresses.set(fullUrl, address).set(addressOf(resource), address);
}

async function placePatients(entries: readonly BundleEntry[], addresses: Addresses, upload: Upload): Promise<void> {
  const isBaby = ({ resource }: BundleEntry): number => Number(motherIdOf(personIn(resource)) !== undefined);
  const patients = entries.filter(({ resource }) => resource.resourceType === 'Patient');
  for (const entry of patients.sort((a, b) => isBaby(a) - isBaby(b))) {
    const address = await placePatient(placed(entry, addresses), upload);
    if ([...addresses.values()].includes(address))
      hold(addressOf(entry.resource), `Two people of this record would both be ${address}`, [], true);
    note(entry, address, addresses);
  }
}

async function placeShared(entries: readonly BundleEntry[], addresses: Addresses, upload: Upload): Promise<void> {
  for (const { fullUrl, resource } of entries) {
    if (!addresses.has(fullUrl)) addresses.set(addressOf(resource), fullUrl);
  }
  for (const [address, identifier] of entries.flatMap(({ resource }) => linksIn(resource))) {
    if (!addresses.has(address)) addresses.set(address, await targetOf(address, identifier, upload));
  }
  for (const entry of entries.filter(({ fullUrl, request }) => !addresses.has(fullUrl) && request.method === 'PUT')) {
    const existing = await counterpartOf(placed(entry, addresses), upload);
    if (!existing) continue;
    note(entry, addressOf(existing), addresses);
    if (existing.status !== entry.resource.status)
      console.warn(
        `${addressOf(existing)} stays ${existing.status} on the server, and the record says ${entry.resource.status}.`,
      );
  }
}

function posted(entry: BundleEntry, addresses: Addresses): ExactResource {
  const { id: _id, ...resource } = placed(entry, addresses);
  const request =
    entry.request.method === 'PUT' ? { method: 'POST', url: textOf(resource.resourceType) } : entry.request;
  return { fullUrl: entry.fullUrl, resource, request };
}

async function transact(entry: ExactResource[], { connection }: Upload): Promise<Value> {
  const { title } = connection.server;
  const reply = await connection.post('', formatResource({ resourceType: 'Bundle', type: 'transaction', entry }));
  if (textsAt(reply.json, 'issue.code').includes('duplicate')) {
    throw new Error(
      `${title} holds this record or a part of it already, and has taken nothing of this version: ${complaintIn(reply)}. ` +
        'Send a correction with fhirloom run.',
    );
  }
  if (reply.status >= 500) throw new Error(`${title} failed (${reply.status}), and may have stored the record.`);
  if (reply.status >= 300) throw new Error(`${title} refused the record: ${complaintIn(reply)}`);
  const stored = objectsAt(reply.json, 'entry.response').filter((it) => /^2\d\d/.test(textAt(it, 'status') ?? ''));
  if (stored.length !== entry.length)
    throw new Error(`${title} confirmed ${stored.length} of ${entry.length} entries.`);
  return reply.json;
}

/** Sends a converted Bundle, given as text, and leaves the reply in `state.data`. */
export async function upload(
  state: UploadState,
  bundle: string,
  archive: string,
  request: AdaptorRequest,
): Promise<UploadState> {
  const server = JSON.parse(unpack(archive)[SERVER_FILE] as string);
  const context = {
    connection: new JobConnection(server, state.configuration ?? {}, request),
    settled: state.settle ?? {},
  };
  const entries = objectsAt(parseResource(bundle), 'entry') as unknown as BundleEntry[];
  const addresses: Addresses = new Map();
  await placePatients(entries, addresses, context);
  await placeShared(entries, addresses, context);
  const due = entries.filter(({ fullUrl }) => !addresses.has(fullUrl)).map((entry) => posted(entry, addresses));
  return { ...state, data: due.length > 0 ? await transact(due, context) : undefined };
}
