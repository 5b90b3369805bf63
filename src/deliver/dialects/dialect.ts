import { type Finding, warning } from '../../finding.js';
import { mergeResources } from '../merge.js';
import { addressOf, type ExactResource, formatResource, parseResource, textAt } from '../resource.js';
import type { FhirClient, ServerConventions } from '../server/client.js';
import type { Write } from '../server/transaction.js';
import type { ServerIds, Submission, SubmittedResource } from '../submission.js';

/** One attempt at storing a submission. */
export interface Attempt extends Submission {
  client: FhirClient;
  /** A dialect enters each id as soon as it is certain, so that it is logged even if the rest fails. */
  ids: ServerIds;
  warnings: Finding[];
}

/** All that differs between kinds of server, once a record is converted. */
export interface Dialect extends ServerConventions {
  /** Whether a resource keeps the id that we give it. */
  keepsIds: boolean;
  /** Stores the submission such that doing it again stores nothing twice. Throws `Undeliverable` or `ServiceFailure`. */
  store(attempt: Attempt): Promise<void>;
}

/** The write that adds `json` to the server's resource, if it adds anything. */
export function mergeWrite(
  { warnings }: Attempt,
  item: SubmittedResource,
  json: string,
  existing: ExactResource,
): Write | undefined {
  const address = addressOf(existing);
  const { merged, conflicts } = mergeResources(existing, parseResource(json));
  for (const path of conflicts) {
    const message = `${address} holds another value, which stays.`;
    const fix = 'If the record is right, correct it on the server.';
    warnings.push(warning({ code: 'server-value-kept', message, fix }, { resource: item.name, path }));
  }
  return merged && { item, json: formatResource(merged), address, version: textAt(existing, 'meta.versionId') };
}
