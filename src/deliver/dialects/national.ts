import { stringify } from 'lossless-json';
import { unique } from '../../collections.js';
import { subjectElement } from '../../fhir/resource-types.js';
import type { AssigningServer } from '../../targets/target.js';
import { isPatient } from '../patients/match.js';
import type { Attempt, Placement } from '../reconcile/attempt.js';
import type { Write } from '../reconcile/commit.js';
import { contentOf, digestOf, versionOf } from '../reconcile/stamp.js';
import type { ExactResource } from '../resource.js';
import { addressOf, formatResource, idIn, parseResource, withReferences } from '../resource.js';
import type { FhirClient, ServerConventions } from '../server/client.js';
import type { EntryResult, TransactionEntry } from '../server/transaction.js';
import { refusalOf, transact, versionIn } from '../server/transaction.js';
import type { SubmittedResource } from '../submission.js';
import type { Dialect, Whereabouts } from './dialect.js';
import { EpisodePlacer } from './episodes.js';
import { settlePatients } from './patient-index.js';
import { StoredResources } from './stored-resources.js';

export function conventionsOf({ mediaType, token }: AssigningServer): ServerConventions {
  return {
    mediaType,
    token,
    patientSearch: (type, patient) => ({ [subjectElement(type)?.key ?? 'patient']: idIn(patient) }),
  };
}

/** The JSON Patch (RFC 6902) that turns one version of a resource into another, element by element. */
function jsonPatch(before: ExactResource, after: ExactResource): { method: 'PATCH'; body: string; mediaType: string } {
  const [was, is] = [contentOf(before), contentOf(after)];
  const operations = unique([...Object.keys(was), ...Object.keys(is)])
    .filter((key) => digestOf([was[key] ?? null]) !== digestOf([is[key] ?? null]))
    .map((key) => ({
      op: is[key] === undefined ? 'remove' : key in was ? 'replace' : 'add',
      path: `/${key}`,
      value: is[key],
    }));
  return { method: 'PATCH', body: stringify(operations) as string, mediaType: 'application/json-patch+json' };
}

/** A national server that gives the ids itself, whose Patients exist before any Bundle, and whose searches are few. */
export class NationalDialect implements Dialect {
  readonly takesLists = false;
  readonly keepsStamps = false;

  constructor(private readonly server: AssigningServer) {}

  async copyOf(): Promise<undefined> {}

  /** An episode that is over makes room first. Then all that is new goes as one transaction, which corrections may refer to. */
  inOrder(writes: Write[]): Write[] {
    const rank = ({ address, item, change }: Write): number => {
      if (!address) return 1;
      return item.type === 'EpisodeOfCare' && change === 'updated' ? 0 : 2;
    };
    return writes.toSorted((a, b) => rank(a) - rank(b));
  }

  /** The published flows show no transaction that changes a resource. */
  takesTogether(writes: readonly Write[]): number {
    const firstChange = writes.findIndex(({ address }) => address);
    return firstChange < 0 ? writes.length : Math.max(firstChange, 1);
  }

  async send(
    client: FhirClient,
    entries: readonly TransactionEntry[],
    guard: () => Promise<void>,
  ): Promise<EntryResult[]> {
    const [entry] = entries;
    if (!entry?.address || entry.item.patches) return transact(client, entries, guard);
    const { item, address, resource, replaces, version } = entry;
    const change =
      item.type === 'EpisodeOfCare' && replaces
        ? jsonPatch(replaces, resource)
        : { method: 'PUT' as const, body: formatResource(resource) };
    const reply = await client.write(address, change.body, { ...change, version, guard });
    if (reply.status >= 400) throw refusalOf(client, [{ reply, items: [item] }]);
    return [{ address, version: versionOf(client.expect(item.type, reply)) ?? versionIn(reply.etag) }];
  }

  async locate(attempt: Attempt): Promise<Whereabouts> {
    const stored = new StoredResources(attempt.view, this.server.ownSystemPrefix);
    const patients = await settlePatients(attempt, this.server, stored);
    const addresses = new Map(
      patients.flatMap(({ item, address = item.fullUrl }) => [
        [item.fullUrl, address],
        [`Patient/${item.id}`, address],
      ]),
    );

    const placements = [...patients];
    const isUnsure = attempt.isInDoubt || (attempt.items.length === 0 && Object.keys(attempt.ids).length === 0);
    const found = isUnsure ? await stored.from(attempt, [...addresses.values()]) : [];
    for (const item of attempt.items.filter((it) => !isPatient(it) && !it.patches))
      placements.push(await this.#place(attempt, item, parseResource(withReferences(item.json, addresses)), stored));
    return { placements, found };
  }

  async #place(
    attempt: Attempt,
    item: SubmittedResource,
    ours: ExactResource,
    copies: StoredResources,
  ): Promise<Placement> {
    const at = (stored: ExactResource | undefined, use: Placement['use']): Placement => ({
      item,
      use,
      stored,
      address: stored && addressOf(stored),
      isNew: !stored,
    });
    const logged = attempt.ids[item.id];
    if (item.type === 'EpisodeOfCare' && !item.sharedBy)
      return new EpisodePlacer(attempt, item, ours, copies, this.server).place();
    const isRegistered = this.server.registeredTypes.includes(item.type);
    const use = item.merges ? 'merge' : 'replace';
    const referring: Placement = logged ? { item, use: 'refer', address: logged } : at(undefined, use);

    if (item.sharedBy) {
      const stored = await copies.withIdentifier(item.type, item.sharedBy);
      if (stored) return at(stored, isRegistered ? 'refer' : use);
      return logged && use === 'replace' && !isRegistered ? { item, use, address: logged } : referring;
    }
    if (use === 'replace' && !isRegistered) {
      if (logged) return { item, use, address: logged };
      return at(attempt.isInDoubt ? await copies.copyOf(ours) : undefined, use);
    }
    const shared = (await copies.shared(ours)) ?? (attempt.isInDoubt ? await copies.copyOf(ours) : undefined);
    return shared ? at(shared, isRegistered ? 'refer' : 'merge') : referring;
  }
}
