import { describe, expect, it } from 'vitest';
import { defineFunction } from '../../src/functions/define.js';
import { withProjectFunctions } from '../../src/functions/table.js';
import { parseTemplate } from '../../src/template/schema.js';
import { converterOf, PLAIN } from '../support/forms.js';

const run = (resources, record, environment) =>
  converterOf(parseTemplate(resources, 'test'), environment)({ _uuid: 'r1', ...record });
const patient = (definition) => ({ resourceType: 'Patient', fullUrl: 'urn:uuid:patient', ...definition });

describe('the converter', () => {
  it('reads fields whose names hold spaces, slashes and brackets', () => {
    const optionalFields = { 'name.0.text': '[data/Nama [lengkap]]' };
    const { all } = run([patient({ optionalFields })], { data: { 'Nama [lengkap]': 'Sari' } });
    expect(all('Patient')[0].name).toEqual([{ text: 'Sari' }]);
  });

  it("keeps an escaped literal, and a record's text that looks like an expression", () => {
    const optionalFields = { 'name.0.text': '\\[degF]', 'name.1.text': '[nama]' };
    const { all } = run([patient({ optionalFields })], { degF: 'no', nama: '[degF] "}' });
    expect(all('Patient')[0].name).toEqual([{ text: '[degF]' }, { text: '[degF] "}' }]);
  });

  it("reads the project's settings", () => {
    const requiredFields = { 'managingOrganization.reference': '[settings/clinic]' };
    const { all } = run([patient({ requiredFields })], {}, { ...PLAIN, settings: { clinic: 'Organization/7' } });
    expect(all('Patient')[0].managingOrganization).toEqual({ reference: 'Organization/7' });
  });

  it('leaves out a parent that only constants would keep alive, and closes the gap in its list', () => {
    const optionalFields = {
      'telecom.0.system': 'phone',
      'telecom.0.value': '[hp]',
      'telecom.1.system': 'email',
      'telecom.1.value': '[mail]',
    };
    const { all } = run([patient({ optionalFields })], { mail: 'sari@example.org' });
    expect(all('Patient')[0].telecom).toEqual([{ system: 'email', value: 'sari@example.org' }]);
  });

  it('gives a record what it would give it alone, whatever came before', () => {
    const optionalFields = {
      'name.0.text': '[nama]',
      gender: '[jk]',
      birthDate: '[lahir]',
      deceasedDateTime: '[wafat]',
    };
    const template = parseTemplate([patient({ optionalFields })], 'test');
    const records = [
      { nama: 'Sari', jk: 'female', lahir: 'kemarin' },
      { nama: 'female', jk: 'Sari', wafat: 'kemarin' },
      { lahir: '2024-03-05 06:30', wafat: '2024-03-05 06:30' },
      { nama: 'Sari', jk: 'female', lahir: 'kemarin' },
    ].map((record) => ({ _uuid: 'r1', ...record }));
    const outcome = ({ bundle, findings }) => ({ bundle, findings });
    const shared = converterOf(template);
    const outcomes = records.map((record) => outcome(shared(record)));
    expect(outcomes).toEqual(records.map((record) => outcome(converterOf(template)(record))));
    expect(outcomes.map(({ findings }) => findings.map(({ field }) => field))).toEqual([
      ['lahir'],
      ['jk', 'wafat'],
      [],
      ['lahir'],
    ]);
    expect(outcomes[2].bundle.entry[0].resource).toMatchObject({
      birthDate: '2024-03-05',
      deceasedDateTime: '2024-03-05T06:30:00+00:00',
    });
  });

  describe('with `patches`', () => {
    const resources = [
      patient({ optionalFields: { 'name.0.text': '[nama]' } }),
      { resourceType: 'Parameters', patches: '[lama]', requiredFields: { 'parameter.0.name': 'operation' } },
    ];

    it('sends the resource as a patch of the one that is named', () => {
      const { bundle } = run(resources, { nama: 'Sari', lama: 'Condition/abc' });
      expect(bundle.entry[1].request).toEqual({ method: 'PATCH', url: 'Condition/abc' });
    });

    it('skips the resource when none is named', () => {
      expect(run(resources, { nama: 'Sari', lama: ' ' }).all('Parameters')).toEqual([]);
    });

    it.each(['abc', 'Condition?code=x', 'Condition/a/_history/1'])('refuses the record for %s', (lama) => {
      const { bundle, findings } = run(resources, { nama: 'Sari', lama });
      expect(bundle).toBeUndefined();
      expect(findings).toMatchObject([{ code: 'not-a-reference', field: 'lama' }]);
    });
  });

  it('refuses a record whose required field is empty', () => {
    const definition = { requiredFields: { 'name.0.text': '[nama]' }, optionalFields: { gender: '[jk]' } };
    const { bundle, findings } = run([patient(definition)], { jk: 'female' });
    expect(bundle).toBeUndefined();
    expect(findings).toMatchObject([
      { severity: 'error', code: 'required-field-empty', field: 'nama', path: 'name.0.text' },
    ]);
  });

  it('skips a resource with an empty keyField, and the references to it', () => {
    const resources = [
      patient({
        optionalFields: { 'name.0.text': '[nama]' },
        dynamicReferences: [{ key: 'urn:uuid:midwife', path: 'generalPractitioner' }],
      }),
      {
        resourceType: 'Practitioner',
        fullUrl: 'urn:uuid:midwife',
        keyField: '[bidan]',
        requiredFields: { 'name.0.text': '[bidan]' },
      },
    ];
    const named = run(resources, { nama: 'Sari', bidan: 'Ani' });
    expect(named.all('Patient')[0].generalPractitioner).toEqual([{ reference: named.bundle.entry[1].fullUrl }]);
    const { bundle } = run(resources, { nama: 'Sari', bidan: '' });
    expect(bundle.entry).toHaveLength(1);
    expect(bundle.entry[0].resource.generalPractitioner).toBeUndefined();
  });

  it.each([0, 1, 3])('gives a resource for each of %i items of a forEach', (length) => {
    const children = Array.from({ length }, (_, at) => ({ nama: `Anak ${at}` }));
    const child = {
      resourceType: 'Patient',
      fullUrl: 'urn:uuid:child',
      forEach: '[anak]',
      requiredFields: { 'name.0.text': '[each/nama]' },
    };
    const { all } = run([patient({ requiredFields: { 'name.0.text': '[ibu]' } }), child], {
      ibu: 'Sari',
      anak: children,
    });
    expect(all('Patient').map(({ name }) => name[0].text)).toEqual(['Sari', ...children.map(({ nama }) => nama)]);
    expect(new Set(all('Patient').map(({ id }) => id)).size).toBe(length + 1);
  });

  it("turns the failure of a project's function into a finding for that record", () => {
    const village = defineFunction({
      description: 'The code of a village.',
      inputs: ['name'],
      outputs: ['code'],
      run: (name) => [name.toUpperCase()],
    });
    const environment = { ...PLAIN, functions: withProjectFunctions({ village }, {}) };
    const resources = [
      patient({
        extraLogics: [{ type: 'village', input: ['[desa]'], output: ['[code]'] }],
        optionalFields: { 'name.0.text': '[nama]', 'address.0.city': '[generated/code]' },
      }),
    ];
    expect(run(resources, { desa: 'a1' }, environment).all('Patient')[0].address).toEqual([{ city: 'A1' }]);
    expect(run(resources, { nama: 'Sari' }, environment).findings).toMatchObject([
      { code: 'function-failed', field: 'desa' },
    ]);
  });
});
