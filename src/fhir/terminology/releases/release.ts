import { rejectInput } from '../../../finding.js';
import type { Concept } from '../code-table.js';

/** What one row of a release says about a code. A code may have several. */
export interface ReleaseEntry extends Concept {
  /** Its names come before those of the code's other entries. */
  isPreferred?: boolean;
  /** Among the entries with one id, only that of the latest date stands. */
  revision?: [id: string, date: string];
}

/** A release file whose format is known. */
export interface Release {
  system: string;
  entries: AsyncIterable<ReleaseEntry>;
  /** Whether it holds every code of each branch that it has codes of. Asked once the entries are read. */
  isComplete(branch: string): boolean;
}

export function rejectRelease(message: string, place: { file: string; row?: number }, fix?: string): never {
  return rejectInput({ code: 'invalid-code-file', message, fix }, place);
}
