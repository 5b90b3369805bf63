import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Variables } from '../server/credentials.js';
import { DEFAULT_RETRIES } from '../server/transport.js';
import type { BatchControl } from '../submission.js';
import { type BatchSender, digest, type Receipt, type Submission } from '../submission.js';
import type { BatchContent } from './redis.js';
import {
  CONTENT_SECONDS,
  connectQueue,
  contentKeyOf,
  JOB_FORMAT,
  type JobData,
  QUEUE_NAME,
  type QueueConnection,
} from './redis.js';

const POLL_PAUSE = 100;
const LONG_WAIT = 15_000;

/** A run that is interrupted takes its batches back first, if Redis answers within this time. */
const LAST_WAIT = 3000;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** The empty jobs of a killed run are dropped by the next one, or when another job ends after this time. */
const KEPT = { age: 24 * 3600 };

type JobScope = Omit<JobData, 'formatVersion'> & { template: string };

/** Hands batches to workers, and waits for their receipts. */
class Dispatcher implements BatchSender {
  readonly #queue: Queue<JobData>;
  readonly #prefix: string;
  readonly #underWay = new Set<string>();
  #isInterrupted = false;
  #movedAt = performance.now();

  constructor(
    private readonly connection: QueueConnection,
    private readonly destination: JobScope,
    private readonly say: (note: string) => void,
  ) {
    // Events repeat the receipts, and nobody listens to them.
    const streams = { events: { maxLen: 0 } };
    this.#queue = new connection.bullmq.Queue(QUEUE_NAME, { connection: connection.redis, streams });
    // Each command reports its own failure.
    this.#queue.on('error', () => {});
    this.#prefix = `run-${digest([destination.template, destination.server], 16)}-`;
    for (const signal of SIGNALS) process.once(signal, this.#onInterrupt);
  }

  /** A killed run's batches must be out of the workers' hands before this run sends the same records. */
  async takeOver(): Promise<void> {
    const { say } = this;
    await this.#asking(async () => {
      const ids = await this.#queue.getRanges(['waiting', 'active', 'completed', 'failed']);
      const left = ids.filter((id) => id.startsWith(this.#prefix));
      if (left.length > 0) say('Waiting for the workers to let go of the batches of an earlier run.');
      await Promise.all(
        left.map(async (id) => {
          await this.connection.redis.del(contentKeyOf(id));
          while (!(await this.#queue.remove(id)) && (await this.#queue.getJobState(id)) !== 'unknown')
            await sleep(POLL_PAUSE);
        }),
      );
      const workers = await this.#queue.getWorkersCount().catch(() => undefined);
      if (workers === 0) say(`No worker is connected to ${this.connection.name} yet. Start one with fhirloom worker.`);
    });
  }

  async send(submissions: Submission[], { onReceipt, signal, guard }: BatchControl): Promise<void> {
    const { template: _, ...destination } = this.destination;
    const jobId = this.#prefix + randomUUID();
    await guard?.();
    if (this.#isInterrupted) return;
    this.#underWay.add(jobId);
    const receipts = await this.#asking(async () => {
      const content: BatchContent = { submissions };
      await this.connection.redis.set(contentKeyOf(jobId), JSON.stringify(content), 'EX', CONTENT_SECONDS);
      const data = { formatVersion: JOB_FORMAT, ...destination };
      await this.#queue.add('batch', data, { jobId, removeOnComplete: KEPT, removeOnFail: KEPT });
      return this.#receiptsOf(jobId, signal);
    }).finally(() => this.#takeBack(jobId));
    receipts.forEach(onReceipt);
  }

  async close(): Promise<void> {
    for (const signal of SIGNALS) process.off(signal, this.#onInterrupt);
    await this.#queue.close().catch(() => {});
    this.connection.redis.disconnect();
  }

  readonly #onInterrupt = async (signal: NodeJS.Signals): Promise<void> => {
    this.#isInterrupted = true;
    await Promise.race([Promise.all([...this.#underWay].map((jobId) => this.#takeBack(jobId))), sleep(LAST_WAIT)]);
    process.kill(process.pid, signal);
  };

  /** A worker that has the batch stops at its next write. */
  async #takeBack(jobId: string): Promise<void> {
    await Promise.allSettled([this.connection.redis.del(contentKeyOf(jobId)), this.#queue.remove(jobId)]);
    this.#underWay.delete(jobId);
  }

  async #receiptsOf(jobId: string, signal: AbortSignal | undefined): Promise<Receipt[]> {
    const { redis, name } = this.connection;
    for (;;) {
      await sleep(POLL_PAUSE);
      const [state] = await Promise.all([
        this.#queue.getJobState(jobId),
        redis.expire(contentKeyOf(jobId), CONTENT_SECONDS),
      ]);
      if (state === 'waiting' && signal?.aborted && (await this.#queue.remove(jobId))) return [];
      if (state !== 'waiting') this.#movedAt = performance.now();
      else if (performance.now() - this.#movedAt > LONG_WAIT) {
        this.#movedAt = performance.now();
        this.say(`Waiting for a worker to take the batches from ${name}.`);
      }
      if (state !== 'completed' && state !== 'failed' && state !== 'unknown') continue;
      const { receipts }: Partial<BatchContent> = JSON.parse((await redis.get(contentKeyOf(jobId))) ?? '{}');
      if (receipts) return receipts;
      throw new Error((await this.#queue.getJob(jobId))?.failedReason ?? 'A batch has vanished from it.');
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
    say,
  );
  try {
    await dispatcher.takeOver();
  } catch (thrown) {
    await dispatcher.close();
    throw thrown;
  }
  return dispatcher;
}
