import { error, type Finding, type Place, type Problem } from '../finding.js';
import type { SourceRecord } from './record.js';

export interface Sample {
  record: SourceRecord;
  place: Place;
}

/** A record, or why the file's entry at this place is not one. With a warning, no record is lost: the row is a total, say. */
export type RecordEntry = (Sample & { unreadable?: undefined }) | { place: Place; unreadable: Finding };

export interface RecordFile {
  findings: Finding[];
  /** The columns of delimited text. */
  header?: readonly string[];
  /** Streams CSV and NDJSON. Each call starts from the top. */
  entries(): AsyncIterable<RecordEntry>;
}

export const refused = (problem: Problem, place: Place): RecordEntry => ({ place, unreadable: error(problem, place) });
