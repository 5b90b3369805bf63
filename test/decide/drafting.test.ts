import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { usageRows } from '../../src/cli/claude.js';
import { askAboutHeaders, askClaude } from '../../src/draft/ask-claude.js';
import { formatDraft } from '../../src/draft/draft.js';
import { draftDictionary } from '../../src/draft/init.js';
import { openProject } from '../../src/project/project.js';
import { seeded } from '../support/arbitraries.js';
import { calling, inTurns, loopbackClaude, message, toolResults } from '../support/claude.js';
import { BARE_ENV, BIN } from '../support/command.js';
import { folderWith, jsonAt, textAt } from '../support/files.js';
import { codesOf } from '../support/forms.js';
import { SECRET_MARKS, secret } from '../support/secrets.js';

const SAVED = 'decisions/drafts/form.json';
const WEIGHT = { field: 'q1', description: 'What the scale shows, in kg', type: 'numeric', values: [58.5, 61] };
const SEX = { field: 'q2', description: 'Sex', type: 'coded', options: [{ answer: 'w', display: 'Wanita' }] };
const LIE = {
  field: 'q3',
  description: 'Presentation',
  type: 'coded',
  options: [
    { answer: 's', display: 'Sungsang' },
    { answer: 'x', display: 'Other; say' },
  ],
};
const AS_WEIGHT = {
  id: 'r1',
  resource: 'Observation',
  path: 'valueQuantity.value',
  code_system: 'LOINC',
  code: '29463-7',
};

const replying =
  (...rows) =>
  () =>
    message({ rows: rows.map((row) => ({ why: 'It fits.', ...row })) });
const searching =
  (...queries) =>
  () =>
    calling(...queries.map((query) => ['search_codes', { query }]));
const good = inTurns(searching('body weight'), replying(AS_WEIGHT));

const contextIn = async (folder, claude) => ({
  project: await openProject(folder),
  file: 'form.xlsx',
  references: [],
  claude,
});

/** Runs the pass alone, and reads its CSV back. */
async function ask(rows, reply, { folder = folderWith(), settings, source = 'xlsform' } = {}) {
  const server = reply && (await loopbackClaude(reply));
  const claude = server?.claude(settings);
  const draft = await askClaude({ source, rows, findings: [] }, await contextIn(folder, claude));
  const csv = formatDraft(draft.rows);
  const findings = [...draft.findings, ...(claude?.findings ?? [])];
  return {
    folder,
    csv,
    cells: parse(csv, { bom: true, columns: true }),
    findings,
    usage: claude?.usage,
    requests: server?.requests,
  };
}

describe('a good reply', () => {
  it('searches, describes and tries, and its proposal becomes a suggestion', async () => {
    const { cells, requests, findings, usage } = await ask(
      [WEIGHT],
      inTurns(
        () =>
          calling(
            ['search_codes', { query: 'body weight', system: 'LOINC' }],
            ['describe_element', { path: 'Observation.value[x]' }],
          ),
        (_, [{ matches }]) => calling(['try_row', { ...AS_WEIGHT, code: matches[0].code }]),
        replying(AS_WEIGHT),
      ),
    );
    const { id: _, ...proposed } = AS_WEIGHT;
    expect(cells).toMatchObject([
      { ...proposed, display: 'Body weight', review: 'suggested', why: 'Claude: It fits.' },
    ]);
    expect(findings).toEqual([]);
    expect(requests[0].data.rows).toMatchObject([{ open: ['place', 'code'], values: { 'number like 99.9': 1 } }]);
    expect(requests[0].body.tools.map(({ name }) => name)).toEqual(['search_codes', 'describe_element', 'try_row']);
    expect(requests[1].body.messages[1].content[0]).toEqual({
      type: 'thinking',
      thinking: 'Look it up.',
      signature: 'signed',
    });
    expect(toolResults(requests[1].body)[1].types).toContain('Quantity');
    expect(toolResults(requests[2].body)).toMatchObject([{ ok: true, mapped: { unit: 'kg' }, findings: [] }]);
    expect(usageRows(usage)[1]).toEqual(['Budget', '3 of 40 turns, 381 of 500000 tokens']);
  });

  it('says what answers mean, and leaves the others as they are', async () => {
    const breech = { answer: 's', code_system: 'SNOMED CT', code: '6096002' };
    const { cells } = await ask(
      [SEX, LIE],
      inTurns(
        searching('breech presentation'),
        replying(
          { id: 'r1', resource: 'Patient', path: 'gender', answers: [{ answer: 'w', meaning: 'female' }] },
          { id: 'r2', resource: 'Observation', path: 'valueCodeableConcept', answers: [breech] },
        ),
      ),
    );
    expect(cells[0].options).toBe('w=female');
    expect(cells[1].options).toMatch(/^s=SNOMED CT\|6096002\|Breech presentation[^;]*; x=Other\\; say$/);
  });

  it('places a path in free words, and asks only about what is open', async () => {
    const cells = { resource: 'Patient', path: 'the day she was born', review: 'needed', why: 'No such path.' };
    const rows = [
      { field: 'done', cells: { resource: 'Patient', path: 'name' } },
      { field: 'left', cells: { resource: 'Patient', path: 'gender', review: 'needed', why: 'Two sources disagree.' } },
      { ...WEIGHT, cells: { resource: 'Observation', path: 'valueQuantity' } },
      { field: 'born', type: 'date', cells },
    ];
    const moved = { ...AS_WEIGHT, id: 'r2', resource: 'Condition', path: 'code' };
    const asked = await ask(
      rows,
      inTurns(searching('body weight'), replying({ id: 'r1', resource: 'Patient', path: 'birthDate' }, moved)),
    );
    expect(asked.requests[0].data.rows).toMatchObject([
      { path: cells.path, why: cells.why },
      { field: 'q1', open: ['code'] },
    ]);
    expect(asked.cells.slice(2)).toMatchObject([
      { resource: 'Observation', path: 'valueQuantity', code: '29463-7' },
      { path: 'birthDate', review: 'suggested', why: 'No such path. Claude: It fits.' },
    ]);
  });

  it('is not asked for again, with or without a key, unless the row changes', async () => {
    const { folder, csv } = await ask([WEIGHT, SEX], good);
    expect(jsonAt(folder, SAVED)).toMatchObject({ formatVersion: 1, rows: [{ field: 'q1' }, { field: 'q2' }] });
    expect(await ask([{ ...WEIGHT, values: [70] }, SEX], good, { folder })).toMatchObject({ csv, requests: [] });
    expect((await ask([WEIGHT, SEX], undefined, { folder })).csv).toBe(csv);
    const changed = await ask([{ ...SEX, description: 'Gender' }, WEIGHT], replying(), { folder });
    expect(changed.requests[0].data.rows).toMatchObject([{ field: 'q2' }]);
  });
});

describe('a wrong reply', () => {
  it('loses a real code that no search returned', async () => {
    const { csv, cells, findings, folder } = await ask(
      [WEIGHT],
      inTurns(searching('fever'), replying({ ...AS_WEIGHT, why: 'It is 29463-7.' })),
    );
    expect(cells).toMatchObject([{ resource: 'Observation', code_system: '', code: '' }]);
    expect(csv + textAt(folder, SAVED)).not.toContain('29463');
    expect(codesOf(findings)).toEqual(['claude-proposal-rejected']);
  });

  it.each([
    ['no such resource', WEIGHT, { resource: 'Weighing' }],
    ['a rule that voids records', { ...WEIGHT, conditions: ['1 = 1'] }, { resource: 'skip' }],
    ['no such path', WEIGHT, { resource: 'Condition', path: 'coding' }],
    ['a number in a date', WEIGHT, { resource: 'Patient', path: 'birthDate' }],
    ['no such unit', WEIGHT, { resource: 'Observation', path: 'valueQuantity', unit: 'stones or so' }],
    [
      'a code outside the binding',
      SEX,
      { resource: 'Patient', path: 'gender', answers: [{ answer: 'w', meaning: 'tall' }] },
    ],
  ])('fails its trial with %s, and is told why', async (_, row, cells) => {
    const proposal = { id: 'r1', ...cells };
    const { csv, findings, requests } = await ask(
      [row],
      inTurns(() => calling(['try_row', proposal]), replying(proposal)),
    );
    expect(toolResults(requests[1].body)[0]).toMatchObject({ ok: false, findings: [{ severity: 'error' }] });
    expect(requests[1].text).not.toContain('may quote a record');
    expect([csv, codesOf(findings)]).toEqual([formatDraft([row]), ['claude-proposal-rejected']]);
  });

  it.each([
    ['prose', () => message('Certainly.')],
    ['a refusal', () => message('', { stop_reason: 'refusal' })],
    ['a call that is none', () => message('', { stop_reason: 'tool_use' })],
    [
      'an error in the second turn',
      (_, response, { messages }) =>
        messages.length > 1 ? void response.writeHead(401).end('{}') : searching('fever')(),
    ],
  ])('costs only the suggestions when it is %s', async (_, reply) => {
    const { csv, findings, folder } = await ask([WEIGHT], reply);
    expect([csv, codesOf(findings), existsSync(join(folder, SAVED))]).toEqual([
      formatDraft([WEIGHT]),
      ['claude-failed'],
      false,
    ]);
  });

  it.each(['{', '{"formatVersion": 2}'])('is not asked for while the saved answers are %s', async (text) => {
    const { findings, requests, folder } = await ask([WEIGHT], good, { folder: folderWith({ [SAVED]: text }) });
    expect([codesOf(findings), requests, textAt(folder, SAVED)]).toEqual([['saved-answers-unusable'], [], text]);
  });
});

describe('an endless reply', () => {
  const choices = ({ requests }) => requests.map(({ body }) => body.tool_choice.type);
  const many = Array.from({ length: 45 }, (_, at) => ({ field: `f${at}`, type: 'text' }));

  it('is told to stop in its eighth turn, and is then given up', async () => {
    const asked = await ask(many, searching('fever'));
    expect(choices(asked)).toEqual([...Array(7).fill('auto'), 'none']);
    expect([asked.csv, codesOf(asked.findings)]).toEqual([formatDraft(many), ['claude-failed']]);
  });

  it('ends with the budget of turns, keeps what it has, and goes on in the next run', async () => {
    const dawdling = (data, _, body) =>
      body.tool_choice.type === 'auto'
        ? searching('fever')()
        : replying(...data.rows.map(({ id }) => ({ id, resource: 'ignore' })))();
    const first = await ask(many, dawdling, { settings: { maxTurns: 3 } });
    expect([choices(first), codesOf(first.findings)]).toEqual([['auto', 'auto', 'none'], ['claude-budget-spent']]);
    expect(first.cells.filter(({ review }) => review)).toHaveLength(20);
    const second = await ask(many, dawdling, { folder: first.folder });
    expect(second.requests[0].data.rows[0].field).toBe('f20');
    expect(second.cells.filter(({ review }) => review)).toHaveLength(45);
  });

  it('ends with the budget of tokens', async () => {
    const costly = () => ({ ...searching('fever')(), usage: { input_tokens: 3000, output_tokens: 11_000 } });
    const { requests, findings } = await ask([WEIGHT], costly, { settings: { maxTokens: 30_000 } });
    expect([requests.length, codesOf(findings)]).toEqual([2, ['claude-budget-spent']]);
    expect(requests[1].body.max_tokens).toBeLessThan(16_000);
  });
});

describe('a malicious reply', () => {
  it('gets an error for a tool that is not there, for bad input, and for a flood of calls', async () => {
    const flood = Array(100).fill(['describe_element', { path: 'Patient.active' }]);
    const calls = [
      ['read_file', { path: 'samples.json' }],
      ['search_codes', { query: 7 }],
      ['constructor', {}],
      ...flood,
    ];
    const { requests } = await ask(
      [WEIGHT],
      inTurns(() => calling(...calls), replying()),
    );
    const errors = toolResults(requests[1].body).filter((result) => typeof result === 'string');
    expect(errors.slice(0, 3)).toEqual([
      'There is no such tool.',
      expect.stringContaining('query'),
      'There is no such tool.',
    ]);
    expect(errors).toHaveLength(3 + 23);
  });

  it('reaches no other cell or row, and its text stays text', async () => {
    const why = '=HYPERLINK("x")\n\u001b[2J\u202e",@cmd';
    const forged = { ...AS_WEIGHT, why, display: '=1+1', review: '', when: '1 = 2', value: '0', field: 'other' };
    const { cells } = await ask(
      [WEIGHT],
      inTurns(searching('body weight'), replying(forged, { ...forged, id: '__proto__' })),
    );
    expect(cells).toMatchObject([
      { field: 'q1', display: 'Body weight', review: 'suggested', why: 'Claude: =HYPERLINK("x") [2J ",@cmd' },
    ]);
    expect(Object.keys(cells[0]).filter((column) => ['when', 'value'].includes(column))).toEqual([]);
  });

  it.each([
    ['a meaning', { answers: [{ answer: 's', meaning: '6096002' }] }],
    ['the separators of a meaning', { answers: [{ answer: 's', meaning: 'SNOMED CT|6096002|Breech' }] }],
    ['an answer of its own', { answers: [{ answer: '@6096002.csv', meaning: 'yes' }] }],
    ['a unit of the wrong system', { code_system: 'UCUM', code: '6096002' }],
    ["an extension's URL", { path: 'extension(https://example.org/6096002).valueString' }],
    ['a resource', { resource: 'Observation.extension(urn:6096002)' }],
  ])('smuggles no code in %s', async (_, cells) => {
    const { csv } = await ask(
      [LIE],
      replying({ id: 'r1', resource: 'Observation', path: 'valueCodeableConcept', ...cells }),
    );
    expect(csv).not.toContain('6096002');
  });

  it('learns no value from a request or from a trial', async () => {
    const places = [
      ['Observation', 'valueQuantity'],
      ['Patient', 'birthDate'],
      ['Patient', 'gender'],
      ['Patient', 'identifier'],
      ['Condition', 'code'],
    ];
    const probing = inTurns(
      ({ rows }) =>
        calling(...rows.flatMap(({ id }) => places.map(([resource, path]) => ['try_row', { id, resource, path }]))),
      replying(),
    );
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.record({ q1: secret, q2: secret }), { minLength: 2, maxLength: 3 }),
        async (records) => {
          // An answer that recurs is drafted as an option.
          const folder = folderWith({ 's.json': [...records, ...records, ...records] });
          const { rows } = await draftDictionary(join(folder, 's.json'));
          const { requests } = await ask(rows, probing, { folder, source: 'samples' });
          expect(toolResults(requests[1].body).filter(({ findings }) => findings)).toHaveLength(10);
          expect(JSON.stringify(requests[1].body.messages)).not.toMatch(SECRET_MARKS);
        },
      ),
      seeded(10),
    );
  });
});

it('sends everyday answers of the records, and no column or choice that may be a person', async () => {
  const answers = (...labels) => ({ type: 'coded', options: labels.map((answer) => ({ answer })), values: labels });
  const rows = [
    { field: 'hasil', ...answers('positif', 'Qzari') },
    { field: 'Qzewi Contoh/bb', values: [52] },
    { field: 'tb', group: 'qzewi' },
  ];
  const { requests } = await ask(rows, replying(), { source: 'samples' });
  expect(requests[0].data.rows).toMatchObject([{ answers: [{ answer: 'positif' }] }, { field: 'tb', group: '…' }]);
  const listed = await ask([{ field: 'patient_name', ...answers('Qzari') }], replying());
  expect(requests[0].text + listed.requests[0].text).not.toMatch(/qz/i);
  expect(
    (await ask([{ field: 'Qzari' }, { field: '1987-07-18' }], replying(), { source: 'samples' })).requests,
  ).toEqual([]);
});

describe('headers', () => {
  const placing = (columns) => (data) =>
    message({ headers: data.headers.map(({ id, header }) => ({ id, column: columns[header] })) });

  it('get only our columns, each once, and are not asked about again', async () => {
    const columns = { Isian: 'FIELD', A: 'code', B: 'code', Catatan: 'review', Lain: '(none)', X: '=cmd' };
    const [server, folder] = [await loopbackClaude(placing(columns)), folderWith()];
    for (const claude of [server.claude(), server.claude(), undefined])
      expect(await askAboutHeaders(Object.keys(columns), await contextIn(folder, claude))).toEqual({ Isian: 'field' });
    expect(server.requests).toHaveLength(1);
  });

  it('are not sent when they are a record', async () => {
    const server = await loopbackClaude(placing({}));
    expect(await askAboutHeaders(['Sari', '9901014507950001'], await contextIn(folderWith(), server.claude()))).toEqual(
      {},
    );
    expect(server.requests).toEqual([]);
  });
});

it('init asks once, and not at all with --no-llm', async () => {
  const server = await loopbackClaude(good);
  const folder = folderWith({ 'form.json': [{ q1: 58.5 }] });
  const options = { cwd: folder, env: { ...BARE_ENV, ...server.env } };
  const init = async (...flags) =>
    (await promisify(execFile)(process.execPath, [BIN, 'init', 'form.json', '--force', ...flags], options)).stdout;
  await init('--no-llm');
  expect(server.requests).toEqual([]);
  await init();
  const drafted = textAt(folder, 'dictionaries/form.csv');
  expect(drafted).toContain('29463-7');
  await init();
  expect([server.requests.length, textAt(folder, 'dictionaries/form.csv')]).toEqual([2, drafted]);
});
