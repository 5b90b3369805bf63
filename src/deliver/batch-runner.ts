import { unique } from '../collections.js';
import { retractionOf } from '../fhir/resource-types.js';
import { error, type Finding, type Place, warning } from '../finding.js';
import type { SourceRecord } from '../input/record.js';
import type { Program } from '../template/program.js';
import { listSome } from '../wording.js';
import type { LogLine } from './log/log.js';
import { VOID } from './pack.js';
import { type RunAccounts, recordText } from './preflight.js';
import { typeIn } from './resource.js';
import { sharedTypesOf } from './retraction.js';
import {
  type BatchSender,
  idKeyOf,
  NEW_PATIENT,
  type Receipt,
  type ServerIds,
  type Submission,
  type SubmittedResource,
} from './submission.js';
import { traceToField } from './trace.js';

/** After this many records in a row have failed, the server is taken to be down. */
const MOST_FAILURES_IN_A_ROW = 10;

/** A record that is due, converted and checked. */
export interface DueRecord {
  key: string;
  hash: string;
  items: SubmittedResource[];
  record: SourceRecord;
  place: Place;
  /** The warnings of its conversion. */
  findings: Finding[];
}

/** Takes batches through the log and to the server. */
export class BatchRunner {
  readonly #stop = new AbortController();
  readonly signal: AbortSignal = this.#stop.signal;
  readonly #isShared: (type: string) => boolean;
  #failuresInARow = 0;

  constructor(
    private readonly program: Program,
    private readonly accounts: RunAccounts,
    private readonly sender: BatchSender,
    /** A person's answers, by case. */
    private readonly answers: ReadonlyMap<string, string>,
  ) {
    this.#isShared = sharedTypesOf(program);
  }

  async run(batch: readonly DueRecord[]): Promise<void> {
    const { log } = this.accounts;
    const earlier = await log.idsOf(batch.map(({ key }) => key));
    const packed = batch.map((due) => {
      const { key, items } = due;
      const { status } = log.stateOf(key) ?? {};
      const ids = this.#withAnswers(earlier.get(key) ?? {}, items);
      const isInDoubt = status === 'sending' || status === 'failed';
      const submission: Submission = {
        key,
        items,
        ids,
        isInDoubt,
        ...(due.hash === VOID && { retracts: this.#leftBehind(ids, []) }),
      };
      return { due, submission, hasFailedBefore: status === 'failed' };
    });
    await log.append(
      packed.map(({ due: { key, hash }, submission: { ids } }) => ({ key, status: 'sending', hash, ids })),
    );
    const byKey = new Map(packed.map((one) => [one.submission.key, one]));
    const writes: Promise<void>[] = [];
    const onReceipt = (receipt: Receipt): void => {
      const one = byKey.get(receipt.key);
      if (!one) return;
      const write = log.append([this.#account(one.due, receipt)]);
      writes.push(write);
      write.catch(() => this.#stop.abort());
      this.#watch(receipt, one.hasFailedBefore);
    };
    try {
      await this.sender.send(
        packed.map(({ submission }) => submission),
        onReceipt,
        this.signal,
      );
    } catch (thrown) {
      this.#stop.abort();
      throw thrown;
    } finally {
      await Promise.all(writes);
    }
  }

  #withAnswers(logged: ServerIds, items: readonly SubmittedResource[]): ServerIds {
    const ids = { ...logged };
    for (const key of items.map(idKeyOf)) {
      const answer = this.answers.get(key);
      // "New" has been acted on once there is an id.
      if (answer !== undefined && (answer !== NEW_PATIENT || ids[key] === undefined)) ids[key] = answer;
    }
    return ids;
  }

  #account({ key, hash, items, record, place, ...due }: DueRecord, { status, ids, ...receipt }: Receipt): LogLine {
    const { tally } = this.accounts;
    const findings = [
      ...due.findings,
      ...receipt.findings.map((finding) => traceToField(this.program, finding)),
      ...(status === 'sent' && hash !== VOID ? warnOfLeft(this.#leftBehind(ids, items)) : []),
    ].map((finding) => ({ ...finding, ...place }));
    tally.done++;
    tally.count(status === 'sent' && hash === VOID ? (Object.keys(ids).length > 0 ? 'retracted' : 'skipped') : status);
    tally.note(findings);
    return { key, status, hash, ids, place, findings, ...(status !== 'sent' && { record: recordText(record) }) };
  }

  /** What earlier versions of a record have stored, and this one does not give. */
  #leftBehind(ids: ServerIds, items: readonly SubmittedResource[]): string[] {
    const current = new Set(items.map((item) => ids[idKeyOf(item)]));
    return Object.values(ids).filter(
      (address) => !current.has(address) && address !== NEW_PATIENT && !this.#isShared(typeIn(address)),
    );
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

/** An edit may take a resource out of a record, as when a diagnosis is withdrawn. Deleting is left to a person. */
function warnOfLeft(left: readonly string[]): Finding[] {
  if (left.length === 0) return [];
  const message = `The record no longer gives ${listSome(left, 20)}, which an earlier version left on the server.`;
  const ways = unique(left.map(typeIn)).map((type) => {
    const retraction = retractionOf(type);
    return retraction ? `set ${type}.${retraction.key} to ${retraction.value}` : `delete the ${type}`;
  });
  return [warning({ code: 'left-on-server', message, fix: `On the server, ${ways.join(', and ')}.` })];
}
