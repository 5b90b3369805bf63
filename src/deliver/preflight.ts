import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { unreadFieldWatcher } from '../convert/stream.js';
import { error, type Finding, isError, type Place, warning } from '../finding.js';
import type { SourceRecord } from '../input/record.js';
import type { RecordFile } from '../input/records.js';
import type { RunLog } from './log/log.js';
import { contentHash } from './pack.js';
import type { RecordReader } from './reading.js';
import { formatResource } from './resource.js';
import { digest } from './submission.js';
import type { Tally } from './tally.js';

export interface RecordSource extends RecordFile {
  /** Whether a later record is a later version. A table's rows have no order unless one is asked for. */
  isOrdered: boolean;
}

export interface RunAccounts {
  log: RunLog;
  tally: Tally;
}

/** A record that is not sent, whatever the server would say. */
export interface RefusedRecord {
  key?: string;
  hash?: string;
  record?: SourceRecord;
  place: Place;
  findings: Finding[];
}

/** The last record with a key. */
interface Latest {
  key: string;
  position: number;
  hash: string;
  /** Set when nothing shows which of the key's versions is the latest. */
  isContested?: boolean;
}

export const recordText = (record: SourceRecord): string => formatResource(Object.fromEntries(record));

export async function refuse(
  { log, tally }: RunAccounts,
  { record, place, findings, ...known }: RefusedRecord,
): Promise<void> {
  const placed = findings.map((finding) => ({ ...finding, ...place }));
  tally.count('refused');
  tally.note(placed);
  const text = record && recordText(record);
  const hash = known.hash ?? digest([text ?? JSON.stringify(placed)]);
  // A record's own line tells what the server may hold, so a refusal has a line beside it. No record's key has a space.
  const key = `refused ${known.key ?? hash}`;
  if (log.stateOf(key)?.hash === hash) return;
  await log.append([{ key, status: 'refused', hash, ids: {}, place, findings: placed, record: text }]);
}

/** Lets timers and replies in between records, since a source in memory never waits. */
export async function* numbered<T>(items: AsyncIterable<T>): AsyncGenerator<[position: number, item: T]> {
  let position = 0;
  for await (const item of items) {
    await yieldToEvents();
    yield [++position, item];
  }
}

/**
 * Reads the whole source before anything is sent, and gives the records that are due, by position.
 * Only so is an older version of a record never sent, and the time left known.
 */
export async function preflight(
  source: RecordSource,
  reader: RecordReader,
  accounts: RunAccounts,
): Promise<Map<number, Latest>> {
  const { log, tally } = accounts;
  const warnOfUnread = unreadFieldWatcher(reader.program);
  const latest = new Map<string, Latest>();
  for await (const [position, entry] of numbered(source.entries())) {
    // A row of totals or a repeated header is no record.
    if (entry.unreadable && !isError(entry.unreadable)) {
      tally.note([entry.unreadable]);
      continue;
    }
    tally.records++;
    const { place } = entry;
    if (entry.unreadable) {
      await refuse(accounts, { place, findings: [entry.unreadable] });
      continue;
    }
    const { record } = entry;
    const { key, entries, findings } = await reader.read(record, source);
    tally.note(warnOfUnread(record).map((finding) => ({ ...finding, ...place })));
    if (key === undefined || !entries) {
      await refuse(accounts, { record, place, findings });
      continue;
    }
    const hash = contentHash(entries);
    const earlier = latest.get(key);
    const differs = earlier !== undefined && earlier.hash !== hash;
    latest.set(key, { key, position, hash, isContested: earlier?.isContested || (differs && !source.isOrdered) });
    if (earlier) tally.count('replaced');
    if (differs && source.isOrdered) {
      const message = `Record ${earlier.position} has the same key, so this record is sent in its place.`;
      const fix = "If they are different records, change the template's recordKey.";
      tally.note([warning({ code: 'repeated-record-key', message, fix }, place)]);
    }
  }
  const due = new Map<number, Latest>();
  for (const [key, last] of latest) {
    const state = log.stateOf(key);
    if (state?.status === 'sent' && state.hash === last.hash && !last.isContested) tally.count('unchanged');
    else due.set(last.position, last);
  }
  tally.startSending(due.size);
  return due;
}

/** Why a record that is due cannot be sent after all. */
export function doubtsAbout({ isContested, key }: Latest, keyNow: string | undefined): Finding[] {
  if (keyNow !== key) {
    return [
      error({ code: 'source-changed', message: 'The record changed while the run was reading.', fix: 'Run again.' }),
    ];
  }
  const message = 'Several rows have this key and differ, and nothing shows which is the latest.';
  const fix = 'Give --order-by with a column that grows with each version.';
  return isContested ? [error({ code: 'repeated-record-key', message, fix })] : [];
}
