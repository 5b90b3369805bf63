import { z } from 'zod';
import type { Finding, Place } from '../../finding.js';
import { ServiceFailure } from '../failure.js';
import type { RecordHistory, ServerIds } from '../submission.js';

/** Version 1 has no `about`, and of a history only the ids. */
export const LOG_FORMAT = 2;

/** `sending` is written before a record leaves, so that a run which dies leaves a trace of what it may have stored. */
export const statusSchema = z.enum(['sending', 'sent', 'refused', 'held', 'rejected', 'failed']);
export type Status = z.infer<typeof statusSchema>;

const texts = z.array(z.string()).optional();
const text = z.string().optional();

export const historySchema: z.ZodType<RecordHistory> = z.object({
  ids: z.record(z.string(), z.string()),
  written: z
    .record(
      z.string(),
      z.object({
        version: text,
        given: text,
        stamp: text,
        name: text,
        values: texts,
        elements: texts,
        takenBack: texts,
        isRetracted: z.boolean().optional(),
      }),
    )
    .default({}),
  pending: texts,
  vacated: z.record(z.string(), z.string()).optional(),
  trail: z
    .object({
      source: text,
      anchors: z.array(
        z.object({
          type: z.string(),
          id: z.string(),
          identifiers: z.array(z.object({ system: z.string(), value: z.string() })).optional(),
        }),
      ),
    })
    .optional(),
});

export const aboutSchema = z.object({
  version: z.object({ marks: z.record(z.string(), z.number()), id: text, replaces: text }).optional(),
  /** Digests that stay the same when only the record's key is corrected. */
  likeness: texts,
  /** A digest of the fields from which its key was made. */
  keyRule: text,
  /** The server still differs from the record. */
  isOpen: z.boolean().optional(),
});

export type RecordAbout = z.infer<typeof aboutSchema>;

/** All that is kept in memory of a record. */
export interface RecordState {
  status: Status;
  /** Of the converted resources. */
  hash: string;
  about?: RecordAbout;
}

/** One outcome. The last of a record's lines stands for all of them. */
export interface LogLine extends RecordState, Partial<RecordHistory> {
  key: string;
  ids: ServerIds;
  place?: Place;
  findings?: Finding[];
  /** The source's record as JSON text, kept when it did not arrive. */
  record?: string;
}

/** A record's own line tells what the server may hold, so a refusal has a line beside it. No record's key has a space. */
export const REFUSAL_PREFIX = 'refused ';

export function supersededRun(file: string): ServiceFailure {
  const message = `Another run has taken over ${file}, so this one writes nothing more.`;
  return new ServiceFailure({
    code: 'run-in-progress',
    message,
    fix: 'The next run checks what this one had under way.',
  });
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
  states(): Iterable<[string, RecordState]>;
  historiesOf(keys: readonly string[]): Promise<Map<string, RecordHistory>>;
  /** Throws when another run is known to have taken the log over, as it may while this one is suspended. */
  checkOwned(): Promise<void>;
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
