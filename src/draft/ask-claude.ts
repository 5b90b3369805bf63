import type { Column } from '../dictionary/columns.js';
import type { DraftContext, DraftPass } from './draft.js';

export const askClaude: DraftPass = async (draft) => draft;

/** Which of our columns each header stands for. Only those that Claude could place, and no column twice. */
export async function askAboutHeaders(
  _headers: readonly string[],
  _context: DraftContext,
): Promise<Record<string, Column>> {
  return {};
}
