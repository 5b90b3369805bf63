import { describe, expect, it } from 'vitest';
import { diffLines, edited } from '../support/edits.js';
import { ROWS, VISIT, VISIT_ROWS, weave } from '../support/forms.js';
import { handWritten, move } from '../support/hand-written.js';

const HEIGHT = 'tb,Body height in cm,Observation,valueQuantity.value,LOINC,8302-2,Body height,numeric';
const FUNDUS = 'tb,Fundal height in cm,Observation,valueQuantity.value,LOINC,11881-0,,numeric';
const COMPLAINT =
  'keluhan,Complaint,Observation,valueCodeableConcept,LOINC,32422-8,,coded,,a=SNOMED CT|422587007|Nausea';
const PHONE = 'hp,Phone,Patient,telecom.value,,,,text';
const risk = (name) => `risiko_${name},Risk factor: ${name},QuestionnaireResponse,,,,,boolean`;
const SAMPLE = {
  ...VISIT,
  tb: '160',
  bb: '52',
  keluhan: 'a',
  hp: '0800',
  risiko_a: 'ya',
  risiko_b: 'ya',
  risiko_c: 'ya',
};

const templateOf = async (rows, sample = SAMPLE) => (await weave([...VISIT_ROWS, ...rows], [sample])).template;

describe('a change of the dictionary', () => {
  it.each([
    ['a code', [HEIGHT], [HEIGHT.replace('8302-2', '8306-3')], ['tb: LOINC 8302-2 → 8306-3 [meaning]']],
    [
      'a display',
      [HEIGHT],
      [HEIGHT.replace(',Body height,', ',Height,')],
      ['tb: display of LOINC 8302-2 "Body height" → "Height"'],
    ],
    ['a new field', [HEIGHT], [HEIGHT, ROWS.weight], ['bb: now mapped, to Observation LOINC 29463-7 "Body weight"']],
    [
      'a field that is gone',
      [HEIGHT, ROWS.weight],
      [HEIGHT, 'bb,,ignore'],
      ['bb: no longer mapped (was Observation LOINC 29463-7 "Body weight") [dropped]'],
    ],
    ['a field of the Patient', [PHONE], [], ['hp: no longer mapped (was Patient.telecom) [dropped]']],
    [
      "an option's code",
      [COMPLAINT],
      [COMPLAINT.replace('422587007|Nausea', '49727002|Cough')],
      ['keluhan: option "a": SNOMED CT 422587007 → 49727002 ("Nausea" → "Cough") [meaning]'],
    ],
    [
      'a new option',
      [COMPLAINT],
      [`${COMPLAINT}; b=SNOMED CT|49727002|Cough`],
      ['keluhan: new option "b" (SNOMED CT 49727002)'],
    ],
    [
      'a question before the others',
      [risk('b'), risk('c')],
      [risk('a'), risk('b'), risk('c')],
      ['risiko_a: now mapped, to QuestionnaireResponse.item'],
    ],
    [
      'a question in place of another',
      [risk('b'), risk('c')],
      [risk('a'), risk('c')],
      [
        'risiko_b: no longer mapped (was QuestionnaireResponse.item) [dropped]',
        'risiko_a: now mapped, to QuestionnaireResponse.item',
      ],
    ],
    ['the order of the rows', [HEIGHT, ROWS.weight, PHONE], [PHONE, ROWS.weight, HEIGHT], []],
  ])('reads in its terms: %s', async (_, before, after, lines) => {
    expect(diffLines(await templateOf(before), await templateOf(after))).toEqual(lines);
  });

  describe('in a statement', () => {
    const HEADER = 'field,resource,path,code_system,code,type,unit,when,missing';
    const pulse = (cells) => `pulse,Observation,,LOINC,8867-4,numeric,/min,${cells}`;
    const linesOf = async (...versions) => {
      const rows = [
        HEADER,
        'nik,Patient,identifier.value,NIK,,text',
        'day,Encounter,period.start,,,date',
        'seen,ignore',
      ];
      const sample = { _uuid: 'r1', nik: VISIT.nik, day: '2024-03-05', seen: 'yes', pulse: '70' };
      const forms = versions.map((more) =>
        weave([], [sample], { files: { 'form.csv': [...rows, ...more].join('\n') } }),
      );
      const [before, after] = await Promise.all(forms);
      return diffLines(before.template, after.template);
    };
    const SEEN = "${seen} = 'yes'";

    it('names the answers of a missing cell that comes or goes', async () => {
      const [plain, listed] = [[pulse(',')], [pulse(',0=not-performed')]];
      expect(await linesOf(plain, listed)).toEqual(['pulse: missing answers none → 0=not-performed [meaning]']);
      expect(await linesOf(listed, plain)).toEqual(['pulse: missing answers 0=not-performed → none [meaning]']);
    });

    it("tells a condition at its own row, and not at the visit's date or at the field that it reads", async () => {
      expect(await linesOf([pulse(',')], [pulse(`${SEEN},`)])).toEqual([
        `pulse: now counts only when ${SEEN} [dropped]`,
      ]);
      expect(await linesOf([], [pulse(`${SEEN},`)])).toContainEqual(
        expect.stringMatching(/^pulse: now mapped, to Observation/),
      );
    });
  });

  it('tells a unit once, though four values carry it', async () => {
    const lines = diffLines(await templateOf([FUNDUS]), await templateOf([FUNDUS.replace('in cm', 'in mm')]));
    expect(lines.filter((line) => !line.includes('plausible range'))).toEqual(['tb: unit cm → mm [meaning]']);
  });

  it('tells another type of value as one change', async () => {
    const asText = 'tb,Fundal height,Observation,valueString,LOINC,11881-0,,text';
    expect(diffLines(await templateOf([FUNDUS]), await templateOf([asText]))).toContain(
      'tb: sent as valueQuantity → valueString [meaning]',
    );
  });

  it('is one line for nine visits, also when it renames their fields', async () => {
    const visits = Array.from({ length: 9 }, (_, at) => `kf${at + 1}_`);
    const form = async (row) => {
      const sample = Object.fromEntries(
        visits.flatMap((it) => [
          [`${it}tanggal`, '2024-03-05'],
          [it + row.split(',')[0], '160'],
        ]),
      );
      const rows = [ROWS.nik, ...visits.flatMap((visit) => [visit + ROWS.date, visit + row])];
      return (await weave(rows, [{ _uuid: 'r1', nik: VISIT.nik, ...sample }])).template;
    };
    const before = await form(HEIGHT);
    expect(diffLines(before, await form(HEIGHT.replace('8302-2', '8306-3')))).toEqual([
      'kf1_tb, kf2_tb, kf3_tb and 6 more: LOINC 8302-2 → 8306-3 [meaning]',
    ]);
    expect(diffLines(before, await form(HEIGHT.replace('tb', 'tinggi')))).toEqual([
      'kf1_tinggi, kf2_tinggi, kf3_tinggi and 6 more: Observation renamed: observation-kf1-tb → observation-kf1-tinggi, and 8 more alike [ids]',
      'kf1_tb, kf2_tb, kf3_tb and 6 more: read from another field: kf1_tb → kf1_tinggi, and 8 more alike [meaning]',
    ]);
  });
});

describe('an edit of a hand-written template', () => {
  const { template } = handWritten();
  const linesOf = (edit) => diffLines(template, edited(template, edit));

  it.each([
    [
      'required → optional',
      (find) => move(find('weight'), 'requiredFields', 'status', 'optionalFields'),
      ['berat_badan: status required → optional'],
    ],
    [
      'a handler',
      (find) => Object.assign(find('weight').extraLogics[1], { type: 'handleValueOrDataAbsentReason' }),
      ['berat_badan: handler handleNumericValueOrDataAbsentReason → handleValueOrDataAbsentReason'],
    ],
    ['a unit', (find) => find('weight').extraLogics[2].input.splice(1, 1, 'g'), ['berat_badan: unit kg → g [meaning]']],
    [
      'a fullUrl, with the references to it',
      (find) => {
        find('weight').references.subject.reference = 'urn:uuid:mother';
        find('patient').fullUrl = 'urn:uuid:mother';
      },
      ['mother: Patient renamed: patient → mother [ids]'],
    ],
    ['the name', (_, whole) => Object.assign(whole, { name: 'anc' }), ['template: name form → anc [ids]']],
    [
      'the zone',
      (_, whole) => Object.assign(whole, { timezone: 'Asia/Jakarta' }),
      ['template: timezone UTC → Asia/Jakarta [meaning]'],
    ],
    [
      'a key that fhirloom does not know',
      (_, whole) => Object.assign(whole, { batch: { size: 2 } }),
      ['template: batch.size none → 2'],
    ],
    [
      'the record key',
      (_, whole) => Object.assign(whole, { recordKey: '[nik]' }),
      ['template: a record is named no longer by meta/rootUuid, _uuid, __id; now by nik [ids]'],
    ],
    [
      'a shared call',
      (find) => find('patient').extraLogics[1].input.splice(0, 1, 'https://example.org'),
      ['patient, weight: base of recordSource "" → https://example.org'],
    ],
    [
      'a call that nothing reads, and that keeps the template from running',
      (find) => find('weight').extraLogics.push({ type: 'lookUp', output: ['[x]'] }),
      ['template: no longer passes the static check, at urn:uuid:weight: There is no function "lookUp". [dropped]'],
    ],
  ])('is told: %s', (_, edit, lines) => {
    expect(linesOf(edit)).toEqual(lines);
  });

  it.each([
    [
      'a note',
      (find, whole) => [Object.assign(whole, { _note: 'x' }), Object.assign(find('weight'), { description: 'x' })],
    ],
    ['the default zone, written out', (_, whole) => Object.assign(whole, { timezone: 'UTC', formatVersion: 1 })],
    ['the id that a resource has anyway', (find) => delete find('weight').requiredFields.id],
    ['an empty optional constant', (find) => Object.assign(find('weight').optionalFields, { 'note.0.text': '' })],
    ['a call that is moved', (find) => find('weight').extraLogics.unshift(find('patient').extraLogics.pop())],
    [
      'nested JSON for dotted paths, and another form of reference',
      (find) => {
        const weight = find('weight');
        const { 'code.coding.0.system': system, 'code.coding.0.code': code, ...rest } = weight.requiredFields;
        weight.requiredFields = { code: { coding: [{ code, system }] }, ...rest };
        weight.references = undefined;
        weight.dynamicReferences = [{ key: 'urn:uuid:patient', path: 'subject' }];
      },
    ],
  ])('is no change: %s', (_, edit) => {
    expect(linesOf(edit)).toEqual([]);
  });

  it('tells that resources without a fullUrl swap their ids when they swap places', () => {
    const observation = (field) => ({ resourceType: 'Observation', optionalFields: { valueString: `[${field}]` } });
    const [before, after] = [
      ['a', 'b'],
      ['b', 'a'],
    ].map((fields) => ({ name: 'form', resources: fields.map(observation) }));
    expect(diffLines(before, after)).toEqual([
      'b: Observation has no fullUrl, and its place renames it: observation-2 → observation [ids]',
      'a: Observation has no fullUrl, and its place renames it: observation → observation-2 [ids]',
    ]);
  });

  it('ends on a call that is its own input', () => {
    const circular = (unit) =>
      edited(template, (find) =>
        Object.assign(find('weight').extraLogics[2], { input: ['[generated/weight_unit]', unit] }),
      );
    expect(diffLines(circular('kg'), circular('g'))).toEqual(['berat_badan: unit kg → g [meaning]']);
  });
});
