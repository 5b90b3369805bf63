import type { Job } from 'bullmq';
import { remember } from '../../collections.js';
import { rejectInput } from '../../finding.js';
import type { Limits } from '../../project/settings/delivery.js';
import { count } from '../../wording.js';
import { Sender } from '../sender.js';
import { readCredentials, type Variables } from '../server/credentials.js';
import type { Receipt } from '../submission.js';
import { connectQueue, JOB_FORMAT, type JobData, QUEUE_NAME } from './redis.js';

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

  const work = async ({ data, attemptsStarted }: Job<JobData>): Promise<Receipt[]> => {
    if (data.formatVersion !== JOB_FORMAT) throw new Error('A worker is of another version of fhirloom than the run.');
    const { server, target } = data;
    if (server !== (request.server ?? server))
      throw new Error(`A worker sends only to ${request.server}, not to ${server}.`);
    const limits = { ...data.limits, ...request.limits };
    const sender = remember(
      senders,
      JSON.stringify([server, target, limits]),
      () => new Sender(target, { server, credentials, limits }),
    );
    // A worker that died with this batch may have sent any part of it.
    const submissions = data.parcels.map((submission) => ({
      ...submission,
      isInDoubt: submission.isInDoubt || attemptsStarted > 1,
    }));
    const receipts: Receipt[] = [];
    await sender.send(submissions, (receipt) => receipts.push(receipt));
    done.batches++;
    done.records += receipts.length;
    say(`Sent ${receipts.filter(({ status }) => status === 'sent').length} of ${count(submissions.length, 'record')}.`);
    return receipts;
  };

  const worker = new bullmq.Worker(QUEUE_NAME, work, {
    connection: redis,
    concurrency: request.workers,
    lockDuration: Math.round(stallSeconds * 1000),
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
