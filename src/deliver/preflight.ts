import { MARK_THE_KEY } from '../convert/record-key.js';
import { ColumnWatcher, unreadFieldWatcher } from '../convert/sequence/notices.js';
import { error, type Finding, isError, type Place, warning } from '../finding.js';
import type { SourceRecord } from '../input/record.js';
import type { RecordFile } from '../input/records.js';
import type { RunLog } from './log/log.js';
import { contentHash, VOID } from './pack.js';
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
  const columns = new ColumnWatcher(reader.program, source.header);
  const latest = new Map<string, Latest>();
  for await (const { position, place, record, key, entries, skipped, findings } of reader.conversions(source)) {
    // A row of totals or a repeated header is no record.
    if (!record && !findings.some(isError)) {
      tally.note(findings);
      continue;
    }
    tally.records++;
    const placed = (said: readonly Finding[]): Finding[] => said.map((finding) => ({ ...finding, ...place }));
    if (record) tally.note(placed(warnOfUnread(record)));
    if (record) columns.see(record);
    if (skipped) tally.note(placed(findings));
    if (skipped && key === undefined) tally.count(skipped === 'joined' ? 'joined' : 'skipped');
    else if (key === undefined || !(entries ?? skipped)) await refuse(accounts, { record, place, findings });
    else enter(latest, { key, position, hash: entries ? contentHash(entries) : VOID }, source, tally, place);
  }
  tally.note(columns.findings());
  const due = new Map<number, Latest>();
  for (const [key, last] of latest) {
    const state = log.stateOf(key);
    const isCurrent = state?.status === 'sent' && state.hash === last.hash && !last.isContested;
    if (last.hash === VOID && !last.isContested && (isCurrent || !state)) tally.count('skipped');
    else if (isCurrent) tally.count('unchanged');
    else due.set(last.position, last);
  }
  tally.startSending(due.size);
  return due;
}

function enter(
  latest: Map<string, Latest>,
  next: Latest,
  { isOrdered }: RecordSource,
  tally: Tally,
  place: Place,
): void {
  const { key, hash } = next;
  const earlier = latest.get(key);
  // A patient and a day are no id: a void record with those is a second entry, and not a later version of the first.
  const isSecondEntry = key.includes('/') && earlier !== undefined && (hash === VOID || earlier.hash === VOID);
  if (earlier) tally.count(earlier.hash === VOID || isSecondEntry ? 'skipped' : 'replaced');
  if (isSecondEntry && hash === VOID) return;
  const differs = earlier !== undefined && earlier.hash !== hash && !isSecondEntry;
  latest.set(key, { ...next, isContested: earlier?.isContested || (differs && !isOrdered) });
  if (!differs || !isOrdered) return;
  const message = `Record ${earlier.position} has the same key, so ${hash === VOID ? 'it is void too' : 'this record is sent in its place'}.`;
  tally.note([warning({ code: 'repeated-record-key', message, fix: MARK_THE_KEY }, place)]);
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
