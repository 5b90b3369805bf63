import { createHash } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { shipped } from '../decide/claude/prompts.js';
import { type Finding, info } from '../finding.js';
import { parseJson, parseShape } from '../input/json.js';
import { readText } from '../input/text.js';
import { writeJson, writeText } from '../project/files.js';

const SERVER_NAME = 'fhirloom';
const SKILLS = ['plan', 'generate', 'validate'];

/** Claude Code tells a server where the project is, and its manual asks for a default beside that. */
const ARGUMENTS = ['mcp', '--project', `\${CLAUDE_PROJECT_DIR:-.}`];

const OWN_COMMAND = fileURLToPath(new URL('../cli/main.js', import.meta.url));

const registrySchema = z.looseObject({ mcpServers: z.record(z.string(), z.unknown()).optional() });

export interface SetupFile {
  file: string;
  /** `kept`: it differs from what would be written, by someone's hand. */
  state: 'written' | 'updated' | 'unchanged' | 'kept';
}

/** Registers the server and writes the skills. Nothing that a user has written is replaced. */
export async function setUpClaudeCode(folder: string): Promise<{ files: SetupFile[]; findings: Finding[] }> {
  const files = [await registerServer(folder)];
  for (const skill of SKILLS) files.push(await writeSkill(folder, skill));
  const problem = {
    code: 'setup-kept',
    message: 'What this holds for fhirloom is not what setup would write, so it is left as it is.',
    fix: 'To take the shipped version, delete the skill or the entry, and run setup again.',
  };
  return { files, findings: files.flatMap(({ file, state }) => (state === 'kept' ? info(problem, { file }) : [])) };
}

async function registerServer(folder: string): Promise<SetupFile> {
  const file = join(folder, '.mcp.json');
  const text = existsSync(file) ? (await readText(file)).trim() : '';
  const json = text === '' ? {} : parseJson(text, { file });
  parseShape(registrySchema, json, 'invalid-config', { file });
  // The given object keeps the user's order of keys.
  const registry = json as z.infer<typeof registrySchema>;
  const { mcpServers = {} } = registry;
  const entry = { type: 'stdio', ...launchIn(folder) };
  if (Object.hasOwn(mcpServers, SERVER_NAME))
    return { file, state: JSON.stringify(mcpServers[SERVER_NAME]) === JSON.stringify(entry) ? 'unchanged' : 'kept' };
  await writeJson(file, { ...registry, mcpServers: { ...mcpServers, [SERVER_NAME]: entry } });
  return { file, state: text === '' ? 'written' : 'updated' };
}

/** The file is shared in git, so it names a place on this machine only when nothing else leads to this command. */
function launchIn(folder: string): { command: string; args: string[] } {
  const isOwn = (path: string): boolean => existsSync(path) && realpathSync(path) === realpathSync(OWN_COMMAND);
  const local = 'node_modules/fhirloom/dist/cli/main.js';
  if (isOwn(join(folder, local)))
    return { command: 'node', args: [`\${CLAUDE_PROJECT_DIR:-.}/${local}`, ...ARGUMENTS] };
  // npx and npm run add folders to the PATH that Claude Code will not have.
  const lasting = (process.env.PATH ?? '').split(delimiter).filter((place) => !place.includes('node_modules'));
  if (lasting.some((place) => isOwn(join(place, 'fhirloom')))) return { command: 'fhirloom', args: ARGUMENTS };
  return { command: 'node', args: [OWN_COMMAND, ...ARGUMENTS] };
}

/** The last line holds a digest of the rest, by which a later release tells an older skill from an edited one. */
function stamped(text: string): string {
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 12);
  return `${text}\n<!-- Written by fhirloom setup (${digest}). Once you edit this file, setup leaves it alone. -->\n`;
}

async function writeSkill(folder: string, skill: string): Promise<SetupFile> {
  const file = join(folder, '.claude', 'skills', `${SERVER_NAME}-${skill}`, 'SKILL.md');
  const wanted = stamped(`${shipped(`prompts/skills/${skill}.md`)}\n${shipped('prompts/skills/rules.md')}`);
  // Git may have changed its line endings.
  const present = existsSync(file) ? (await readText(file)).replaceAll('\r\n', '\n') : undefined;
  if (present === wanted) return { file, state: 'unchanged' };
  if (present !== undefined && present !== stamped(present.replace(/\n<!--[^\n]*-->\n$/, '')))
    return { file, state: 'kept' };
  await writeText(file, wanted);
  return { file, state: present === undefined ? 'written' : 'updated' };
}
