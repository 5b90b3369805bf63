import { expect, it } from 'vitest';
import { decodeRow } from '../../src/deliver/bigquery/rows.js';
import { formatJson } from '../../src/input/json.js';
import { bigQueryServer } from './support/bigquery.js';
import { clinic, clinicTemplate, visit, visits } from './support/clinic.js';
import { fhirServer } from './support/fhir-server.js';

const template = await clinicTemplate();

const TYPES = {
  nik: 'INTEGER',
  lahir: 'DATE',
  urutan: 'INTEGER',
  bb: 'NUMERIC',
  tanggal: 'TIMESTAMP',
  _version: 'INTEGER',
};
const fields = [...Object.keys(visit(1)), '_version'].map((name) => ({ name, type: TYPES[name] ?? 'STRING' }));
const asRow = (record) => ({ ...record, tanggal: Date.parse(record.tanggal) * 1000 });

async function setUp(records, variables = {}) {
  const [server, bigQuery] = [await fhirServer(), await bigQueryServer({ anc: { fields, rows: records.map(asRow) } })];
  const { command } = clinic(template, server, { variables: { ...bigQuery.variables, ...variables } });
  const places = ['--from', 'bigquery:clinic.health.anc', '--log', 'bigquery:clinic.health.log'];
  return { server, bigQuery, run: (...args) => command(...places, '--json', ...args).ended };
}

it('reads a table page by page, logs to another, and later sends only what has changed', async () => {
  const { server, bigQuery, run } = await setUp(visits(9));
  expect((await run()).json).toMatchObject({ ok: true, sent: 9 });
  // These NIKs are beyond 2^53, so as numbers the odd ones would be rounded.
  const niks = (await server.all('Patient')).map(({ identifier }) => identifier[0].value);
  expect(niks.sort()).toEqual(visits(9).map(({ nik }) => nik));
  const [encounter] = await server.all('Encounter');
  expect(Date.parse(encounter.period.start)).toBe(Date.parse('2024-03-05T02:00:00Z'));
  const logged = bigQuery.tables.log.rows.find(({ ids }) => ids.includes(encounter.id));
  expect(logged).toMatchObject({ format_version: 2, status: 'sent', template: 'anc', revision: 2 });

  bigQuery.tables.anc.rows[2].bb = '60';
  expect((await run()).json).toMatchObject({ ok: true, sent: 1, unchanged: 8 });
  const again = bigQuery.tables.log.rows.at(-2);
  expect([again.status, again.ids]).toEqual(['sending', expect.stringContaining('Encounter/')]);
});

it('passes values as parameters, and takes the latest version only when the order is known', async () => {
  const alamat = "Jl. O'Brien `1`";
  const versions = [visit(1, { alamat, bb: '51', _version: 2 }), visit(1, { alamat, bb: '50', _version: 1 })];
  const { server, bigQuery, run } = await setUp([...versions, visit(2)]);
  expect((await run('--where', `alamat=${alamat}`)).json).toMatchObject({ records: 2, refused: 1, sent: 0 });
  expect((await run('--where', `alamat=${alamat}`, '--order-by', '_version')).json).toMatchObject({
    replaced: 1,
    sent: 1,
  });
  expect(server.transactions()[0].body).toContain('"value":51,');
  expect(bigQuery.queries.map(({ query }) => query).join()).not.toMatch(/Brien|127\.0/);
});

it('checks again a record that two runs had at once', async () => {
  const { bigQuery, run } = await setUp(visits(2));
  await run();
  bigQuery.tables.log.rows.push({ ...bigQuery.tables.log.rows.at(-1), revision: 1 });
  expect((await run()).json).toMatchObject({ sent: 1, unchanged: 1, resources: { created: 0, updated: 0 } });
  expect((await run()).json).toMatchObject({ unchanged: 2 });
});

it('takes an empty table for a source without records', async () => {
  const { status, json } = await (await setUp([])).run();
  expect([status, json.findings.at(-1).code]).toEqual([0, 'no-records']);
});

it('exits with 3 when BigQuery refuses, without repeating the token', async () => {
  const { run } = await setUp([], { FHIRLOOM_BIGQUERY_TOKEN: 'stale-dummy-token' });
  const { status, stdout, json } = await run();
  expect([status, json.findings.at(-1).code, stdout.includes('stale-dummy')]).toEqual([3, 'bigquery-failed', false]);
});

it("refuses a name that is no table's before asking", async () => {
  const { bigQuery, run } = await setUp([]);
  const { status, json } = await run('--from', 'bigquery:clinic.health.anc` x');
  expect([status, json.findings[0].code, bigQuery.requests]).toEqual([2, 'invalid-address', []]);
});

it.each([
  [{ type: 'FLOAT' }, '52.0', '52'],
  [{ type: 'FLOAT' }, '9.901014507950002E15', '"9.901014507950002e+15"'],
  [{ type: 'BOOLEAN' }, 'false', 'false'],
  [{ type: 'TIMESTAMP' }, '1709604000250000', '"2024-03-05T02:00:00.25Z"'],
  [{ type: 'TIMESTAMP' }, '-500000', '"1969-12-31T23:59:59.5Z"'],
  [{ type: 'JSON' }, '36.50', '36.50'],
  [{ type: 'RECORD', fields: [{ name: 'a', type: 'INTEGER' }] }, [{ v: { f: [{ v: '7' }] } }], '[{"a":7}]'],
])('reads the %j cell %j as %s', (field, v, expected) => {
  const { cell } = decodeRow([{ name: 'cell', ...field }], { f: [{ v }] });
  expect(formatJson(cell).replace(/\s/g, '')).toBe(expected);
});
