import { info } from '../../finding.js';
import type { AssigningServer } from '../../targets/target.js';
import { covers } from '../merge.js';
import { isPatient } from '../patients/match.js';
import { addressOf, type ExactResource, idIn, parseResource, withId, withReferences } from '../resource.js';
import { Duplicate, transact, type Write } from '../server/transaction.js';
import type { SubmittedResource } from '../submission.js';
import { type Attempt, type Dialect, mergeWrite } from './dialect.js';
import { patchWrites } from './patch.js';
import type { AssignedAttempt } from './patient-index.js';
import { settlePatients } from './patient-index.js';
import { StoredResources } from './stored-resources.js';

/** What is on the server for an item, and what the record may do with it. */
interface ServerCopy {
  address: string;
  use: 'replace' | 'merge' | 'refer';
  existing?: ExactResource;
}

async function counterpartOf(
  attempt: AssignedAttempt,
  item: SubmittedResource,
  json: string,
  stored: StoredResources,
): Promise<ServerCopy | undefined> {
  const found = (existing: ExactResource | undefined, use: ServerCopy['use']): ServerCopy | undefined =>
    existing && { address: addressOf(existing), use, existing };
  const logged = attempt.ids[item.id];
  const isEpisode = item.type === 'EpisodeOfCare';
  const isRegistered = attempt.server.registeredTypes.includes(item.type);
  if (item.sharedBy) {
    const use = isRegistered ? 'refer' : item.merges ? 'merge' : 'replace';
    const existing = await stored.withIdentifier(item.type, item.sharedBy);
    return found(existing, use) ?? (logged ? { address: logged, use: use === 'merge' ? 'refer' : use } : undefined);
  }
  if (!isEpisode && !isRegistered && !item.merges) {
    if (logged) return { address: logged, use: 'replace' };
    return attempt.isInDoubt ? found(await stored.copyOf(parseResource(json)), 'replace') : undefined;
  }
  const ours = parseResource(json);
  const shared = (await stored.shared(ours)) ?? (attempt.isInDoubt ? await stored.copyOf(ours) : undefined);
  if (shared) return found(shared, isRegistered ? 'refer' : 'merge');
  if (!isEpisode) return logged ? { address: logged, use: 'refer' } : undefined;
  const joined = await stored.episodeAt(logged, ours);
  if (joined) return found(joined, 'refer');
  const active = ours.status === 'active' ? await stored.activeEpisode(ours) : undefined;
  if (active) {
    const message = `The patient's active ${addressOf(active)} is used, since ${attempt.server.title} allows no second one of its type.`;
    const fix = 'If that episode is over, close it on the server before its successor is sent.';
    attempt.warnings.push(info({ code: 'episode-reused', message, fix }, { resource: item.name }));
  }
  return found(active, 'refer');
}

function saysTheSame(existing: ExactResource, json: string): boolean {
  const content = ({ id: _id, meta: _meta, ...rest }: ExactResource): ExactResource => rest;
  const [theirs, ours] = [content(existing), content(parseResource(json))];
  return covers(theirs, ours) && covers(ours, theirs);
}

async function storeClinical(attempt: AssignedAttempt, patients: ReadonlyMap<string, string>): Promise<void> {
  const { client, ids } = attempt;
  const items = attempt.items.filter((item) => !isPatient(item) && !item.patches);
  const stored = new StoredResources(client, attempt.server.ownSystemPrefix);
  const counterparts = new Map<SubmittedResource, ServerCopy>();
  const addresses = new Map(patients);
  for (const item of items) {
    const counterpart = await counterpartOf(attempt, item, withReferences(item.json, patients), stored);
    if (!counterpart) continue;
    counterparts.set(item, counterpart);
    addresses.set(item.fullUrl, counterpart.address);
    ids[item.id] = counterpart.address;
  }
  const writes = items.flatMap((item): Write | [] => {
    const json = withReferences(item.json, addresses);
    const { address, use, existing } = counterparts.get(item) ?? {};
    if (!address) return { item, json: withId(json, undefined) };
    if (use === 'merge' && existing) return mergeWrite(attempt, item, json, existing) ?? [];
    if (use === 'refer' || (existing && saysTheSame(existing, json))) return [];
    return { item, json: withId(json, idIn(address)), address };
  });
  const patches = await patchWrites(client, attempt.items, ({ json }) =>
    withId(withReferences(json, addresses), undefined),
  );
  for (const [item, address] of await transact(client, [...writes, ...patches]))
    if (!item.patches) ids[item.id] = address;
}

/** The dialect of a server that gives the ids itself. */
export function assignedIds(server: AssigningServer): Dialect {
  const store = async (given: Attempt): Promise<void> => {
    const attempt = { ...given, server };
    const patients = await settlePatients(attempt);
    try {
      await storeClinical(attempt, patients);
    } catch (thrown) {
      // "Duplicate" does not say which version of the record the server holds, or even that it is this record.
      if (!(thrown instanceof Duplicate)) throw thrown;
      await storeClinical({ ...attempt, isInDoubt: true }, patients);
    }
  };
  return { mediaType: server.mediaType, token: server.token, keepsIds: false, store };
}
