import { z } from 'zod';
import type { Claude } from '../../decide/claude/claude.js';
import { readPrompt } from '../../decide/claude/prompts.js';
import { closedObject } from '../../decide/claude/replies.js';
import { COLUMNS, type Column, columnDefinition } from '../../dictionary/columns.js';
import { headersToSend } from './outgoing.js';
import type { DraftAnswers } from './saved.js';

const NONE = '(none)';

/** A team's own column of remarks must not come to decide which rows count as accepted. */
const OFFERED: readonly Column[] = COLUMNS.filter((column) => column !== 'review' && column !== 'why');

const replySchema = z.object({ headers: z.array(z.object({ id: z.string(), column: z.string() })) });

/** The column that each header stands for, in one request. None at all when Claude could not be asked. */
export async function askHeaders(claude: Claude, headers: readonly string[]): Promise<DraftAnswers['headers']> {
  const named = new Map(headers.map((header, at) => [`h${at + 1}`, header]));
  const data = headersToSend(named);
  if (!data) return [];
  const columns = OFFERED.map((column) => `- \`${column}\`: ${columnDefinition(column).about}`).join('\n');
  const answer = closedObject({ id: { type: 'string' }, column: { type: 'string', enum: [...OFFERED, NONE] } });
  const schema = closedObject({ headers: { type: 'array', items: answer } });
  const instructions = [`${readPrompt('headers')}\n\n${columns}`];
  const reply = await claude.ask({ instructions, data, schema, size: headers.length }, replySchema);
  if (!reply) return [];
  return [...named].map(([id, header]) => {
    const said = reply.headers.find((it) => it.id === id)?.column.toLowerCase();
    return { header, column: OFFERED.find((column) => column === said) ?? null };
  });
}
