import { groupBy } from '../collections.js';
import type { Finding, Place } from '../finding.js';
import { error, info } from '../finding.js';
import type { SourceRecord } from '../input/record.js';
import type { Program } from '../template/program.js';
import { listSome, quote } from '../wording.js';
import type { LogLine, RecordAbout, RecordState } from './log/log.js';
import { VOID } from './pack.js';
import type { RunAccounts } from './preflight.js';
import { recordText } from './preflight.js';
import { typeIn } from './resource.js';
import type { BatchSender, Receipt, Share, Submission } from './submission.js';
import { CHANGES } from './submission.js';
import type { Fate } from './tally.js';
import { traceToField } from './trace.js';

/** After this many records in a row have failed, the server is taken to be down. */
const MOST_FAILURES_IN_A_ROW = 10;

/** A record that is due, converted and checked. One that has left the source has neither record nor place. */
export interface DueRecord {
  submission: Submission;
  hash: string;
  about?: RecordAbout;
  /** What the log said of it before this run. */
  earlier?: RecordState;
  /** It has left the source, and the log shows nothing of it on the server. */
  isUnsent?: boolean;
  record?: SourceRecord;
  place?: Place;
  /** The warnings of its conversion. */
  findings: Finding[];
}

/** A record that takes a value back. It goes after all others, when the log shows which of them give that value. */
export interface WaitingRecord extends Pick<DueRecord, 'about' | 'earlier'> {
  /** What it gives now, by address. */
  shares: Record<string, Share>;
}

/** Takes batches through the log and to the server. */
export class BatchRunner {
  readonly #stop = new AbortController();
  readonly signal: AbortSignal = this.#stop.signal;
  /** By key. */
  readonly waiting = new Map<string, WaitingRecord>();
  #failuresInARow = 0;

  constructor(
    private readonly program: Program,
    private readonly accounts: RunAccounts,
    private readonly sender: BatchSender,
    private readonly isDryRun: boolean,
  ) {}

  async run(batch: readonly DueRecord[]): Promise<void> {
    const { log, tally } = this.accounts;
    await log.append(batch.map(announcementOf));

    const byKey = new Map(batch.map((due) => [due.submission.key, due]));
    const writes: Promise<void>[] = [];
    const onReceipt = (receipt: Receipt): void => {
      const due = byKey.get(receipt.key);
      if (!due) return;
      const write = log.append(receipt.waitsWith ? this.#postpone(due, receipt) : [this.#account(due, receipt)]);
      writes.push(write);
      write.catch(() => this.#stop.abort());
      this.#watch(receipt, due.earlier?.status === 'failed');
    };
    try {
      const submissions = batch.map(({ submission }) => submission);
      await this.sender.send(submissions, { onReceipt, signal: this.signal, guard: () => log.checkOwned() });
    } catch (thrown) {
      // A queue that fails does not say how far its workers came.
      tally.mayHaveWritten ||= !this.isDryRun;
      this.#stop.abort();
      throw thrown;
    } finally {
      await Promise.all(writes);
    }
  }

  #postpone(due: DueRecord, { key, ids, changes, hasWritten, waitsWith: shares = {} }: Receipt): LogLine[] {
    const { log, tally } = this.accounts;
    this.waiting.set(key, { about: due.about, earlier: hasWritten ? log.stateOf(key) : due.earlier, shares });
    if (!hasWritten) return [];
    // A national server has a Patient created while the rest is planned.
    tally.mayHaveWritten = true;
    for (const change of CHANGES) tally.resources[change] += changes[change].length;
    return [{ ...announcementOf(due), ids }];
  }

  #account(due: DueRecord, receipt: Receipt): LogLine {
    const { tally } = this.accounts;
    const {
      hash,
      about,
      record,
      place,
      submission: { key, trail },
    } = due;
    const { status, ids, written, pending = due.submission.pending, vacated, changes, isOpen } = receipt;
    const placed = (finding: Finding): Finding => (place ? { ...finding, ...place } : ofGoneRecord(finding, key));
    const findings = [
      ...due.findings,
      ...receipt.findings.map((finding) => traceToField(this.program, finding)),
      ...(this.isDryRun ? forecastOf(changes) : []),
    ].map(placed);
    tally.done++;
    const fate = this.#fateOf(due, receipt);
    if (due.isUnsent && fate === 'skipped') tally.dropped++;
    else {
      if (due.isUnsent) tally.gone++;
      tally.count(fate);
    }
    tally.note(findings);
    for (const stranding of receipt.strandings ?? []) tally.strandings.push({ stranding, placed });
    for (const address of [...changes.updated, ...changes.retracted]) tally.rewritten.add(address);
    tally.mayHaveWritten ||= receipt.hasWritten ?? false;
    for (const change of CHANGES) tally.resources[change] += changes[change].length;
    for (const caseId of receipt.settled ?? []) tally.settled.add(caseId);
    const line = { key, status, hash, about: { ...about, isOpen }, ids, written, vacated, place, findings };
    return status === 'sent' ? line : { ...line, pending, trail, record: record && recordText(record) };
  }

  #fateOf({ hash, earlier }: DueRecord, { status, changes, hasWritten }: Receipt): Exclude<Fate, 'untried'> {
    if (status !== 'sent') return status;
    const hasChanged = hasWritten || CHANGES.some((change) => changes[change].length > 0);
    if (hash === VOID) return hasChanged ? 'retracted' : 'skipped';
    if (!hasChanged && earlier?.status === 'sent' && earlier.hash === hash) return 'unchanged';
    return this.isDryRun ? 'ready' : 'sent';
  }

  /** Records that failed before do not count, or a few that the server chokes on would bar the way for good. */
  #watch({ status, stopsRun }: Receipt, hasFailedBefore: boolean): void {
    if (status !== 'failed') this.#failuresInARow = 0;
    else if (!hasFailedBefore) this.#failuresInARow++;
    if (this.signal.aborted || (!stopsRun && this.#failuresInARow < MOST_FAILURES_IN_A_ROW)) return;
    this.#stop.abort();
    const message = `The run stopped, since ${stopsRun ? 'no record can be sent' : `${MOST_FAILURES_IN_A_ROW} records in a row failed`}.`;
    this.accounts.tally.note([error({ code: 'run-stopped', message, fix: 'The next run goes on from here.' })]);
  }
}

function announcementOf({
  submission: { key, ids, written, pending, trail, vacated },
  hash,
  about,
}: DueRecord): LogLine {
  return { key, status: 'sending', hash, about, ids, written, pending, trail, vacated };
}

const ofGoneRecord = (finding: Finding, key: string): Finding => ({
  ...finding,
  message: `The record ${quote(decodeURIComponent(key))} has left the source. ${finding.message}`,
});

/** What is new has no address yet that a person could look up. */
function forecastOf({ created, ...others }: Receipt['changes']): Finding[] {
  const kinds = [...groupBy(created, typeIn)].map(([type, alike]) => `${alike.length} ${type}`);
  const parts = Object.entries({ created: kinds, ...others }).flatMap(([change, names]) =>
    names.length > 0 ? `${change}: ${listSome(names, 10)}` : [],
  );
  return parts.length === 0 ? [] : [info({ code: 'would-change', message: `Would be ${parts.join('; ')}.` })];
}
