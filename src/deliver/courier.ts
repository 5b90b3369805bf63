import { setTimeout as sleep } from 'node:timers/promises';
import type { Attempt, Dialect } from './dialects/dialect.js';
import { plainFhir } from './dialects/plain.js';
import { satuSehat } from './dialects/satusehat.js';
import { ServiceFailure } from './failure.js';
import { type Carrier, type Parcel, type Receipt, Undeliverable } from './parcel.js';
import { type Connection, FhirClient } from './server/client.js';

/** By a template's `target`. Any other target speaks plain FHIR. */
const DIALECTS = new Map<string, Dialect>([['satusehat', satuSehat]]);

/** Takes parcels to one server, from this process. */
export class Courier implements Carrier {
  readonly #dialect: Dialect;
  readonly #client: FhirClient;

  constructor(target: string, connection: Connection) {
    this.#dialect = DIALECTS.get(target) ?? plainFhir;
    this.#client = new FhirClient(connection, this.#dialect);
  }

  async carry(parcels: Parcel[], onReceipt: (receipt: Receipt) => void, signal?: AbortSignal): Promise<void> {
    for (const parcel of parcels) {
      if (signal?.aborted) return;
      const receipt = await this.deliver(parcel);
      onReceipt(receipt);
      if (receipt.stopsRun) return;
    }
  }

  async close(): Promise<void> {}

  async deliver(parcel: Parcel): Promise<Receipt> {
    const client = this.#client;
    const { key } = parcel;
    const ids = { ...parcel.ids };
    for (let retries = 0; ; retries++) {
      const attempt: Attempt = { ...parcel, client, ids, isInDoubt: parcel.isInDoubt || retries > 0, warnings: [] };
      try {
        await this.#dialect.store(attempt);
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
