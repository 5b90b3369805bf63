import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { generateInTerminal } from '../../../src/cli/interactive/session.js';
import { Terminal } from '../../../src/cli/interactive/terminal.js';
import { homeVisit, loopbackClaude } from '../../support/claude.js';
import { folderWith, jsonAt, textAt } from '../../support/files.js';

// Ink draws nothing when it finds itself in CI, and has no colour without a real terminal.
vi.hoisted(() => Object.assign(process.env, { CI: 'false', CONTINUOUS_INTEGRATION: 'false', FORCE_COLOR: '1' }));

const PATIENCE = { timeout: 60_000 };
const [CTRL_C, DOWN] = ['\x03', '\x1b[B'];
const COLOUR = new RegExp(`${'\x1b'}\\[\\d+m`);

beforeEach(() => {
  for (const stream of [process.stdout, process.stderr]) vi.spyOn(stream, 'write').mockReturnValue(true);
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  process.exitCode = undefined;
});

function start(folder, { env = {}, llm = false } = {}) {
  const nothing = () => {};
  const stdin = Object.assign(new PassThrough(), { isTTY: true, setRawMode: nothing, ref: nothing, unref: nothing });
  const stdout = Object.assign(new PassThrough(), { isTTY: true, columns: 80, rows: 24 });
  const session = {
    drawn: '',
    sees: (text) => Promise.race([session.ended, vi.waitFor(() => expect(session.drawn).toContain(text), PATIENCE)]),
    type: (keys) => stdin.write(keys),
    ended: generateInTerminal(
      { dictionary: join(folder, 'form.csv'), samples: join(folder, 'samples.csv') },
      { project: folder, llm },
      new Terminal({ stdin, stdout, env }),
    ),
  };
  stdout.on('data', (text) => {
    session.drawn += text;
  });
  return session;
}

const decisionsIn = (folder) => jsonAt(folder, 'decisions/form.json').decisions;

it('asks each Question once, writes the template, and asks nothing the next time', async () => {
  const folder = homeVisit();
  const first = start(folder);
  await first.sees('Question 1 of');
  first.type(`\r${DOWN}ar`);
  await first.sees('[Summary]');
  first.type('q');
  await first.ended;
  expect(process.exitCode).toBe(0);
  expect(first.drawn).toMatch(COLOUR);
  expect(decisionsIn(folder).filter(({ by }) => by !== 'person')).toEqual([]);
  expect(jsonAt(folder, 'structure/form.json').resources.filter((it) => it.resourceType === 'Condition')).toHaveLength(
    1,
  );

  const second = start(folder, { env: { NO_COLOR: '1' } });
  await second.sees('[Summary]');
  second.type('q');
  await second.ended;
  expect(second.drawn).not.toContain('Question 1 of');
  expect(second.drawn).not.toMatch(COLOUR);
});

it('on Ctrl-C keeps the answers so far, and writes nothing else', async () => {
  const folder = homeVisit();
  const session = start(folder);
  await session.sees('Question 1 of');
  session.type(`\r\r${CTRL_C}`);
  await session.ended;
  expect(process.exitCode).toBe(130);
  expect(decisionsIn(folder).map(({ by }) => by)).toEqual(['person', 'person']);
  expect(readdirSync(folder)).toEqual(['decisions', 'form.csv', 'samples.csv']);
});

it('hands the rest to Claude, and Ctrl-C calls the request off', async () => {
  const server = await loopbackClaude(() => undefined);
  for (const [name, value] of Object.entries(server.env)) vi.stubEnv(name, value);
  const folder = homeVisit();
  const session = start(folder, { llm: true });
  await session.sees('leave the rest to Claude');
  session.type('\rl');
  await vi.waitFor(() => expect(server.requests).toHaveLength(1), PATIENCE);
  session.type(CTRL_C);
  await session.ended;
  expect(decisionsIn(folder)).toHaveLength(1);
});

it("draws a dictionary's control characters as text", async () => {
  const form =
    'field,description,resource,code_system,code\ndemam,"Fever \x1b]0;x\x07 \u009b2J",,SNOMED CT,386661006\n';
  const session = start(homeVisit({ 'form.csv': form }));
  await session.sees('Question 1 of');
  session.type(CTRL_C);
  await session.ended;
  expect(['\x1b]', '\x07', '\u009b'].filter((mark) => session.drawn.includes(mark))).toEqual([]);
});

const DRAFT = [
  '\ufefffield;description;resource;path;code_system;code;display;unit;review;why',
  'mrn;"Número; ""MRN""";Patient;identifier.value;https://example.org/mrn;;;;;',
  '',
  'day; Day ;Encounter;period.start;;;;;suggested;"Its\nname."',
  'kg;Peso;Observation;valueQuantity;LOINC;8302-2;;kg;suggested;A guess.',
  'name;Name;Patient;name.text;;;;;suggested;Its name.',
  '',
].join('\r\n');
const drafted = () => folderWith({ 'form.csv': DRAFT, 'samples.csv': 'mrn,day,kg,name\nP1,2025-02-03,61,Ana Ruiz\n' });

it('walks through suggestions, with a search for codes, and changes only the accepted cells', async () => {
  const folder = drafted();
  const session = start(folder);
  await session.sees('Suggestion 1 of 3');
  session.type('\r');
  await session.sees('A guess.');
  session.type('/body weight\r');
  await session.sees('❯ LOINC 29463-7');
  session.type('\r');
  await session.sees('Suggestion 3 of 3');
  session.type('s');
  await vi.waitFor(() => expect(textAt(folder, 'structure/form.json')).toContain('29463-7'), PATIENCE);
  session.type(CTRL_C);
  await session.ended;
  expect(textAt(folder, 'form.csv')).toBe(
    DRAFT.replace('suggested;"Its', ';"Its').replace(
      '8302-2;;kg;suggested;A guess.',
      '29463-7;Body weight;kg;;Its code was chosen in a search.',
    ),
  );
  expect(textAt(folder, 'structure/form.json')).not.toContain('name.0.text');
});

it('keeps the rows that were accepted before Ctrl-C', async () => {
  const folder = drafted();
  const session = start(folder);
  await session.sees('Suggestion 1 of 3');
  session.type('\r');
  await session.sees('Suggestion 2 of 3');
  session.type(CTRL_C);
  await session.ended;
  expect(textAt(folder, 'form.csv')).toBe(DRAFT.replace('suggested;"Its', ';"Its'));
  expect(readdirSync(folder)).not.toContain('structure');
});
