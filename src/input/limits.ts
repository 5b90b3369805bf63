import { type Place, rejectInput } from '../finding.js';

const MILLION = 1_000_000;

/** Each is far above real use, and low enough that a refusal comes before memory runs out. */
export const LIMITS = {
  /** JSON that is one document, a line of NDJSON, a workbook, or whatever comes through a pipe. */
  heldBytes: 200 * MILLION,
  rowBytes: 16 * MILLION,
  unzippedBytes: 500 * MILLION,
  zipEntries: 10_000,
  workbookCells: 10 * MILLION,
  columns: 16_384,
  dictionaryRows: 50_000,
  samples: 100_000,
  nesting: 64,
} as const;

export type Limit = keyof typeof LIMITS;

const AS_STREAM = 'Save the records as CSV or NDJSON, which are read piece by piece.';

const WORDING: Record<Limit, [what: string, unit: string, fix: string]> = {
  heldBytes: ['This must be read in one piece, and has', 'bytes', AS_STREAM],
  rowBytes: ['The row has', 'bytes', 'Look for a quotation mark that opens a cell and never closes it.'],
  unzippedBytes: ['Unzipped, the workbook has', 'bytes', AS_STREAM],
  zipEntries: ['The workbook has', 'parts', AS_STREAM],
  workbookCells: ['The workbook has', 'cells', AS_STREAM],
  columns: ['The table has', 'columns', 'Check that each row ends in a line break.'],
  dictionaryRows: ['The dictionary has', 'rows', 'Give each form a dictionary of its own.'],
  samples: ['The file has', 'records', 'Give fewer as samples; convert and run take any number.'],
  nesting: ['The record has', 'levels of nesting', 'Check that this is an export of a form.'],
};

export function rejectOverLimit(limit: Limit, place: Place): never {
  const [what, unit, fix] = WORDING[limit];
  const message = `${what} more than ${LIMITS[limit].toLocaleString('en-US')} ${unit}, which is the limit.`;
  return rejectInput({ code: 'over-limit', message, fix }, place);
}

export function requireWithin(limit: Limit, amount: number, place: Place): void {
  if (amount > LIMITS[limit]) rejectOverLimit(limit, place);
}
