import { askClaude } from './ask-claude.js';
import { type DictionaryDraft, type DraftContext, type DraftPass, isOpenRow, need } from './draft.js';
import { learnRows } from './learn/learn.js';
import { suggestByRules } from './suggest-by-rules.js';
import { suggestCodes } from './suggest-codes.js';
import { withFaultsMarked } from './trial.js';

const markOpenRows: DraftPass = async (draft) => ({
  ...draft,
  rows: draft.rows.map((row) =>
    isOpenRow(row) && !row.cells?.review ? need(row, 'Nothing shows where it goes.') : row,
  ),
});

/** A proposal that `generate` would refuse is none. */
const markFaults: DraftPass = async (draft, context) =>
  draft.rows.some(({ cells }) => cells?.review === 'suggested')
    ? { ...draft, rows: await withFaultsMarked(draft.rows, context) }
    : draft;

/** The surest source first. Each fills only what those before it have left open. */
const PASSES: readonly DraftPass[] = [learnRows, suggestByRules, suggestCodes, askClaude, markFaults, markOpenRows];

/** Fills in what can be proposed, and marks the rest for a person. */
export async function completeDraft(given: DictionaryDraft, context: DraftContext): Promise<DictionaryDraft> {
  let draft = given;
  for (const pass of PASSES) draft = await pass(draft, context);
  return draft;
}
