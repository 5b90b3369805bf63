import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Variables } from '../server/credentials.js';
import { DEFAULT_RETRIES } from '../server/transport.js';
import { type BatchSender, digest, type Receipt, type Submission } from '../submission.js';
import { connectQueue, JOB_FORMAT, type JobData, QUEUE_NAME, type QueueConnection } from './redis.js';

const POLL_PAUSE = 100;

/** What a killed run leaves in Redis is dropped by the next one, or else after this time. */
const KEPT = { age: 24 * 3600 };

type JobScope = Omit<JobData, 'formatVersion' | 'parcels'> & { template: string };

/** Hands batches to workers, and waits for their receipts. */
class Dispatcher implements BatchSender {
  readonly #queue: Queue<JobData, Receipt[]>;
  readonly #prefix: string;

  constructor(
    private readonly connection: QueueConnection,
    private readonly destination: JobScope,
  ) {
    // Events repeat the receipts, and nobody listens to them.
    const streams = { events: { maxLen: 0 } };
    this.#queue = new connection.bullmq.Queue(QUEUE_NAME, { connection: connection.redis, streams });
    // Each command reports its own failure.
    this.#queue.on('error', () => {});
    this.#prefix = `run-${digest([destination.template, destination.server], 16)}-`;
  }

  /** A killed run's batches must be out of the workers' hands before this run sends the same records. */
  async takeOver(say: (note: string) => void): Promise<void> {
    await this.#asking(async () => {
      const ids = await this.#queue.getRanges(['waiting', 'active', 'completed', 'failed']);
      const left = ids.filter((id) => id.startsWith(this.#prefix));
      if (left.length > 0) say('Waiting for the workers to let go of the batches of an earlier run.');
      await Promise.all(
        left.map(async (id) => {
          while (!(await this.#queue.remove(id)) && (await this.#queue.getJobState(id)) !== 'unknown')
            await sleep(POLL_PAUSE);
        }),
      );
      const workers = await this.#queue.getWorkersCount().catch(() => undefined);
      if (workers === 0) say(`No worker is connected to ${this.connection.name} yet. Start one with fhirloom worker.`);
    });
  }

  async send(submissions: Submission[], onReceipt: (receipt: Receipt) => void, signal: AbortSignal): Promise<void> {
    const { server, target, limits } = this.destination;
    const jobId = this.#prefix + randomUUID();
    const receipts = await this.#asking(async () => {
      const data = { formatVersion: JOB_FORMAT, server, target, limits, parcels: submissions };
      await this.#queue.add('batch', data, { jobId, removeOnComplete: KEPT, removeOnFail: KEPT });
      return this.#receiptsOf(jobId, signal);
    });
    receipts.forEach(onReceipt);
  }

  async close(): Promise<void> {
    await this.#queue.close().catch(() => {});
    this.connection.redis.disconnect();
  }

  async #receiptsOf(jobId: string, signal: AbortSignal): Promise<Receipt[]> {
    for (;;) {
      await sleep(POLL_PAUSE);
      const state = await this.#queue.getJobState(jobId);
      if (state === 'waiting' && signal.aborted && (await this.#queue.remove(jobId))) return [];
      if (state !== 'completed' && state !== 'failed' && state !== 'unknown') continue;
      const job = await this.#queue.getJob(jobId);
      await this.#queue.remove(jobId);
      if (job && state === 'completed') return job.returnvalue;
      throw new Error(job?.failedReason ?? 'A batch has vanished from it.');
    }
  }

  #asking<T>(step: () => Promise<T>): Promise<T> {
    return step().catch((thrown: unknown) => {
      throw this.connection.failure(thrown);
    });
  }
}

export async function openDispatcher(
  address: string,
  variables: Variables,
  destination: JobScope,
  say: (note: string) => void,
): Promise<BatchSender> {
  const dispatcher = new Dispatcher(
    await connectQueue(address, variables, destination.limits.retries ?? DEFAULT_RETRIES),
    destination,
  );
  try {
    await dispatcher.takeOver(say);
  } catch (thrown) {
    await dispatcher.close();
    throw thrown;
  }
  return dispatcher;
}
