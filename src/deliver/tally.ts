import { type Finding, isError, warning } from '../finding.js';
import { stillReferredTo } from './reconcile/linked.js';
import type { Stranding, WriteKind } from './submission.js';

/** How many findings of one code are kept in memory. The log has those of every record. */
const MOST_KEPT = { error: 1000, other: 100 };

/** Every record of the source is counted under exactly one of these. */
export const FATES = [
  'sent',
  'ready',
  'unchanged',
  'joined',
  'skipped',
  'retracted',
  'replaced',
  'refused',
  'held',
  'rejected',
  'failed',
  'untried',
] as const;

export type Fate = (typeof FATES)[number];

/** The running account of a run. */
export class Tally {
  /** Records read so far. */
  records = 0;
  /** Records that have left the source and are to be retracted. They have a fate too. */
  gone = 0;
  /** How many of those look like a record that the source has under a new key. */
  rekeyed = 0;
  /** Keys that have left the source before anything was stored under them. They are not `gone`, and have no fate. */
  dropped = 0;
  /** How many records are to be sent. Known once all are read. */
  due?: number;
  /** How many of those have an outcome. */
  done = 0;
  findingsLeftOut = 0;
  /** Whether the server, the queue or BigQuery is why something was not sent. */
  hasServiceFailed = false;
  /** Whether a write may have reached the server. */
  mayHaveWritten = false;
  /** In a dry run: whether the server was asked. */
  hasAskedServer = false;
  /** How many resources were written, or in a dry run would be. */
  readonly resources: Record<WriteKind, number> = { created: 0, updated: 0, retracted: 0 };
  readonly findings: Finding[] = [];
  /** The cases for which a person's answer was used. */
  readonly settled = new Set<string>();
  /** They become findings only when the command ends, since a later source may correct what they name. */
  readonly strandings: { stranding: Stranding; placed(finding: Finding): Finding }[] = [];
  /** The addresses of the resources that were updated or retracted. */
  readonly rewritten = new Set<string>();
  readonly #fates = new Map<Fate, number>();
  readonly #seen = new Map<string, number>();
  #sendingSince?: number;

  startSending(due: number): void {
    this.due = due;
    this.#sendingSince = performance.now();
  }

  get secondsSending(): number {
    return this.#sendingSince === undefined ? 0 : (performance.now() - this.#sendingSince) / 1000;
  }

  count(fate: Exclude<Fate, 'untried'>): void {
    this.#fates.set(fate, (this.#fates.get(fate) ?? 0) + 1);
    if (fate === 'failed') this.hasServiceFailed = true;
  }

  note(findings: readonly Finding[]): void {
    for (const finding of findings) {
      const kind = `${finding.severity} ${finding.code}`;
      const times = (this.#seen.get(kind) ?? 0) + 1;
      this.#seen.set(kind, times);
      if (times <= MOST_KEPT[isError(finding) ? 'error' : 'other']) this.findings.push(finding);
      else this.findingsLeftOut++;
    }
  }

  get counts(): Record<Fate, number> {
    const untried = [...this.#fates.values()].reduce((rest, amount) => rest - amount, this.records + this.gone);
    const counted = Object.fromEntries(FATES.map((fate) => [fate, this.#fates.get(fate) ?? 0]));
    return { ...(counted as Record<Fate, number>), untried };
  }
}

/** Warns of the references that are left wrong when all sources of a command have had their turn. */
export function noteStrandings(tallies: readonly Tally[]): void {
  const isLeft = (address: string): boolean => !tallies.some(({ rewritten }) => rewritten.has(address));
  for (const tally of tallies) {
    for (const { stranding, placed } of tally.strandings) {
      const referrers = stranding.referrers.filter(isLeft);
      if (referrers.length > 0) tally.note([placed(warning(stillReferredTo({ ...stranding, referrers })))]);
    }
  }
}
