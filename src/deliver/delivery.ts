import { unique } from '../collections.js';
import { isError } from '../finding.js';
import type { DeliveryPolicy } from '../project/settings/delivery.js';
import type { Dialect } from './dialects/dialect.js';
import { type Secrets, ServiceFailure } from './failure.js';
import { resolveLinks } from './links.js';
import type { Attempt } from './reconcile/attempt.js';
import type { Committer } from './reconcile/commit.js';
import { mayBeOrphaned } from './reconcile/orphans.js';
import { planWrites } from './reconcile/plan.js';
import { isRetracted } from './reconcile/retraction.js';
import { contentDigestOf } from './reconcile/stamp.js';
import { idIn, subjectOf } from './resource.js';
import { Duplicate } from './server/transaction.js';
import type { ServerView } from './server/view.js';
import type { Foresight, Receipt, Submission } from './submission.js';
import { CUT_SHORT, idKeyOf, noChanges, Undeliverable } from './submission.js';

/** What the records of one batch share on their way. */
export interface DeliveryContext {
  view: ServerView;
  dialect: Dialect;
  committer: Committer;
  policy: DeliveryPolicy;
  guard?(): Promise<void>;
  /** Makes it a dry run, which only reads. */
  foreseen?: Foresight;
}

/** The receipt of a record that did not get through. Anything but a known kind of failure is thrown on. */
export function setbackOf(thrown: unknown, secrets: Secrets): Pick<Receipt, 'status' | 'findings' | 'stopsRun'> {
  if (thrown instanceof Undeliverable) return { status: thrown.status, findings: thrown.findings };
  if (!(thrown instanceof ServiceFailure)) throw thrown;
  const finding = { ...thrown.finding, message: secrets.hide(thrown.message) };
  return { status: 'failed', findings: [finding], stopsRun: thrown.kind === 'lasting' };
}

/** One record on its way: planned, written, and planned anew whenever the outcome of a write is not known. */
export class RecordDelivery {
  readonly #receipt: Omit<Receipt, 'status' | 'findings'>;
  #planned?: Promise<Attempt>;
  readonly #beforeCreating = new Map<string, string[]>();

  constructor(
    private readonly submission: Submission,
    private readonly context: DeliveryContext,
  ) {
    const { key, ids, written, pending, vacated } = submission;
    this.#receipt = { key, ids: { ...ids }, written: { ...written }, pending, vacated, changes: noChanges() };
  }

  /** Plans before its turn. After a lookup that failed for a whole batch, each record tries alone. */
  async planAhead(): Promise<void> {
    this.#planned = this.#plan(false);
    await this.#planned.catch((thrown: unknown) => {
      if (!(thrown instanceof ServiceFailure) || thrown.kind === 'lasting') return;
      this.#planned = undefined;
      this.context.view.forget();
    });
  }

  async finish(): Promise<Receipt> {
    const { view } = this.context;
    const { transport, secrets } = view.client;
    for (let retries = 0; ; retries++) {
      try {
        const attempt = await ((retries === 0 && this.#planned) || this.#plan(retries > 0));
        if (attempt.waitsForOthers)
          return { ...this.#receipt, status: 'held', findings: [], waitsWith: attempt.shares };
        // A write whose reply is lost may have been made.
        if (attempt.vacated) this.#receipt.vacated = attempt.vacated;
        await this.#carryOut(attempt);
        return this.#conclude(attempt);
      } catch (thrown) {
        if (!(thrown instanceof Undeliverable && thrown.status === 'held')) view.forget();
        // "Duplicate" does not say which version of the record the server holds, or even that it is this record.
        if (thrown instanceof Duplicate && retries === 0) continue;
        const isUnsettled = thrown instanceof ServiceFailure && thrown.kind === 'unsettled';
        if (!isUnsettled || retries >= transport.retries) return { ...this.#receipt, ...setbackOf(thrown, secrets) };
        await transport.backOff(retries, 'its outcome is not known');
      }
    }
  }

  async #plan(isRetry: boolean): Promise<Attempt> {
    const { view, dialect, policy, foreseen } = this.context;
    const { ids, written, pending, vacated, changes } = this.#receipt;
    const guard = foreseen ? undefined : (): Promise<void> => this.#guard();
    const attempt: Attempt = {
      ...this.submission,
      ids,
      written,
      pending,
      vacated,
      changes,
      ...(isRetry && CUT_SHORT),
      beforeCreating: this.#beforeCreating,
      view,
      policy,
      guard,
      writes: [],
      findings: [],
      settled: [],
      shares: {},
      strandings: [],
    };
    await resolveLinks(attempt, dialect, foreseen);
    await planWrites(attempt, dialect);
    return attempt;
  }

  async #guard(): Promise<void> {
    await this.context.guard?.();
    this.#receipt.hasWritten = true;
  }

  async #carryOut(attempt: Attempt): Promise<void> {
    const { committer, foreseen } = this.context;
    if (!foreseen) {
      return committer
        .commit(attempt, () => this.#guard())
        .catch((thrown: unknown) => {
          const changed = attempt.writes
            .filter(({ stored }) => stored)
            .map(({ resource }) => contentDigestOf(resource));
          this.#receipt.pending = unique([...(attempt.pending ?? []), ...changed]);
          throw thrown;
        });
    }
    // A national server's new Patients are counted while the record is planned.
    attempt.changes.created = attempt.changes.created.filter((address) => !foreseen.has(idIn(address)));
    for (const { item, address = `${item.type}/${item.id}`, change, stored, resource } of attempt.writes) {
      const isRepeated = change === 'created' && foreseen.has(item.id);
      if (!isRepeated) attempt.changes[change].push(address);
      if (attempt.outline.sharedTypes.includes(item.type))
        foreseen.set(stored ? address : item.id, { patient: subjectOf(resource), isRetracted: isRetracted(resource) });
    }
    for (const { id, isOwn, sharedBy } of attempt.items) if (!isOwn || sharedBy) foreseen.set(id, foreseen.get(id));
  }

  #conclude({ findings, isOpen, settled, items, vacated, strandings }: Attempt): Receipt {
    const { ids, written } = this.#receipt;
    const isHeld = findings.some(isError);
    // Of the people and episodes that the record has let go of, nothing more need be known.
    const current = new Set(items.map(idKeyOf));
    const former =
      items.length === 0 || isHeld || isOpen
        ? []
        : Object.entries(ids).filter(([key, address]) => !current.has(key) && mayBeOrphaned(address));
    for (const [key] of former) delete ids[key];
    for (const [, address] of former) if (!Object.values(ids).includes(address)) delete written[address];
    return { ...this.#receipt, status: isHeld ? 'held' : 'sent', findings, isOpen, settled, vacated, strandings };
  }
}
