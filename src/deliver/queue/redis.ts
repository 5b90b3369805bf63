import type { Redis } from 'ioredis';
import { messageOf, rejectInput } from '../../finding.js';
import type { DeliveryPolicy, Limits } from '../../project/settings/delivery.js';
import { loadPeer, Secrets, ServiceFailure } from '../failure.js';
import type { Variables } from '../server/credentials.js';
import type { Receipt, Submission } from '../submission.js';

export const QUEUE_NAME = 'fhirloom';
export const JOB_FORMAT = 4;

/**
 * BullMQ has no timer that would remove a job, so a job holds no patient data. That is under a key of its own, which
 * lapses after this many seconds unless the run is alive and renews it.
 */
export const CONTENT_SECONDS = 60;
export const contentKeyOf = (jobId: string): string => `${QUEUE_NAME}:batch:${jobId}`;

/** A batch until a worker has done it, and then its receipts. It holds no secret. */
export type BatchContent = { submissions: Submission[]; receipts?: undefined } | { receipts: Receipt[] };

/** Where a batch is to go. */
export interface JobData {
  formatVersion: number;
  server: string;
  target: string;
  limits: Limits;
  policy: DeliveryPolicy;
}

export interface QueueConnection {
  bullmq: typeof import('bullmq');
  redis: Redis;
  /** Host and port, without the password. */
  name: string;
  failure(thrown: unknown): ServiceFailure;
}

function parseQueueAddress(text: string): { url: URL; username: string; password: string } {
  try {
    const url = new URL(text);
    if (/^rediss?:$/.test(url.protocol) && url.hostname !== '' && /^(\/\d*)?$/.test(url.pathname)) {
      return { url, username: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
    }
  } catch {
    // The cause would quote the address, which may hold a password.
  }
  return rejectInput({ code: 'invalid-address', message: 'The queue must be a URL such as redis://host:6379/0.' });
}

/** Connects, or fails at once. A connection that is lost later is tried again, a second more slowly each time. */
export async function connectQueue(
  address: string,
  variables: Variables,
  mostReconnects: number,
): Promise<QueueConnection> {
  const { url, username, password: inAddress } = parseQueueAddress(address);
  const load = () => Promise.all([import('bullmq'), import('ioredis')]);
  const [bullmq, { Redis }] = await loadPeer(load, 'A queue', 'bullmq ioredis');
  const password = inAddress || variables.FHIRLOOM_REDIS_PASSWORD || undefined;
  const secrets = new Secrets();
  secrets.add(password);
  const failure = (thrown: unknown): ServiceFailure =>
    new ServiceFailure({
      code: 'queue-failed',
      message: `The queue at ${url.host} failed: ${secrets.excerpt(messageOf(thrown))}`,
    });
  let hasConnected = false;
  let lastError: unknown;
  const redis = new Redis({
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || 6379),
    db: Number(url.pathname.slice(1)),
    username: username || undefined,
    password,
    ...(url.protocol === 'rediss:' && { tls: {} }),
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (times) => (hasConnected && times <= mostReconnects ? Math.min(times * 1000, 5000) : null),
  });
  redis.on('error', (thrown) => {
    lastError = thrown;
  });
  await redis.connect().catch((thrown: unknown) => {
    throw failure(lastError ?? thrown);
  });
  hasConnected = true;
  return { bullmq, redis, name: url.host, failure };
}
