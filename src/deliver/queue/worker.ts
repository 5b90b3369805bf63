import type { Job } from 'bullmq';
import { remember } from '../../collections.js';
import { rejectInput } from '../../finding.js';
import type { Limits } from '../../project/settings/delivery.js';
import { count } from '../../wording.js';
import { Sender } from '../sender.js';
import { readCredentials, type Variables } from '../server/credentials.js';
import type { Receipt } from '../submission.js';
import { CUT_SHORT } from '../submission.js';
import type { BatchContent } from './redis.js';
import { CONTENT_SECONDS, connectQueue, contentKeyOf, JOB_FORMAT, type JobData, QUEUE_NAME } from './redis.js';

const MOST_TAKEOVERS = 5;

export interface WorkerRequest {
  queue: string;
  /** The only server to which it sends. */
  server?: string;
  /** How many batches it works on at once. */
  workers: number;
  /** They go before those of the run. */
  limits: Limits;
  stallSeconds?: number;
  variables: Variables;
  say(note: string): void;
}

export interface RunningWorker {
  /** Finishes the batches in hand, and gives what was done in all. */
  stop(): Promise<{ batches: number; records: number }>;
}

export async function startWorker(request: WorkerRequest): Promise<RunningWorker> {
  const { variables, say, stallSeconds = 30 } = request;
  const credentials = readCredentials(variables);
  if (credentials && request.server === undefined) {
    const message = 'A worker with credentials must know whose they are, or a batch could lead them to any host.';
    rejectInput({ code: 'no-server', message, fix: 'Give --server, or delivery.server in fhirloom.json.' });
  }
  const { bullmq, redis, name, failure } = await connectQueue(request.queue, variables, Number.POSITIVE_INFINITY);
  const senders = new Map<string, Sender>();
  const done = { batches: 0, records: 0 };
  const lockDuration = Math.round(stallSeconds * 1000);

  const work = async (job: Job<JobData>, token = ''): Promise<void> => {
    const { id = '', data, attemptsStarted } = job;
    if (data.formatVersion !== JOB_FORMAT) throw new Error('A worker is of another version of fhirloom than the run.');
    const { server, target, policy } = data;
    if (server !== (request.server ?? server))
      throw new Error(`A worker sends only to ${request.server}, not to ${server}.`);
    const key = contentKeyOf(id);
    const content: BatchContent | null = JSON.parse((await redis.get(key)) ?? 'null');
    // Its run has ended, or a worker has done it and died before saying so.
    if (!content || content.receipts) return;

    const limits = { ...data.limits, ...request.limits };
    const kind = JSON.stringify([server, target, limits, policy]);
    const sender = remember(senders, kind, () => new Sender({ server, credentials, limits, say }, { target, policy }));
    // A worker that died with this batch may have sent any part of it.
    const submissions = content.submissions.map((it) => (attemptsStarted > 1 ? { ...it, ...CUT_SHORT } : it));
    const guard = async (): Promise<void> => {
      const [isLocked, isWanted] = await Promise.all([job.extendLock(token, lockDuration), redis.exists(key)]);
      if (!isLocked || !isWanted) throw new Error('Its run has ended, or another worker has it.');
    };
    const receipts: Receipt[] = [];
    await sender.send(submissions, { guard, onReceipt: (receipt) => receipts.push(receipt) });
    await redis.set(key, JSON.stringify({ receipts }), 'EX', CONTENT_SECONDS, 'XX');
    done.batches++;
    done.records += receipts.length;
    say(`Sent ${receipts.filter(({ status }) => status === 'sent').length} of ${count(submissions.length, 'record')}.`);
  };

  const worker = new bullmq.Worker(QUEUE_NAME, work, {
    connection: redis,
    concurrency: request.workers,
    lockDuration,
    stalledInterval: Math.round(stallSeconds * 500),
    maxStalledCount: MOST_TAKEOVERS,
  });
  worker.on('error', (thrown) => say(failure(thrown).message));
  worker.on('failed', (_, thrown) => say(`A batch was given back: ${thrown.message}`));
  await worker.waitUntilReady();
  say(`Waiting for batches from ${name}.`);
  return {
    async stop() {
      await worker.close(redis.status !== 'ready');
      redis.disconnect();
      return done;
    },
  };
}
