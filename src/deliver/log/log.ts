import { z } from 'zod';
import type { Finding, Place } from '../../finding.js';
import type { ServerIds } from '../submission.js';

export const LOG_FORMAT = 1;

/** `sending` is written before a record leaves, so that a run which dies leaves a trace of what it may have stored. */
export const statusSchema = z.enum(['sending', 'sent', 'refused', 'held', 'rejected', 'failed']);
export const idsSchema = z.record(z.string(), z.string());

export type Status = z.infer<typeof statusSchema>;

/** All that is kept in memory of a record. */
export interface RecordState {
  status: Status;
  /** Of the converted resources. */
  hash: string;
}

/** One outcome. The last of a record's lines stands for all of them. */
export interface LogLine extends RecordState {
  key: string;
  ids: ServerIds;
  place?: Place;
  findings?: Finding[];
  /** The source's record as JSON text, kept when it did not arrive. */
  record?: string;
}

/** A log speaks of one template and one server. */
export interface LogScope {
  template: string;
  server: string;
}

export interface RunLog {
  /** Where it is, for a person. */
  location: string;
  findings: Finding[];
  stateOf(key: string): RecordState | undefined;
  idsOf(keys: readonly string[]): Promise<Map<string, ServerIds>>;
  /** Resolves once the lines would survive a crash. */
  append(lines: readonly LogLine[]): Promise<void>;
  close(): Promise<void>;
}

/** Makes one write at a time, each of all the lines that came while the one before was under way. */
export function inGroups(write: (lines: LogLine[]) => Promise<void>): RunLog['append'] {
  let next: LogLine[] | undefined;
  let last = Promise.resolve();
  return (lines) => {
    if (lines.length === 0) return Promise.resolve();
    if (!next) {
      const group: LogLine[] = [];
      next = group;
      last = last.then(() => {
        next = undefined;
        return write(group);
      });
    }
    next.push(...lines);
    return last;
  };
}
