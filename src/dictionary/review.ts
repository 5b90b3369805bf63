import { type Finding, warning } from '../finding.js';
import { count, listSome } from '../wording.js';
import type { DictionaryRow } from './columns.js';
import { IGNORE, type ReadRow, SKIP } from './dictionary.js';

/** Which rows of a draft to use. */
export type Acceptance = 'accepted' | 'suggested';

/**
 * Leaves out the rows that no person has accepted. Their fields count as ignored, and their faults are not told, so
 * that a draft gives one warning.
 */
export function withAcceptedRows(
  rows: readonly ReadRow[],
  upTo: Acceptance,
  file: string,
): { rows: ReadRow[]; findings: Finding[] } {
  const isUsed = ({ review }: DictionaryRow): boolean => review === undefined || review === upTo;
  const parsed = rows.flatMap((row) => row.parsed ?? []);
  const named = new Set(['', ...parsed.filter(isUsed).map(({ field }) => field)]);
  const kept = rows.flatMap((read): ReadRow | [] => {
    if (!read.parsed || isUsed(read.parsed)) return read;
    const { row, sheet, field, description } = read.parsed;
    if (named.has(field)) return [];
    named.add(field);
    const ignored = { row, ...(sheet && { sheet }), field, description, resources: [IGNORE], path: '', options: [] };
    return { place: read.place, parsed: ignored, findings: [] };
  });
  const left = parsed.filter((row) => !isUsed(row));
  return { rows: kept, findings: left.length === 0 ? [] : [leftOut(left, file)] };
}

function leftOut(rows: readonly DictionaryRow[], file: string): Finding {
  const suggested = rows.filter(({ review }) => review === 'suggested').length;
  const names = listSome(
    rows.map(({ field, row }) => field || `row ${row}`),
    8,
  );
  const states = `${suggested} suggested, ${rows.length - suggested} needed`;
  const voids = rows.some(({ resources }) => resources.includes(SKIP))
    ? ' One of them skips records, which are sent until it is accepted.'
    : '';
  const message = `Left out ${count(rows.length, 'row')} that no person has accepted (${states}): ${names}.${voids}`;
  const atOnce = suggested > 0 ? ' --accept-suggestions takes the suggested ones as they are.' : '';
  const fix = `Check each row, and empty its cell "review".${atOnce}`;
  return warning({ code: 'rows-not-accepted', message, fix }, { file });
}
