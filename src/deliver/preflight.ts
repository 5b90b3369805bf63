import type { Entry } from '../convert/entry.js';
import { joinsRecords } from '../convert/panels.js';
import { MARK_THE_KEY } from '../convert/record-key.js';
import { ColumnWatcher, unreadFieldWatcher } from '../convert/sequence/notices.js';
import { error, type Finding, isError, type Place, warning } from '../finding.js';
import { isOlder } from '../input/form-marks.js';
import type { SourceRecord } from '../input/record.js';
import type { RecordFile } from '../input/records.js';
import { operandAt } from '../template/trace.js';
import { recordDescriber } from './likeness.js';
import type { RecordAbout, RunLog } from './log/log.js';
import { REFUSAL_PREFIX } from './log/log.js';
import { contentHash, VOID } from './pack.js';
import { personIn } from './patients/person.js';
import type { RecordReader } from './reading.js';
import { formatResource, parseResource } from './resource.js';
import { digest } from './submission.js';
import type { Tally } from './tally.js';

export interface RecordSource extends RecordFile {
  /** Whether a later record is a later version. A table's rows have no order unless one is asked for. */
  isOrdered: boolean;
  /** The column that grows with each version, if the user has named one. */
  order?: string;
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
export interface Latest {
  key: string;
  position: number;
  place: Place;
  hash: string;
  about: RecordAbout;
  /** Set when nothing shows which of the key's versions is the latest. */
  isContested?: boolean;
}

/** What a whole reading of the source has shown. */
export interface SourceSurvey {
  latest: Map<string, Latest>;
  /** The keys of records that were refused, and so have not left the source. */
  refusedKeys: Set<string>;
  /** How many were refused without showing their key. */
  keyless: number;
  /** The ids of the resources that several records may give. A Patient's has her birth date and name, a line each. */
  sharedIds: Map<string, string>;
  /** The columns that the source lacks, and the fields that none of its records has. */
  absent: string[];
  unanswered: string[];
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
  const key = REFUSAL_PREFIX + (known.key ?? hash);
  if (log.stateOf(key)?.hash === hash) return;
  await log.append([{ key, status: 'refused', hash, ids: {}, place, findings: placed, record: text }]);
}

/**
 * Reads the whole source before anything is sent. Only so is an older version of a record never sent, and it is known
 * what the source lacks and how much time is left.
 */
export async function preflight(
  source: RecordSource,
  reader: RecordReader,
  accounts: RunAccounts,
): Promise<SourceSurvey> {
  const { tally } = accounts;
  const { program } = reader;
  const warnOfUnread = unreadFieldWatcher(program);
  const columns = new ColumnWatcher(program, source.header);
  const unanswered = new Set(columns.unseen);
  const shared = new Set(program.resources.filter((resource) => operandAt(resource, 'id')));
  const describe = recordDescriber(program, source.order);
  const survey = {
    latest: new Map<string, Latest>(),
    refusedKeys: new Set<string>(),
    keyless: 0,
    sharedIds: new Map<string, string>(),
  };
  for await (const read of reader.conversions(source)) {
    const { position, place, record, linked, key, refusedKey, entries, skipped, findings } = read;
    // A row of totals or a repeated header is no record.
    if (!record && !findings.some(isError)) {
      tally.note(findings);
      continue;
    }
    tally.records++;
    const placed = (said: readonly Finding[]): Finding[] => said.map((finding) => ({ ...finding, ...place }));
    if (record) tally.note(placed(warnOfUnread(record)));
    if (record) columns.see(record);
    for (const field of unanswered) if ((linked ?? record)?.has(field)) unanswered.delete(field);
    for (const entry of entries ?? []) if (shared.has(entry.source)) survey.sharedIds.set(entry.id, whoIs(entry));
    if (skipped) tally.note(placed(findings));
    if (skipped && key === undefined) tally.count(skipped === 'joined' ? 'joined' : 'skipped');
    else if (key === undefined || !(entries ?? skipped)) {
      // A row of a panel is logged under the panel's key, which a refused row does not show.
      if (refusedKey === undefined || joinsRecords(program)) survey.keyless++;
      else survey.refusedKeys.add(refusedKey);
      await refuse(accounts, { record, place, findings });
    } else {
      const hash = entries ? contentHash(read) : VOID;
      enter(survey.latest, { key, position, place, hash, about: describe(read) }, source, tally);
    }
  }
  tally.note(columns.findings());
  return { ...survey, absent: columns.absent, unanswered: tally.records > 1 ? [...unanswered] : [] };
}

function whoIs({ source, json }: Entry): string {
  const { birthDate = '', names = [] } = source.type === 'Patient' ? personIn(parseResource(json)) : {};
  return [birthDate, ...names.slice(0, 1)].join('\n');
}

function enter(latest: Map<string, Latest>, next: Latest, { isOrdered }: RecordSource, tally: Tally): void {
  const { key, hash, place } = next;
  const earlier = latest.get(key);
  if (!earlier) return void latest.set(key, next);
  // A patient and a day are no id: a void record with those is a second entry, and not a later version of the first.
  const isSecondEntry = key.includes('/') && (hash === VOID || earlier.hash === VOID);
  tally.count(earlier.hash === VOID || isSecondEntry ? 'skipped' : 'replaced');
  if (isSecondEntry && hash === VOID) return;
  const differs = earlier.hash !== hash && !isSecondEntry;
  const isOutdated = differs && isOlder(next.about.version, earlier.about.version);
  const isKnownLater = isOrdered || isOlder(earlier.about.version, next.about.version);
  if (!isOutdated) latest.set(key, { ...next, isContested: earlier.isContested || (differs && !isKnownLater) });
  if (!differs || !(isKnownLater || isOutdated)) return;
  const outcome = isOutdated
    ? 'and a later time, so it is sent in place of this one'
    : `so ${hash === VOID ? 'it is void too' : 'this record is sent in its place'}`;
  const message = `Record ${earlier.position} has the same key, ${outcome}.`;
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
