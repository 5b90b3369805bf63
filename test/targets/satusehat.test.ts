import { describe, expect, it } from 'vitest';
import { builtInStandards, checkerFor } from '../../src/targets/standards.js';
import { jsonAt, ROOT, textAt } from '../support/files.js';
import { codesOf, NIK, ROWS, visitForm, weave } from '../support/forms.js';
import { SATUSEHAT_FAULTS, SATUSEHAT_TOLERATED, withFault } from '../support/satusehat-faults.js';

const SETTINGS = { organization: '100000001', practitioner: 'N10000001', location: 'room-1' };
const OPTIONS = { target: 'satusehat', timezone: 'Asia/Jakarta', files: { 'fhirloom.json': { settings: SETTINGS } } };
const DIAGNOSIS = 'dx,,Condition,code,ICD-10,,,coded';
const errorsOf = (resource) =>
  checkerFor(builtInStandards('satusehat'))
    .check(resource)
    .findings.filter(({ severity }) => severity === 'error');

describe('a template for SatuSehat', async () => {
  const form = await visitForm([ROWS.weight, DIAGNOSIS], { bb: 52, dx: 'O13' }, OPTIONS);

  it.each([
    ['2024-03-05 06:30', '2024-03-04T23:30:00+00:00', '2024-03-04T23:45:00+00:00'],
    ['2024-03-05T06:30:10.250+08:00', '2024-03-04T22:30:10+00:00', '2024-03-04T22:45:10+00:00'],
    ['2024-03-05', '2024-03-05T02:00:00+00:00', '2024-03-05T02:15:00+00:00'],
  ])('sends a visit at %s in UTC, with a later end', (tanggal, start, end) => {
    const { all } = form.convert({ tanggal, bb: 52 });
    expect(all('Encounter')[0].period).toEqual({ start, end });
    expect(all('Observation')[0]).toMatchObject({ effectiveDateTime: start, issued: start });
  });

  it('lists the times that it invents', () => {
    expect(form.template.assumptions).toContain('A visit without a later end lasts 15 minutes.');
    expect(codesOf(form.findings, 'info')).toContain('assumption');
  });

  it('names the parties of the settings, and gives each resource an identifier of the organization', () => {
    const { all } = form.convert({ bb: 52 });
    const [[encounter], [observation]] = [all('Encounter'), all('Observation')];
    expect(encounter).toMatchObject({
      identifier: [{ system: 'http://sys-ids.kemkes.go.id/encounter/100000001', value: encounter.id }],
      participant: [{ individual: { reference: 'Practitioner/N10000001' } }],
      location: [{ location: { reference: 'Location/room-1' } }],
      serviceProvider: { reference: 'Organization/100000001' },
    });
    expect(observation.performer).toEqual([{ reference: 'Practitioner/N10000001' }]);
  });

  it('is finished only with a diagnosis, and reports one that has no code', () => {
    const [coded, worded] = ['O13', 'darah tinggi'].map((dx) => form.convert({ dx }));
    expect(coded.all('Encounter')[0]).toMatchObject({
      status: 'finished',
      diagnosis: [{ condition: { reference: `urn:uuid:${coded.all('Condition')[0].id}` } }],
    });
    expect([worded.all('Encounter')[0].status, worded.all('Condition')]).toEqual(['in-progress', []]);
    expect(codesOf(worded.findings)).toContain('value-not-sent');
  });

  it('names what the dictionary cannot fill', () => {
    expect(form.findings.filter(({ code }) => code === 'unfilled-element').map(({ path }) => path)).toEqual([
      'gender',
      'birthDate',
      'address',
      'multipleBirthInteger',
    ]);
  });
});

it('passes with placeholders and one warning about them while the settings are unset', async () => {
  const form = await visitForm([ROWS.weight], { bb: 52 }, { target: 'satusehat' });
  expect(codesOf(form.findings).filter((code) => code === 'unset-setting')).toHaveLength(1);
  expect(form.convert({}).all('Encounter')[0].serviceProvider.reference).toBe('Organization/PLACEHOLDER-organization');
});

it('takes the parties from the record, and refuses one that lacks them', async () => {
  const rows = ['serviceProvider', 'participant.individual', 'location.location'].map(
    (path, at) => `id${at},,Encounter,${path}.reference,,,,text`,
  );
  const values = { id0: '7', id1: 'Practitioner/8', id2: '9', bb: 52 };
  const form = await visitForm([...rows, ROWS.weight], values, { target: 'satusehat' });
  expect(codesOf(form.findings)).not.toContain('unset-setting');
  expect(form.convert(values).all('Observation')[0]).toMatchObject({
    identifier: [{ system: 'http://sys-ids.kemkes.go.id/observation/7' }],
    performer: [{ reference: 'Practitioner/8' }],
  });
  expect(form.convert({ ...values, id1: '' }).findings.at(-1)).toMatchObject({
    code: 'required-field-empty',
    field: 'id1',
  });
});

it('numbers the visits that have a number, and sends what has no visit with the first one that took place', async () => {
  const rows = [
    ROWS.nik,
    ROWS.weight,
    ...[4, 5].flatMap((n) => [ROWS.date, ROWS.temperature].map((row) => `kf${n}_${row}`)),
  ];
  const record = {
    _uuid: 'r1',
    nik: NIK,
    bb: 52,
    kf4_tanggal: '2024-03-05',
    kf4_suhu: 36,
    kf5_tanggal: '2024-03-12',
    kf5_suhu: 36,
  };
  const form = await weave(rows, [record], OPTIONS);
  expect(form.errors).toEqual([]);
  expect(form.findings.filter(({ code }) => code === 'unknown-visit-number')).toMatchObject([{ field: 'kf5_tanggal' }]);
  expect(
    form
      .convert(record)
      .all('Encounter')
      .map(({ identifier }) => identifier[1]?.value),
  ).toEqual(['KF4', undefined]);
  const { all, coded } = form.convert({ ...record, kf4_tanggal: '', kf4_suhu: '' });
  expect(coded('29463-7')[0].encounter.reference).toBe(`urn:uuid:${all('Encounter')[0].id}`);
});

it('writes a whole name from its parts', async () => {
  const rows = [ROWS.nik, 'depan,,Patient,name.given', 'belakang,,Patient,name.family'];
  const form = await weave(rows, [{ _uuid: 'r1', nik: NIK, depan: 'Sari', belakang: 'Contoh' }], OPTIONS);
  expect([...form.errors, ...form.proof.repairs]).toEqual([]);
  expect(form.convert({ nik: NIK, depan: 'Sari', belakang: 'Contoh' }).all('Patient')[0].name[0].text).toBe(
    'Sari Contoh',
  );
});

it('needs a code for a Condition, and says so at its row', async () => {
  const { errors } = await weave(
    [ROWS.nik, ROWS.date, 'keluhan,,Condition,code,,,,text'],
    [{ nik: NIK, keluhan: 'pusing' }],
    OPTIONS,
  );
  expect(errors).toMatchObject([{ code: 'uncoded-resource', row: 4 }]);
});

it('needs a visit for an Observation', async () => {
  expect(codesOf((await weave([ROWS.nik, ROWS.weight], [{ nik: NIK, bb: 52 }], OPTIONS)).errors)).toEqual([
    'missing-encounter',
  ]);
});

describe('the hospital visit', async () => {
  const [record] = jsonAt(ROOT, 'dictionaries/hospital-visit.samples.json');
  const form = await weave([], [record], {
    ...OPTIONS,
    files: { ...OPTIONS.files, 'form.csv': textAt(ROOT, 'dictionaries/hospital-visit.csv') },
  });
  const { bundle } = form.convert(record);

  it('gives each ID Core type, valid', () => {
    const types = [
      'Composition',
      'Procedure',
      'Practitioner',
      'CarePlan',
      'ClinicalImpression',
      'FamilyMemberHistory',
      'Specimen',
      'CoverageEligibilityResponse',
    ];
    expect(bundle.entry.map(({ resource }) => resource.resourceType)).toEqual(expect.arrayContaining(types));
    expect([...form.errors, ...errorsOf(bundle)]).toEqual([]);
  });

  it("keeps a record's markup text in a narrative", () => {
    const [composition] = form.convert({ ...record, resume: '<b>&' }).all('Composition');
    expect(composition.section[0].text.div).toBe('<div xmlns="http://www.w3.org/1999/xhtml">&lt;b&gt;&amp;</div>');
  });

  it.each(SATUSEHAT_TOLERATED)('is only warned of with %s', (_, type, damage, place) => {
    const { findings } = checkerFor(builtInStandards('satusehat')).check(withFault(bundle, type, damage));
    expect(findings.map(({ severity, path, message }) => `${severity} ${path} ${message}`)).toEqual([
      expect.stringMatching(`^warning .*${place}`),
    ]);
  });

  it.each(SATUSEHAT_FAULTS)('is caught with %s', (_, type, damage, place) => {
    expect(
      errorsOf(withFault(bundle, type, damage))
        .map(({ path, message }) => `${path} ${message}`)
        .join('\n'),
    ).toContain(place);
  });
});
