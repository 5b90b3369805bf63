import type { Settled } from '../agent/regenerate.js';
import { changeLines } from '../report/text.js';
import { count } from '../wording.js';
import type { ReportOptions } from './options.js';

/** What a run changes in the template that was there, for a person and for `--json`. */
export function describeReplacement(
  { replacement }: Settled,
  { verbose }: ReportOptions,
): { body: string[]; data: object } {
  const { changes = [], edits = [], conflicts = [] } = replacement ?? {};
  const kept = edits.length > 0 ? [`The template keeps ${count(edits.length, 'hand edit')}.`] : [];
  return { body: [...changeLines(changes, verbose), ...kept], data: { changes, edits, conflicts } };
}
