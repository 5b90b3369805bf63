import { isOwnAddress } from './reconcile/leftovers.js';
import { givenDigest } from './reconcile/replace.js';
import { withReferences } from './resource.js';
import type { SenderOptions } from './sender.js';
import { Sender } from './sender.js';
import type { Connection } from './server/client.js';
import type { BatchControl, BatchSender, Receipt, Submission } from './submission.js';
import { idKeyOf, noChanges } from './submission.js';
import type { Tally } from './tally.js';

/** Says from the log alone what a record would change. It matches no patient, and sees nobody else's changes. */
function fromLog(
  { key, items, ids, written, outline }: Submission,
  { policy, foreseen }: Required<SenderOptions>,
): Receipt {
  const changes = noChanges();
  const addresses = new Map(items.map((item) => [item.fullUrl, ids[idKeyOf(item)] ?? item.fullUrl]));
  for (const item of items) {
    const address = item.patches ?? ids[idKeyOf(item)];
    const isSame = address && written[address]?.given === givenDigest(withReferences(item.json, addresses));
    if (!address && !foreseen.has(item.id)) changes.created.push(`${item.type}/${item.id}`);
    else if (address && !isSame && (item.isOwn || item.patches)) changes.updated.push(address);
    if (!item.isOwn) foreseen.set(item.id, undefined);
  }
  const current = new Set(addresses.values());
  const isLeft = (address: string): boolean =>
    !current.has(address) && isOwnAddress(address, written, outline) && !written[address]?.isRetracted;
  if (policy.retract !== false) changes.retracted = Object.values(ids).filter(isLeft);
  return { key, status: 'sent', ids, written, changes, findings: [] };
}

/** A dry run. It reads from the server while that answers, and otherwise goes by the log. */
export class Forecaster implements BatchSender {
  #sender: Sender | undefined;

  constructor(
    connection: Connection | undefined,
    private readonly options: Required<SenderOptions>,
    private readonly tally: Tally,
  ) {
    // Nobody should wait through retries for a forecast.
    this.#sender = connection && new Sender({ ...connection, limits: { ...connection.limits, retries: 0 } }, options);
    tally.hasAskedServer = connection !== undefined;
  }

  async send(submissions: Submission[], { onReceipt }: BatchControl): Promise<void> {
    const left = new Map(submissions.map((submission) => [submission.key, submission]));
    const stop = new AbortController();
    const onForecast = (receipt: Receipt): void => {
      const [failure] = receipt.status === 'failed' ? receipt.findings : [];
      if (!failure || failure.code === 'server-not-capable') {
        left.delete(receipt.key);
        onReceipt(receipt);
        return;
      }
      if (this.#sender) this.tally.note([{ ...failure, severity: 'info' }]);
      this.#sender = undefined;
      this.tally.hasAskedServer = false;
      stop.abort();
    };
    await this.#sender?.send(submissions, { onReceipt: onForecast, signal: stop.signal });
    if (!this.#sender) for (const submission of left.values()) onReceipt(fromLog(submission, this.options));
  }

  async close(): Promise<void> {}
}
