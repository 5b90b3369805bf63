import type { AssigningServer } from '../targets/target.js';
import { findTarget } from '../targets/targets.js';
import type { DeliveryContext } from './delivery.js';
import { RecordDelivery, setbackOf } from './delivery.js';
import { conventionsOf, NationalDialect } from './dialects/national.js';
import { STANDARD_CONVENTIONS, StandardDialect } from './dialects/standard.js';
import { claimsOf } from './pack.js';
import { Committer } from './reconcile/commit.js';
import { ClaimSet } from './schedule.js';
import { readCapabilities } from './server/capabilities.js';
import type { Connection } from './server/client.js';
import { FhirClient } from './server/client.js';
import { ServerView } from './server/view.js';
import type { BatchControl, BatchSender, Submission } from './submission.js';
import { noChanges } from './submission.js';

export type SenderOptions = Pick<DeliveryContext, 'policy' | 'foreseen'> & { target: string };

/** Takes submissions to one server, from this process. */
export class Sender implements BatchSender {
  readonly #server: AssigningServer | undefined;
  readonly #client: FhirClient;
  readonly #refusedSearches = new Set<string>();
  #connected?: Promise<Pick<DeliveryContext, 'dialect' | 'committer'>>;

  constructor(
    connection: Connection,
    private readonly options: SenderOptions,
  ) {
    this.#server = findTarget(options.target)?.server;
    this.#client = new FhirClient(connection, this.#server ? conventionsOf(this.#server) : STANDARD_CONVENTIONS);
  }

  async send(submissions: Submission[], { onReceipt, signal, guard }: BatchControl): Promise<void> {
    this.#connected ??= this.#connect();
    const connected = await this.#connected.catch((thrown: unknown) => {
      this.#connected = undefined;
      for (const { key, ids, written } of submissions.slice(0, 1))
        onReceipt({ key, ids, written, changes: noChanges(), ...setbackOf(thrown, this.#client.secrets) });
    });
    if (!connected) return;

    const { takesLists } = connected.dialect;
    const context = {
      ...this.options,
      ...connected,
      guard,
      view: new ServerView(this.#client, takesLists ? this.#refusedSearches : undefined),
    };
    const deliveries = takesLists
      ? await planTogether(submissions, context)
      : submissions.map((it) => new RecordDelivery(it, context));
    for (const delivery of deliveries) {
      if (signal?.aborted) return;
      if (!takesLists) context.view.forget();
      const receipt = await delivery.finish();
      onReceipt(receipt);
      if (receipt.stopsRun) return;
    }
  }

  async close(): Promise<void> {}

  async #connect(): Promise<Pick<DeliveryContext, 'dialect' | 'committer'>> {
    const { policy } = this.options;
    const isAsked = !this.#server && policy.readCapabilities !== false;
    const capabilities = readCapabilities(isAsked ? await this.#client.capabilities() : undefined);
    const dialect = this.#server ? new NationalDialect(this.#server) : new StandardDialect(capabilities, policy);
    return { dialect, committer: new Committer(dialect, policy) };
  }
}

/**
 * Plans all records at once, which makes their lookups of each kind one search. A record that may touch the same as one
 * before it only looks things up now, and is planned again in its turn.
 */
async function planTogether(submissions: readonly Submission[], context: DeliveryContext): Promise<RecordDelivery[]> {
  const claimed = new ClaimSet();
  return Promise.all(
    submissions.map(async (submission) => {
      const claims = claimsOf(submission);
      const mustWait = claimed.blocks(claims);
      claimed.add(claims);
      const delivery = new RecordDelivery(submission, context);
      await delivery.planAhead();
      return mustWait ? new RecordDelivery(submission, context) : delivery;
    }),
  );
}
