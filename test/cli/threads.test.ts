import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fhirloom } from '../support/command.js';
import { folderWith } from '../support/files.js';
import { csvOf, DAY, PATIENT, subjectOf } from '../support/tables.js';

const MARITAL = 'http://terminology.hl7.org/CodeSystem/v3-MaritalStatus';
/** Progress is printed by the clock. */
const PASSING_LINE = /^(FHIRLOOM \d+: |Read \d+ record).*\n/gm;

/** Runs a command on one thread and on three, which must do some of the work and change nothing. */
function onOneAndThree(folder, args) {
  const [one, three] = ['1', '3'].map((amount) =>
    fhirloom(folder, [...args, '--threads', amount], { NODE_DEBUG: 'fhirloom' }),
  );
  expect(three.stderr).toContain('A thread did');
  expect(three.stderr).not.toContain('A thread failed');
  expect(three.stderr.replace(PASSING_LINE, '')).toBe(one.stderr.replace(PASSING_LINE, ''));
  expect(three.stdout === one.stdout).toBe(true);
  expect(three.status).toBe(one.status);
  return one;
}

function projectOf(rows, samples, records) {
  const folder = folderWith({ 'form.csv': csvOf(rows), 'samples.json': samples, ...records });
  const { status, stdout } = fhirloom(folder, ['generate', 'form.csv', 'samples.json', '--yes', '--no-llm']);
  if (status !== 0) throw new Error(stdout);
  return folder;
}

const times = (amount, make) => Array.from({ length: amount }, (_, at) => make(at));
const linesOf = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
const codesIn = ({ stderr }) => [...new Set(stderr.match(/(?<=\[)[a-z-]+(?=\])/g))];

const NAME = { field: 'name', at: 'Patient.name.text' };
const WEIGHT = { field: 'kg', at: 'Observation.valueQuantity', code_system: 'LOINC', code: '29463-7', unit: 'kg' };

describe('records that are held against those before them', () => {
  const rows = [PATIENT, NAME, { field: 'born', at: 'Patient.birthDate', type: 'date' }, DAY, WEIGHT];
  const visit = (at) => ({
    _uuid: `r${at}`,
    mrn: `A${at % 100}`,
    name: 'Zoë Banda',
    born: at < 100 ? '1990-05-17' : '',
    day: '2025-02-03',
    kg: 'DIGITS',
  });
  const ODD = {
    150: { _uuid: 'r7' },
    220: { name: 'Omar Haddad', born: '1961-11-02' },
    260: { kg: 9000 },
    300: { day: '03/04/2025' },
    310: { day: '03/04/2025' },
    340: { 'meta/deprecatedID': 'uuid:gone', day: '' },
    380: { voided: 'true' },
    420: { extra: { nested: 'x' } },
    590: { day: '25/04/2025' },
  };
  const records = linesOf(times(600, (at) => ({ ...visit(at), ...ODD[at] })))
    .replaceAll('"DIGITS"', '52.50')
    .replace('{"_uuid":"r500"', '{broken');
  const project = () => projectOf(rows, [{ ...visit(0), kg: 52 }], { 'records.ndjson': records });

  it('convert to the same bytes and findings', () => {
    const result = onOneAndThree(project(), ['convert', 'form', 'records.ndjson', '--verbose']);
    expect(codesIn(result)).toEqual(
      expect.arrayContaining([
        'repeated-record-key',
        'identifier-of-another',
        'implausible-value',
        'edited-record',
        'void-record',
        'unmapped-field',
        'invalid-json',
      ]),
    );
    const lines = result.stdout.trimEnd().split('\n');
    expect(lines).toHaveLength(597);
    expect(lines.filter((line) => !line.includes('"birthDate":"1990-05-17"'))).toEqual([]);
    expect(lines.at(-1)).toContain('"value":52.50');
    expect(lines.filter((line) => line.includes('"start":"2025-04-03'))).toHaveLength(2);
  });

  it('give the same audit', () => {
    const { json } = onOneAndThree(project(), ['audit', 'form', 'records.ndjson', '--json']);
    expect(json.records).toEqual({ read: 600, converted: 596, skipped: 1, replaced: 1, refused: 2 });
  });

  it('are written up to a row that ends the reading', () => {
    const folder = project();
    const table = times(400, (at) => `r${at},A${at},Ada,1990-05-17,2025-02-03,60\n`).join('');
    writeFileSync(join(folder, 'cut.csv'), `_uuid,mrn,name,born,day,kg\n${table}r,"open`);
    const { status, bundles } = onOneAndThree(folder, ['convert', 'form', 'cut.csv']);
    expect([status, bundles.length]).toEqual([2, 400]);
  });
});

it('two people under one identifier in a repeat are told apart on any thread', () => {
  const rows = [
    { ...PATIENT, field: 'kids/mrn' },
    { ...NAME, field: 'kids/name' },
    { field: 'kids/born', at: 'Patient.birthDate', type: 'date' },
  ];
  const family = (at, mrn = `K${at}`, name = 'Ada Banda', born = '2020-01-05') => ({
    _uuid: `r${at}`,
    kids: [{ 'kids/mrn': mrn, 'kids/name': name, 'kids/born': born }],
  });
  const records = times(300, (at) => (at % 10 === 9 ? family(at, 'K0', 'Omar Haddad', '2011-11-20') : family(at)));
  const folder = projectOf(rows, [family(0), family(1)], { 'records.json': records });
  const result = onOneAndThree(folder, ['convert', 'form', 'records.json']);
  expect([codesIn(result), result.bundles.length]).toEqual([['identifier-of-another'], 270]);
});

it('rows join into the same panels', () => {
  const pressure = (code, test) => ({
    field: 'result',
    at: 'Observation.component.valueQuantity',
    code_system: 'LOINC',
    code,
    unit: 'mm[Hg]',
    when: `\${test} = '${test}'`,
  });
  const time = { field: 'day', at: 'Observation.effectiveDateTime' };
  const rows = [subjectOf('Observation'), time, pressure('8480-6', 'SYS'), pressure('8462-4', 'DIA')];
  const readings = (test, result) => times(200, (at) => ({ mrn: `A${at}`, day: '2025-02-03', test, result }));
  const records = [...readings('SYS', 120), ...readings('DIA', 80)];
  const folder = projectOf(rows, [records[0], records[200]], { 'records.json': records });
  const { bundles } = onOneAndThree(folder, ['convert', 'form', 'records.json']);
  const values = bundles.map(({ entry }) => entry[0].resource.component.map((part) => part.valueQuantity.value));
  expect(values).toEqual(times(200, () => [120, 80]));
});

it('check says the same of several files', () => {
  const patient = (at) => ({
    resourceType: 'Patient',
    gender: at % 100 === 99 ? 'girl' : 'female',
    maritalStatus: { coding: [{ system: MARITAL, code: at === 250 ? 'ZZ' : 'M' }] },
  });
  const lines = linesOf(times(400, patient));
  const folder = folderWith({ 'a.ndjson': `${lines}{broken\n`, 'b.ndjson': lines });
  const { json } = onOneAndThree(folder, ['check', 'a.ndjson', 'b.ndjson', '--json']);
  expect(json).toMatchObject({ resources: 801, invalid: 11 });
});

it('--threads takes a whole number', () => {
  const { status, stderr } = fhirloom(folderWith(), ['convert', 'form', 'records.json', '--threads', '0']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('Give a whole number from 1 to 256.')]);
});
