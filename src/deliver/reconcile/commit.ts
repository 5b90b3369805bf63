import type { Value, ValueObject } from '../../input/value.js';
import type { DeliveryPolicy } from '../../project/settings/delivery.js';
import type { Dialect } from '../dialects/dialect.js';
import type { ExactResource } from '../resource.js';
import { formatResource, idIn, parseResource, referencesIn, withReferences } from '../resource.js';
import type { EntryResult, TransactionEntry } from '../server/transaction.js';
import { TooLarge } from '../server/transaction.js';
import type { LastWrite, WriteKind } from '../submission.js';
import { idKeyOf } from '../submission.js';
import type { Attempt, Placement } from './attempt.js';
import { LABEL_SYSTEM } from './label.js';
import { contentOf, digestOf, stampOf, versionOf, withStamp } from './stamp.js';

/** One resource to be written. */
export interface Write extends Pick<Placement, 'item' | 'address' | 'stored' | 'label'> {
  change: WriteKind;
  resource: ExactResource;
  /** In place of the digest of its content. */
  stamp?: string;
  /** What the log is to keep, given a way to put the ids that the server gave into a text. A patch leaves nothing. */
  account?(resolve: (json: string) => string): LastWrite;
}

/** The sizes to try after a refusal. Azure takes 500 entries, Medplum 50 updates, and 8 entries beside a conditional create. */
const SIZES = [500, 50, 8, 1];

/** The writes with each after those that it refers to, as far as circles allow. */
function inReferenceOrder(writes: readonly Write[]): Write[] {
  const created = new Map(writes.filter(({ stored }) => !stored).map((it) => [it.address ?? it.item.fullUrl, it]));
  const needs = new Map(writes.map((it) => [it, referencesIn(it.resource).flatMap((to) => created.get(to) ?? [])]));
  const left = new Set(writes);
  const ordered: Write[] = [];
  while (left.size > 0) {
    const ready = [...left].filter((it) => !needs.get(it)?.some((other) => other !== it && left.has(other)));
    // In a circle, as of a visit and its diagnoses, the one that most others wait for goes first.
    const waitingFor = (write: Write): number => [...left].filter((it) => needs.get(it)?.includes(write)).length;
    const next = ready.length > 0 ? ready : [[...left].reduce((a, b) => (waitingFor(b) > waitingFor(a) ? b : a))];
    for (const write of next) if (left.delete(write)) ordered.push(write);
  }
  // What is let go of goes last, so that a run which dies half-way still finds it.
  return ordered.sort((a, b) => Number(a.change === 'retracted') - Number(b.change === 'retracted'));
}

/** Sends a record's writes: as one transaction, or in the order of their references where the server takes none so large. */
export class Committer {
  /** What the server has been seen to take, for transactions with and without a conditional create. */
  readonly #most: { plain: number; conditional: number };

  constructor(
    private readonly dialect: Dialect,
    private readonly policy: DeliveryPolicy,
  ) {
    const most = policy.maxEntries ?? Number.POSITIVE_INFINITY;
    this.#most = { plain: most, conditional: most };
  }

  /** Each write is entered in the record's history as soon as it is certain. */
  async commit(attempt: Attempt, guard: () => Promise<void>): Promise<void> {
    const created = new Map<string, string>();
    let left = attempt.writes;
    let isOrdered = false;
    while (left.length > 0) {
      const kind = left.some(isConditional) ? 'conditional' : 'plain';
      const size = Math.min(this.#most[kind], this.dialect.takesTogether?.(left) ?? left.length, left.length);
      if (size < left.length && !isOrdered) {
        [left, isOrdered] = [(this.dialect.inOrder ?? ((it) => it))(inReferenceOrder(left)), true];
        continue;
      }
      const [piece, later] = [left.slice(0, size), left.slice(size)];
      const missing = new Set(later.filter(({ stored }) => !stored).map((it) => it.address ?? it.item.fullUrl));
      const whole = piece.map(({ resource }) => resolved(resource, created));
      const entries = piece.map((write, at) => this.#entryOf(write, without(whole[at] ?? {}, missing)));
      let results: EntryResult[];
      try {
        results = await this.dialect.send(attempt.view.client, entries, guard);
      } catch (thrown) {
        if (!(thrown instanceof TooLarge) || size === 1) throw thrown;
        this.#most[kind] = Math.min(this.#most[kind], SIZES.find((it) => it < size) ?? 1);
        continue;
      }
      for (const [at, { item, address }] of piece.entries())
        if (!address) created.set(item.fullUrl, results[at]?.address ?? '');
      const unfinished = piece.flatMap((write, at): Write | [] => {
        const [entry, result] = [entries[at] as TransactionEntry, results[at] as EntryResult];
        const isWhole = !referencesInAny(whole[at], missing);
        const stored = this.#enter(
          attempt,
          write,
          resolved(entry.resource, created),
          result,
          isWhole ? created : undefined,
        );
        const done = attempt.changes[write.change];
        if (!done.includes(result.address)) done.push(result.address);
        return isWhole ? [] : { ...write, address: result.address, stored };
      });
      left = [...later, ...unfinished];
    }
  }

  #entryOf({ item, address, stored, label, stamp }: Write, resource: ExactResource): TransactionEntry {
    if (item.patches) return { item, address, resource: { ...resource, id: undefined } };
    const isStamped = this.dialect.keepsStamps && this.policy.stamp !== false;
    const stamped = withStamp(resource, isStamped ? (stamp ?? digestOf(contentOf(resource))) : undefined);
    return {
      item,
      address,
      resource: { ...stamped, id: address && idIn(address) },
      replaces: stored,
      version: stored && versionOf(stored),
      ifNoneExist: !address && label ? `${label.parameter}=${LABEL_SYSTEM}|${label.value}` : undefined,
    };
  }

  /** Notes a write in the record's history and in the batch's view. Without `created`, it is still to be completed. */
  #enter(
    { ids, written, view, items }: Attempt,
    { item, stored, stamp, account }: Write,
    sent: ExactResource,
    { address, version }: EntryResult,
    created: ReadonlyMap<string, string> | undefined,
  ): ExactResource {
    const resource = { ...sent, id: idIn(address), meta: { ...(sent.meta as ValueObject), versionId: version } };
    if (account) {
      const entry = account((json) => (created ? withReferences(json, created) : '{}'));
      const hasNoNewIds = !created?.size;
      written[address] = {
        ...entry,
        version,
        stamp: stamp ?? ((hasNoNewIds && stampOf(sent)) || digestOf(contentOf(sent))),
      };
      if (items.includes(item)) ids[idKeyOf(item)] = address;
    }
    if (!account || (version === undefined && !item.isOwn)) view.forget();
    else if (!item.isOwn || item.sharedBy) view.note(resource, stored);
    return resource;
  }
}

const isConditional = ({ address, label }: Write): boolean => !address && label !== undefined;

const referencesInAny = (value: Value, targets: ReadonlySet<string>): boolean =>
  targets.size > 0 && referencesIn(value).some((reference) => targets.has(reference));

const resolved = (resource: ExactResource, created: ReadonlyMap<string, string>): ExactResource =>
  created.size === 0 ? resource : parseResource(withReferences(formatResource(resource), created));

/** The resource without the elements that refer to what is not there yet. It is written again once that is. */
function without(resource: ExactResource, missing: ReadonlySet<string>): ExactResource {
  if (missing.size === 0) return resource;
  return Object.fromEntries(Object.entries(resource).filter(([, value]) => !referencesInAny(value, missing)));
}
