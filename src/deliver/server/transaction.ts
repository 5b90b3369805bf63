import type { ValueObject } from '../../input/value.js';
import { isObject } from '../../input/value.js';
import { anyOf } from '../../locales/locale.js';
import { WORDS } from '../../locales/words.js';
import { ServiceFailure } from '../failure.js';
import type { ExactResource } from '../resource.js';
import { formatResource, isId, objectsAt, textAt } from '../resource.js';
import { type SubmittedResource, Undeliverable } from '../submission.js';
import type { FhirClient } from './client.js';
import { issuesIn, objectionsIn } from './objections.js';
import { isTransient, type Reply } from './transport.js';

/** One entry of a transaction. */
export interface TransactionEntry {
  item: SubmittedResource;
  resource: ExactResource;
  /** `Type/id` for a PUT or a PATCH. Without it, the entry is a POST. */
  address?: string;
  /** The resource that the write is to replace, and its version. */
  replaces?: ExactResource;
  version?: string;
  /** The search that must find nothing for a POST to create. */
  ifNoneExist?: string;
}

/** Where the server has put an entry. */
export interface EntryResult {
  address: string;
  version?: string;
}

/** The server holds some of the Bundle already. */
export class Duplicate extends Undeliverable {}

/** The server takes no transaction of this size. */
export class TooLarge extends Undeliverable {}

/** Beyond this many entries, a refusal that names none is taken to be about the size, whatever its words. */
const USUAL_LIMIT = 500;
const TOO_LARGE = new RegExp(anyOf(WORDS.server.tooLarge), 'i');

function entryOf({ item, resource, address, version, ifNoneExist }: TransactionEntry): ValueObject {
  const method = item.patches ? 'PATCH' : address ? 'PUT' : 'POST';
  const request = { method, url: address ?? item.type, ifMatch: version && `W/"${version}"`, ifNoneExist };
  return { fullUrl: item.fullUrl, resource, request };
}

/** Sends a transaction, and gives what became of each entry. */
export async function transact(
  client: FhirClient,
  entries: readonly TransactionEntry[],
  guard?: () => Promise<void>,
): Promise<EntryResult[]> {
  const bundle = formatResource({ resourceType: 'Bundle', type: 'transaction', entry: entries.map(entryOf) });
  const reply = await client.write('', bundle, { guard });
  const items = entries.map(({ item }) => item);
  const isRefusal = reply.status >= 400 && (![404, 405].includes(reply.status) || isAboutAnEntry(reply));
  if (isRefusal) throw refusalOf(client, [{ reply, items }]);
  const answers = objectsAt(client.expect('Bundle', reply), 'entry').filter(({ response }) => isObject(response));
  if (answers.length !== entries.length) throw incomplete(`${answers.length} of ${entries.length} entries`);

  const statuses = answers.map((answer) => Number.parseInt(textAt(answer, 'response.status') ?? '', 10));
  if (statuses.some(Number.isNaN)) throw incomplete('an entry without a status');
  // Some servers answer 200 for the whole, and refuse single entries.
  const refused = statuses.flatMap((status, at) => {
    const [json] = objectsAt(answers[at], 'response.outcome');
    return status < 300 ? [] : { reply: { status, json, text: '' }, items: items.slice(at, at + 1) };
  });
  if (refused.length > 0) throw refusalOf(client, refused);
  if (entries.some(({ ifNoneExist }, at) => ifNoneExist && statuses[at] !== 201))
    throw incomplete('an entry that was there already');

  return entries.map(({ item, address }, at) => {
    const answer = answers[at];
    const [path = '', inLocation] = (textAt(answer, 'response.location') ?? '').split('/_history/');
    const id =
      textAt(answer, 'response.resourceID') ?? (path.replace(/.*\//, '') || textAt(answer, 'resource.id')) ?? '';
    if (!address && !isId(id)) throw incomplete('an entry without an id');
    const version =
      versionIn(textAt(answer, 'response.etag')) ?? inLocation ?? textAt(answer, 'resource.meta.versionId');
    return { address: address ?? `${item.type}/${id}`, version };
  });
}

export const versionIn = (etag: string | undefined): string | undefined => /^(?:W\/)?"(.+)"$/.exec(etag ?? '')?.[1];

/** A 404 for a reference that leads nowhere is the record's fault, and one for the base is the address's. */
function isAboutAnEntry({ json }: Reply): boolean {
  return issuesIn(json).some((issue) => /\b[A-Z][A-Za-z]+[./]\w/.test(JSON.stringify(issue)));
}

function incomplete(what: string): ServiceFailure {
  const message = `The server's reply to the transaction has ${what}.`;
  return new ServiceFailure({ code: 'unexpected-reply', message }, 'unsettled');
}

export function refusalOf(client: FhirClient, refused: readonly { reply: Reply; items: SubmittedResource[] }[]): Error {
  const findings = refused.flatMap(({ reply, items }) => objectionsIn(reply, items, client.secrets));
  const issues = refused.flatMap(({ reply }) => issuesIn(reply.json));
  if (issues.some(({ code }) => code === 'duplicate')) return new Duplicate('rejected', findings);
  const isTooLarge = ({ status, text }: Reply): boolean => status === 413 || (status === 400 && TOO_LARGE.test(text));
  const mayBeSize =
    refused.some(({ reply, items }) => reply.status === 400 && items.length > USUAL_LIMIT) &&
    !findings.some(({ resource }) => resource);
  if (mayBeSize || issues.some(({ code }) => code === 'too-costly') || refused.some(({ reply }) => isTooLarge(reply)))
    return new TooLarge('rejected', findings);
  const mayPass = ({ status }: Reply): boolean => status === 409 || status === 412 || isTransient(status);
  if (!refused.every(({ reply }) => mayPass(reply))) return new Undeliverable('rejected', findings);
  return new ServiceFailure({ code: 'server-unavailable', message: findings[0]?.message ?? '' }, 'unsettled');
}
