import { addressOf, type ExactResource, isId } from '../../../../deliver/resource.js';
import { textOf } from '../../../../input/value.js';
import { listSome } from '../../../../wording.js';
import type { JobConnection } from './connection.js';

/** A person's answers: `Type/id` in the Bundle → the id on the server, or `new`. */
export type SettledIds = Readonly<Record<string, string>>;

export interface Upload {
  connection: JobConnection;
  settled: SettledIds;
}

export const NEW = 'new';

/** Ends the run, with what a person must add to its input to go on. */
export function hold(address: string, why: string, candidates: readonly ExactResource[], mayBeNew = false): never {
  const whom = candidates.length > 0 ? `: ${listSome(candidates.map(addressOf), 10)}` : '';
  throw new Error(
    `The record is held. ${why}${whom}. Correct the record, or run it again with "settle": {"${address}": "ID"} ` +
      `in the input, where ID is the server's id for it${mayBeNew ? `, or "${NEW}"` : ''}.`,
  );
}

/** The server's resource that a person has named for `address`. */
export async function settledAs(address: string, { connection, settled }: Upload): Promise<ExactResource | undefined> {
  const id = textOf(settled[address]);
  if (id === '' || id === NEW) return undefined;
  const [type = ''] = address.split('/');
  const named = isId(id) ? await connection.read(type, id) : undefined;
  return named ?? hold(address, `The server has no ${type}/${id}`, []);
}
