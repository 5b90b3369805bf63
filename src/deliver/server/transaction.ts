import { ServiceFailure } from '../failure.js';
import { isId, objectsAt, textAt } from '../resource.js';
import { type SubmittedResource, Undeliverable } from '../submission.js';
import type { FhirClient } from './client.js';
import { issuesIn, objectionsIn } from './objections.js';
import { isTransient, type Reply } from './transport.js';

/** One entry of a transaction. */
export interface Write {
  item: SubmittedResource;
  json: string;
  /** `Type/id` for a PUT or a PATCH. Without it, the entry is a POST. */
  address?: string;
  /** The version that a merge started from. */
  version?: string;
}

/** The server holds some of the Bundle already. */
export class Duplicate extends Undeliverable {}

function entryText({ item, json, address, version }: Write): string {
  const method = item.patches ? 'PATCH' : address ? 'PUT' : 'POST';
  const request = { method, url: address ?? item.type, ifMatch: version && `W/"${version}"` };
  return `{"fullUrl":"${item.fullUrl}","resource":${json},"request":${JSON.stringify(request)}}`;
}

/** Sends a transaction, and gives the `Type/id` of each write. */
export async function transact(client: FhirClient, writes: readonly Write[]): Promise<Map<SubmittedResource, string>> {
  if (writes.length === 0) return new Map();
  const bundle = `{"resourceType":"Bundle","type":"transaction","entry":[${writes.map(entryText).join(',')}]}`;
  const reply = await client.post('', bundle, {
    isOnceOnly: writes.some(({ item, address }) => !address || item.patches),
  });
  const items = writes.map(({ item }) => item);
  const isRefusal = reply.status >= 400 && (![404, 405].includes(reply.status) || isAboutAnEntry(reply));
  if (isRefusal) throw refusalOf(client, [{ reply, items }]);
  const responses = objectsAt(client.expect('Bundle', reply), 'entry.response');
  if (responses.length !== writes.length) throw incomplete(`${responses.length} of ${writes.length} entries`);

  // Some servers answer 200 for the whole, and refuse single entries.
  const refused = responses.flatMap((response, at) => {
    const status = Number.parseInt(textAt(response, 'status') ?? '', 10);
    if (Number.isNaN(status)) throw incomplete('an entry without a status');
    return status < 300 ? [] : { reply: { status, json: response.outcome, text: '' }, items: items.slice(at, at + 1) };
  });
  if (refused.length > 0) throw refusalOf(client, refused);
  return new Map(
    writes.map(({ item, address }, at) => {
      const id = textAt(responses[at], 'resourceID') ?? idInLocation(textAt(responses[at], 'location'));
      if (!address && !isId(id)) throw incomplete('an entry without an id');
      return [item, address ?? `${item.type}/${id}`];
    }),
  );
}

const idInLocation = (location = ''): string => location.replace(/\/_history\/.*/, '').replace(/.*\//, '');

/** A 404 for a reference that leads nowhere is the record's fault, and one for the base is the address's. */
function isAboutAnEntry({ json }: Reply): boolean {
  return issuesIn(json).some((issue) => /\b[A-Z][A-Za-z]+[./]\w/.test(JSON.stringify(issue)));
}

function incomplete(what: string): ServiceFailure {
  const message = `The server's reply to the transaction has ${what}.`;
  return new ServiceFailure({ code: 'unexpected-reply', message }, 'unsettled');
}

function refusalOf(client: FhirClient, refused: readonly { reply: Reply; items: SubmittedResource[] }[]): Error {
  const findings = refused.flatMap(({ reply, items }) => objectionsIn(reply, items, client.secrets));
  const issues = refused.flatMap(({ reply }) => issuesIn(reply.json));
  if (issues.some(({ code }) => code === 'duplicate')) return new Duplicate('rejected', findings);
  const mayPass = ({ status }: Reply): boolean => status === 409 || status === 412 || isTransient(status);
  if (!refused.every(({ reply }) => mayPass(reply))) return new Undeliverable('rejected', findings);
  return new ServiceFailure({ code: 'server-unavailable', message: findings[0]?.message ?? '' }, 'unsettled');
}
