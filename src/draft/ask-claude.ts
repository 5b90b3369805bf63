import { openCodeSearch } from '../codes/search.js';
import { groupBy, sole, unique } from '../collections.js';
import type { Claude } from '../decide/claude/claude.js';
import type { Column } from '../dictionary/columns.js';
import { type Finding, InputError, warning } from '../finding.js';
import { listSome } from '../wording.js';
import { gapsOf } from './claude/gaps.js';
import { askHeaders } from './claude/headers.js';
import { DraftOutgoing } from './claude/outgoing.js';
import { cellsOfProposal } from './claude/proposal.js';
import { type OpenRow, RowInquiry } from './claude/rows.js';
import { type DraftAnswers, idOfQuestion, readDraftAnswers, saveDraftAnswers } from './claude/saved.js';
import { type DraftContext, type DraftPass, suggest } from './draft.js';

/** Each turn sends the earlier ones again, so a longer request costs more for each of its rows. */
const MOST_ROWS = 20;

/** Fills what is still open from Claude's saved answers, and asks it about the rest. */
export const askClaude: DraftPass = async (draft, context) => {
  const { claude, project } = context;
  claude?.startDraft();
  // A template's dictionary must say what the template does, and no more.
  if (draft.source === 'template') return draft;
  const findings = [...draft.findings];
  const saved = await readDraftAnswers(context, claude?.findings ?? findings);
  if (!saved || (!claude && saved.rows.length === 0)) return { ...draft, findings };

  const outgoing = new DraftOutgoing(draft, project.config.claude?.answerWords);
  const open = draft.rows.flatMap((row): OpenRow | [] => {
    const gaps = gapsOf(row).filter((gap) => gap !== 'answers' || outgoing.answersOf(row).length > 0);
    return gaps.length > 0 && outgoing.harmless(row)
      ? { id: idOfQuestion(outgoing.question(row, gaps)), row, gaps }
      : [];
  });
  const answers = claude ? await askAboutRows(claude, open, saved, outgoing, context) : saved;
  const byId = new Map(answers.rows.map((answer) => [answer.id, answer]));
  const answerTo = new Map(open.map(({ id, row }) => [row, byId.get(id)]));
  const rows = draft.rows.map((row) => {
    const { proposal, why } = answerTo.get(row) ?? {};
    return proposal ? suggest(row, cellsOfProposal(row, proposal), `Claude: ${why}`) : row;
  });
  return { ...draft, rows, findings };
};

/** Saves after each request, so that nothing which ends the run later loses what was paid for. */
async function askAboutRows(
  claude: Claude,
  open: readonly OpenRow[],
  saved: DraftAnswers,
  outgoing: DraftOutgoing,
  context: DraftContext,
): Promise<DraftAnswers> {
  const known = new Set(saved.rows.map(({ id }) => id));
  // A row without a place is of no use at all, so the budget goes to those first.
  const fresh = [...groupBy(open, ({ id }) => id).values()]
    .flatMap(([first]) => (known.has(first.id) ? [] : first))
    .sort((a, b) => Number(b.gaps.includes('place')) - Number(a.gaps.includes('place')));
  if (fresh.length === 0) return saved;
  const codes = await openCodeSearch(context.project, context).catch((thrown: unknown) => {
    if (!(thrown instanceof InputError)) throw thrown;
    return claude.fail({ cause: 'the search for codes cannot be opened', fix: 'fhirloom codes says why.' });
  });
  if (!codes) return saved;
  const inquiry = new RowInquiry(claude, context.project, outgoing, codes);
  let answers = saved;
  for (let start = 0; start < fresh.length; start += MOST_ROWS) {
    const given = await inquiry.ask(fresh.slice(start, start + MOST_ROWS));
    if (!given) break;
    answers = { ...answers, rows: [...answers.rows, ...given] };
    await saveDraftAnswers(context, answers, claude.findings);
  }
  claude.findings.push(...rejections(inquiry));
  return answers;
}

function rejections({ rejected: { unfound, failed } }: RowInquiry): Finding[] {
  const kinds: [fields: string[], what: string][] = [
    [unfound, 'a code that no search had returned'],
    [failed, 'cells that failed their trial'],
  ];
  return kinds.flatMap(([fields, what]) => {
    const message = `For ${listSome(fields, 12)}, Claude proposed ${what}. That is thrown away.`;
    return fields.length > 0 ? warning({ code: 'claude-proposal-rejected', message }) : [];
  });
}

/** Which of our columns each header stands for. Only those that Claude could place, and no column twice. */
export async function askAboutHeaders(
  headers: readonly string[],
  context: DraftContext,
): Promise<Record<string, Column>> {
  const { claude } = context;
  claude?.startDraft();
  const findings = claude?.findings ?? [];
  const saved = await readDraftAnswers(context, findings);
  if (!saved) return {};
  const wanted = unique(headers.filter((header) => header.trim() !== ''));
  const fresh = wanted.filter((header) => !saved.headers.some((it) => it.header === header));
  const given = claude && fresh.length > 0 ? await askHeaders(claude, fresh) : [];
  const all = [...saved.headers, ...given];
  if (given.length > 0) await saveDraftAnswers(context, { ...saved, headers: all }, findings);
  const byColumn = groupBy(
    all.filter(({ header }) => wanted.includes(header)),
    ({ column }) => column,
  );
  return Object.fromEntries(
    [...byColumn].flatMap(([column, rivals]) => (column && sole(rivals) ? [[rivals[0].header, column]] : [])),
  );
}
