import type { Attempt, Placement } from '../reconcile/attempt.js';
import type { Write } from '../reconcile/commit.js';
import type { ExactResource } from '../resource.js';
import type { FhirClient } from '../server/client.js';
import type { EntryResult, TransactionEntry } from '../server/transaction.js';
import type { ServerView } from '../server/view.js';

/** Where a record stands on the server. */
export interface Whereabouts {
  placements: Placement[];
  /** What the server has from the record, where the log may not know all of it. */
  found: ExactResource[];
}

/** All that differs between kinds of server, once a record is converted. */
export interface Dialect {
  /** Whether a search takes a list of values. Then nothing is written before a record's commit, and a batch is looked up at once. */
  takesLists: boolean;
  /** Whether the server is known to keep an extension in `meta`. */
  keepsStamps: boolean;
  /** The resource that was sent under this id of ours. */
  copyOf(view: ServerView, type: string, id: string): Promise<ExactResource | undefined>;
  /** Throws `Undeliverable` for a record that must be held. */
  locate(attempt: Attempt): Promise<Whereabouts>;
  /** Puts writes that are in the order of their references into the order in which the server wants them. */
  inOrder?(writes: Write[]): Write[];
  /** How many of the first writes may go together. */
  takesTogether?(writes: readonly Write[]): number;
  send(client: FhirClient, entries: readonly TransactionEntry[], guard: () => Promise<void>): Promise<EntryResult[]>;
}
