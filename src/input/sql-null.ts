import { textOf, type Value } from './value.js';

/**
 * A database exports a missing value as NULL or \N. Such a cell is read as a run of spaces that nobody types, one for
 * each spelling. So it is blank to every reader, and an id that derives from its text can still be had.
 */
const BLANKS = { NULL: '\u2000\u2001', '\\N': '\u2001\u2000' } as const;

export const blankIfNull = (cell: Value): Value => (cell === 'NULL' || cell === '\\N' ? BLANKS[cell] : cell);

/** As `textOf`, with NULL and \N as the export has them. */
export function exportedText(value: Value): string {
  if (value === BLANKS.NULL) return 'NULL';
  return value === BLANKS['\\N'] ? '\\N' : textOf(value);
}
