import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, lstatSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { BARE_ENV, BIN, fhirloom } from '../support/command.js';
import { folderWith, jsonAt, textAt } from '../support/files.js';
import { connect } from './client.js';

const SKILLS = ['plan', 'generate', 'validate'].map((step) => `fhirloom-${step}`);
const [PLAN, GENERATE, VALIDATE] = SKILLS.map((name) => `.claude/skills/${name}/SKILL.md`);

const setUp = (folder, env) => fhirloom(folder, ['setup', 'claude-code', '--json'], env);
const statesOf = ({ json }) => json.files.map(({ state }) => state);
const contents = (folder) => ['.mcp.json', PLAN, GENERATE, VALIDATE].map((file) => textAt(folder, file));

it('registers a server that starts, and writes skills that name only its tools', async () => {
  const folder = folderWith();
  expect(statesOf(setUp(folder))).toEqual(Array(4).fill('written'));
  const { type, command, args } = jsonAt(folder, '.mcp.json').mcpServers.fhirloom;
  expect(type).toBe('stdio');
  const { client } = await connect(folder, { command, args: args.map((it) => it.replace(/^\$\{.*\}/, folder)) });
  const tools = (await client.listTools()).tools.map(({ name }) => `mcp__fhirloom__${name}`);
  for (const name of SKILLS) {
    const [, front, body] = /^---\n(.*?)\n---\n(.*)$/s.exec(textAt(folder, `.claude/skills/${name}/SKILL.md`));
    const { 'allowed-tools': allowed, ...rest } = parse(front);
    expect(rest).toEqual({ name, description: expect.any(String), 'argument-hint': expect.any(String) });
    expect(tools).toEqual(expect.arrayContaining(allowed.split(' ')));
    expect(body).toContain('Follow `defaults.md`');
    expect(body).not.toMatch(/shall I|ready to continue|\?/i);
  }
});

it('keeps what is there, and changes nothing the second time', () => {
  const own = { note: 1, mcpServers: { other: { type: 'http', url: 'https://example.org/mcp' } } };
  const folder = folderWith({ '.mcp.json': own, '.claude/skills/mine/SKILL.md': 'Mine.' });
  expect(statesOf(setUp(folder))[0]).toBe('updated');
  expect(jsonAt(folder, '.mcp.json')).toMatchObject(own);
  const first = contents(folder);
  expect(statesOf(setUp(folder))).toEqual(Array(4).fill('unchanged'));
  expect([contents(folder), textAt(folder, '.claude/skills/mine/SKILL.md')]).toEqual([first, 'Mine.']);
});

it("leaves a user's entry and edits, and brings a skill of an earlier release up to date", () => {
  const folder = folderWith({ '.mcp.json': '{"mcpServers": {"fhirloom": {"command": "mine"}}}', [PLAN]: 'My own.' });
  setUp(folder);
  appendFileSync(join(folder, GENERATE), 'Always use the target satusehat.\n');
  const before = contents(folder);
  const digest = createHash('sha256').update('Older.\n').digest('hex').slice(0, 12);
  writeFileSync(
    join(folder, VALIDATE),
    `Older.\n\n${before[3]
      .split('\n')
      .at(-2)
      .replace(/\(\w+\)/, `(${digest})`)}\n`,
  );
  const run = setUp(folder);
  expect([run.status, statesOf(run)]).toEqual([0, ['kept', 'kept', 'kept', 'updated']]);
  expect(contents(folder)).toEqual(before);
  expect(before[1]).toBe('My own.');
});

it.each(['{"mcpServers": {', '[]', '{"mcpServers": []}'])('writes nothing when .mcp.json is %s', (text) => {
  const folder = folderWith({ '.mcp.json': text });
  expect(setUp(folder)).toMatchObject({ status: 2, json: { findings: [{ file: '.mcp.json' }] } });
  expect([textAt(folder, '.mcp.json'), existsSync(join(folder, '.claude'))]).toEqual([text, false]);
});

it('names the command plainly when it is on the PATH, and writes through a link', () => {
  const [folder, bin] = [folderWith({ 'shared.json': {} }), folderWith()];
  symlinkSync(BIN, join(bin, 'fhirloom'));
  symlinkSync('shared.json', join(folder, '.mcp.json'));
  setUp(folder, { PATH: bin + delimiter + BARE_ENV.PATH });
  expect(jsonAt(folder, 'shared.json').mcpServers.fhirloom.command).toBe('fhirloom');
  expect(lstatSync(join(folder, '.mcp.json')).isSymbolicLink()).toBe(true);
});
