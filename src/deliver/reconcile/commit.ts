import type { ValueObject } from '../../input/value.js';
import type { DeliveryPolicy } from '../../project/settings/delivery.js';
import type { Dialect } from '../dialects/dialect.js';
import type { ExactResource } from '../resource.js';
import { addressOf, formatResource, idIn, parseResource, withReferences } from '../resource.js';
import type { EntryResult, TransactionEntry } from '../server/transaction.js';
import { TooLarge } from '../server/transaction.js';
import type { LastWrite, WriteKind } from '../submission.js';
import { idKeyOf } from '../submission.js';
import type { Attempt, Placement } from './attempt.js';
import { LABEL_SYSTEM } from './label.js';
import { inReferenceOrder, namesOfNew, withoutReferencesTo } from './pieces.js';
import { contentDigestOf, isUnresolved, stampOf, versionOf, withStamp } from './stamp.js';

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

const isConditional = ({ address, label }: Write): boolean => !address && label !== undefined;

/** The addresses that the server has given, by the `urn:uuid:` that meant each. */
type GivenIds = Map<string, string>;

const resolved = (resource: ExactResource, given: GivenIds): ExactResource =>
  given.size === 0 ? resource : parseResource(withReferences(formatResource(resource), given));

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
    const { dialect } = this;
    const given: GivenIds = new Map();
    let left = attempt.writes;
    let isOrdered = false;
    while (left.length > 0) {
      const kind = left.some(isConditional) ? 'conditional' : 'plain';
      const size = Math.min(this.#most[kind], dialect.takesTogether?.(left) ?? left.length);
      if (size < left.length && !isOrdered) {
        const ordered = inReferenceOrder(left);
        [left, isOrdered] = [dialect.inOrder?.(ordered) ?? ordered, true];
        continue;
      }
      try {
        const later = left.slice(size);
        left = [...later, ...(await this.#sendPiece(attempt, left.slice(0, size), namesOfNew(later), given, guard))];
      } catch (thrown) {
        if (!(thrown instanceof TooLarge) || size === 1) throw thrown;
        this.#most[kind] = Math.min(this.#most[kind], SIZES.find((it) => it < size) ?? 1);
      }
    }
  }

  /** Gives the writes that went without their references to what is `missing`, and must go again. */
  async #sendPiece(
    attempt: Attempt,
    piece: readonly Write[],
    missing: ReadonlySet<string>,
    given: GivenIds,
    guard: () => Promise<void>,
  ): Promise<Write[]> {
    const parts = piece.map((write) => {
      const whole = resolved(write.resource, given);
      const ready = withoutReferencesTo(missing, whole);
      return { write, entry: this.#entryOf(write, ready), isWhole: ready === whole };
    });
    const results = await this.dialect.send(
      attempt.view.client,
      parts.map(({ entry }) => entry),
      guard,
    );
    const done = parts.map((part, at) => ({ ...part, ...(results[at] as EntryResult) }));
    for (const { write, address } of done) if (!write.address) given.set(write.item.fullUrl, address);

    return done.flatMap(({ write, entry, isWhole, address, version }) => {
      const sent = resolved(entry.resource, given);
      const stored = { ...sent, id: idIn(address), meta: { ...(sent.meta as ValueObject), versionId: version } };
      const account = isWhole
        ? write.account?.((json) => withReferences(json, given))
        : { name: write.item.isOwn ? write.item.name : undefined };
      enter(attempt, write, stored, account);
      return isWhole ? [] : { ...write, address, stored };
    });
  }

  #entryOf({ item, address, stored, label, stamp }: Write, resource: ExactResource): TransactionEntry {
    if (item.patches) return { item, address, resource: { ...resource, id: undefined } };
    const isStamped = this.dialect.keepsStamps && this.policy.stamp !== false;
    const stamped = withStamp(resource, isStamped ? (stamp ?? contentDigestOf(resource)) : undefined);
    return {
      item,
      address,
      resource: { ...stamped, id: address && idIn(address) },
      replaces: stored,
      version: stored && versionOf(stored),
      ifNoneExist: !address && label ? `${label.parameter}=${LABEL_SYSTEM}|${label.value}` : undefined,
    };
  }
}

/** Notes a write in the receipt, in the record's history and in the batch's view. */
function enter(
  { ids, written, changes, view, items }: Attempt,
  write: Write,
  now: ExactResource,
  account: LastWrite | undefined,
): void {
  const { item, change, stored } = write;
  const [address, version] = [item.patches ?? addressOf(now), versionOf(now)];
  if (!changes[change].includes(address)) changes[change].push(address);
  if (account) {
    const stamp = stampOf(now);
    const exact = stamp === undefined || isUnresolved(stamp) ? contentDigestOf(now) : stamp;
    written[address] = { ...account, version, stamp: write.stamp ?? exact };
    if (items.includes(item)) ids[idKeyOf(item)] = address;
  }
  if (item.isOwn && !item.sharedBy) return;
  if (account && version !== undefined) view.note(now, stored);
  else view.forget();
}
