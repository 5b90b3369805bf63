import { setTimeout as sleep } from 'node:timers/promises';
import { findTarget } from '../targets/targets.js';
import { assignedIds } from './dialects/assigned-ids.js';
import type { Attempt, Dialect } from './dialects/dialect.js';
import { plainFhir } from './dialects/plain.js';
import { ServiceFailure } from './failure.js';
import { LinkFinder } from './links.js';
import { retract } from './retraction.js';
import { type Connection, FhirClient } from './server/client.js';
import { type BatchSender, type Receipt, type Submission, Undeliverable } from './submission.js';

/** Takes submissions to one server, from this process. */
export class Sender implements BatchSender {
  readonly #dialect: Dialect;
  readonly #client: FhirClient;
  readonly #links: LinkFinder;

  constructor(target: string, connection: Connection) {
    const server = findTarget(target)?.server;
    this.#dialect = server ? assignedIds(server) : plainFhir;
    this.#client = new FhirClient(connection, this.#dialect);
    this.#links = new LinkFinder(this.#client, this.#dialect.keepsIds);
  }

  async send(submissions: Submission[], onReceipt: (receipt: Receipt) => void, signal?: AbortSignal): Promise<void> {
    for (const submission of submissions) {
      if (signal?.aborted) return;
      const receipt = await this.deliver(submission);
      onReceipt(receipt);
      if (receipt.stopsRun) return;
    }
  }

  async close(): Promise<void> {}

  async deliver(submission: Submission): Promise<Receipt> {
    const client = this.#client;
    const { key } = submission;
    const ids = { ...submission.ids };
    for (let retries = 0; ; retries++) {
      const attempt: Attempt = {
        ...submission,
        client,
        ids,
        isInDoubt: submission.isInDoubt || retries > 0,
        warnings: [],
      };
      try {
        const items = await this.#links.resolve(submission.items);
        if (items.length > 0) await this.#dialect.store({ ...attempt, items });
        await retract(attempt);
        return { key, status: 'sent', ids, findings: attempt.warnings };
      } catch (thrown) {
        if (thrown instanceof Undeliverable) return { key, status: thrown.status, ids, findings: thrown.findings };
        if (!(thrown instanceof ServiceFailure)) throw thrown;
        if (thrown.kind !== 'unsettled' || retries === client.transport.retries) {
          const finding = { ...thrown.finding, message: client.secrets.hide(thrown.message) };
          return { key, status: 'failed', ids, findings: [finding], stopsRun: thrown.kind === 'lasting' };
        }
      }
      await sleep(client.transport.backoff(retries));
    }
  }
}
