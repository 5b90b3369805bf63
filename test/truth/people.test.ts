import { describe, expect, it } from 'vitest';
import { TextStore } from '../../src/convert/sequence/text-store.js';
import { codesOf } from '../support/forms.js';
import { DAY, PATIENT, table, VISITS } from '../support/tables.js';

const NAME = { field: 'name', at: 'Patient.name.text' };
const BORN = { field: 'born', at: 'Patient.birthDate' };
const SEX = { field: 'sex', at: 'Patient.gender' };
const PHONE = { field: 'phone', at: 'Patient.telecom.value' };
const PULSE = { field: 'pulse', at: 'Observation.valueQuantity', code_system: 'LOINC', code: '8867-4', unit: '/min' };
const AMINA = { name: 'Amina Sample', born: '1990-04-05', sex: 'F' };

const onDays = (records) => records.map((record, at) => ({ day: `2025-02-1${at}`, ...record }));
const told = (outcomes) =>
  outcomes.flatMap(({ findings }) => findings.map(({ severity, code }) => `${severity} ${code}`));
/** What a server holds after the Bundles. */
const stored = (outcomes, type) =>
  [...new Map(outcomes.flatMap(({ resources }) => resources.map((it) => [it.id, it]))).values()].filter(
    (it) => it.resourceType === type,
  );

describe('a patient', async () => {
  const form = await table([PATIENT, DAY, NAME, BORN, SEX, PHONE, PULSE], [{ ...AMINA, phone: '1', pulse: '70' }]);
  const convert = (...records) =>
    form.convertAll(onDays(records).map((it) => ({ name: '', born: '', sex: '', phone: '', pulse: '70', ...it })));

  it.each(['TBD', 'Desconocido', 'en attente', 'Not assigned', 'S/N', '999-99-9999', '99999999', 'n.a.', 'Sijui'])(
    'with the number %j is nobody else',
    async (mrn) => {
      const patients = stored(await convert({ mrn, name: 'Ann' }, { mrn, name: 'Bob' }), 'Patient');
      expect(patients.map(({ identifier }) => identifier)).toEqual([undefined, undefined]);
    },
  );

  it.each(['999123', 'NEW-17', 'UNK1', '111111', '999'])('may have the number %j', async (mrn) => {
    expect(stored(await convert({ mrn }), 'Patient')[0].identifier[0].value).toBe(mrn);
  });

  it('is not named by a number that the samples give to several people', async () => {
    const samples = onDays([
      { mrn: '12345', name: 'Ann' },
      { mrn: '12345', name: 'Bob' },
      { mrn: '40211', name: 'Cy' },
    ]);
    const { warnings, convertAll } = await table([PATIENT, DAY, NAME], samples);
    expect(warnings[0]).toMatchObject({ code: 'stand-in-value', field: 'mrn' });
    expect(stored(await convertAll(samples), 'Patient')).toHaveLength(3);
  });

  it.each([
    [{ name: 'Joseph Mock' }, ['error identifier-of-another']],
    [{ name: 'Zuri Sample', born: '1990-04-05', sex: 'F' }, ['error identifier-of-another']],
    [{ born: '2019-11-20', sex: 'M' }, ['error identifier-of-another']],
    [{ name: 'Amina Mock', born: '1990-04-05' }, ['warning details-differ']],
    [{ ...AMINA, born: '1990-05-04' }, ['warning details-differ']],
    [{ name: 'SAMPLE, AMINA', born: '5 April 1990', sex: 'female', phone: '2' }, []],
    [{ name: 'Mrs Aminah Sample', born: '1990' }, []],
  ])('who comes again as %j gets %j', async (later, findings) => {
    expect(told(await convert(AMINA, later))).toEqual(findings);
  });

  it('is still herself after a record of someone else was refused', async () => {
    const outcomes = await convert(AMINA, { name: 'Joseph Mock', phone: '7' }, { phone: '' });
    expect(stored(outcomes, 'Patient')).toMatchObject([{ name: [{ text: 'Amina Sample' }] }]);
    expect([stored(outcomes, 'Patient')[0].telecom, stored(outcomes, 'Observation').length]).toEqual([undefined, 2]);
  });

  it('may be corrected by a later version of the same submission', async () => {
    const outcomes = await convert(
      { ...AMINA, _uuid: 'a' },
      { name: 'Joseph Mock', born: '1950-01-02', sex: 'M', _uuid: 'a' },
    );
    const withIds = await table([PATIENT, DAY, NAME], [{ _uuid: 'a', name: 'Ann' }]);
    expect(told(outcomes)).toContain('error identifier-of-another');
    expect(
      told(
        await withIds.convertAll([
          { _uuid: 'a', name: 'Ann' },
          { _uuid: 'a', name: 'Bob' },
        ]),
      ),
    ).toEqual(['warning repeated-record-key']);
  });

  it.each(['ab 0042', 'AB42'])('whose number is also written as %j is reported', async (mrn) => {
    expect(told(await convert({ ...AMINA, mrn: 'AB-0042' }, { ...AMINA, mrn }))).toEqual([
      'warning identifier-spelled-twice',
    ]);
    expect(told(await convert({ ...AMINA, mrn: 'AB-0042' }, { name: 'Joseph Mock', mrn }))).toEqual([]);
  });

  it('gathers what several records give, and a measurement is never carried over', async () => {
    const outcomes = await convert(AMINA, { phone: '0700', pulse: '' }, { name: 'Amina Sample', pulse: '' });
    expect(stored(outcomes, 'Patient')).toMatchObject([
      { birthDate: '1990-04-05', gender: 'female', telecom: [{ value: '0700' }] },
    ]);
    expect(stored(outcomes, 'Observation').map((it) => it.valueQuantity?.value)).toEqual([70, undefined, undefined]);
  });

  it("is found in REDCap's later events, also when they are not adjacent", async () => {
    const rows = [
      ['7', 'M1', 'Ann'],
      ['8', 'M2', 'Bob'],
      ['7', '', ''],
    ].map(([study_id, mrn, name], at) => ({ study_id, redcap_event_name: `e${at}`, mrn, name, day: `2025-02-1${at}` }));
    const { convertFile } = await table([{ field: 'study_id', at: 'ignore' }, PATIENT, DAY, NAME], rows);
    const outcomes = await convertFile('records.json', rows);
    expect(outcomes.map(({ resources: [patient] }) => patient.name[0].text)).toEqual(['Ann', 'Bob', 'Ann']);
    expect(stored(outcomes, 'Patient')).toHaveLength(2);
  });

  it('who has no number, and comes again, is reported', async () => {
    const child = [
      { ...NAME, field: 'child', subject: 'baby' },
      { ...BORN, subject: 'baby' },
    ];
    const record = { name: 'Ann', child: 'Leo', born: '2025-01-01' };
    const { convertAll } = await table([PATIENT, DAY, NAME, ...child], [record]);
    expect((await convertAll(onDays([record, record])))[1].findings).toMatchObject([
      { code: 'patient-doubled', field: 'child' },
    ]);
  });
});

describe("a record's key", () => {
  const VISIT = { field: 'visit', at: 'Encounter.identifier.value', code_system: VISITS };
  const DONE = { field: 'done', at: 'Procedure.code.text' };
  const CLERK = { field: 'by', at: 'Practitioner.name.text' };

  it.each([
    ['procedures of one day', [DONE], [{ done: 'Suture' }, { done: 'Dressing' }], 'done', 'Procedure'],
    [
      'two clinicians on one day',
      [CLERK, PULSE],
      [
        { by: 'Ann', pulse: '70' },
        { by: 'Bob', pulse: '90' },
      ],
      'by',
      'Observation',
    ],
    [
      'numbers that start again each day',
      [VISIT, PULSE],
      onDays([
        { visit: '1', pulse: '70' },
        { visit: '1', pulse: '90' },
      ]),
      'day',
      'Observation',
    ],
  ])('tells apart %s, with a warning until "key" is filled', async (_, rows, samples, field, type) => {
    const form = await table([PATIENT, DAY, ...rows], samples);
    expect(form.warnings).toMatchObject([{ code: 'key-inferred', field }]);
    expect(stored(await form.convertAll(samples), type)).toHaveLength(2);
    const keyed = [PATIENT, DAY, ...rows].map((row) => (row === PULSE ? row : { ...row, key: 'yes' }));
    expect((await table(keyed, samples)).warnings).toEqual([]);
  });

  it.each([
    ['a second reading of the day is refused', [], [{ pulse: '70' }, { pulse: '90' }], 'error', [70]],
    ['the same row twice is one', [], [{ pulse: '70' }, { pulse: '70' }], 'warning', [70]],
    [
      "a visit's number for another patient is refused",
      [VISIT],
      [
        { visit: 'V', pulse: '70' },
        { visit: 'V', mrn: 'B2', pulse: '90' },
      ],
      'error',
      [70],
    ],
    [
      "a correction under a visit's number replaces",
      [VISIT],
      [
        { visit: 'V', pulse: '70' },
        { visit: 'V', pulse: '90' },
      ],
      'warning',
      [90],
    ],
  ])('is never a measurement: %s', async (_, rows, records, severity, pulses) => {
    const { convertAll } = await table([PATIENT, DAY, PULSE, ...rows], records.slice(0, 1));
    const outcomes = await convertAll(records);
    expect([told(outcomes), stored(outcomes, 'Observation').map((it) => it.valueQuantity.value)]).toEqual([
      [`${severity} repeated-record-key`],
      pulses,
    ]);
  });

  it.each([
    ["REDCap's event", [], { redcap_event_name: 'screening_arm_1' }, { redcap_event_name: 'baseline_arm_1' }],
    [
      'an id that the dictionary ignores',
      [{ field: 'reading_id', at: 'ignore' }],
      { reading_id: '1' },
      { reading_id: '2' },
    ],
  ])('takes %s where the samples need it', async (_, rows, first, second) => {
    const samples = [
      { pulse: '70', ...first },
      { pulse: '90', ...second },
    ];
    const { convertAll } = await table([PATIENT, DAY, PULSE, ...rows], samples);
    expect(stored(await convertAll(samples), 'Observation')).toHaveLength(2);
  });

  it("stays through any number of Kobo's edits, with or without a root id", async () => {
    const ids = async (versions) => {
      const { one } = await table([PATIENT, DAY], [versions[0]]);
      return new Set(versions.map((version) => one('Encounter', version).id)).size;
    };
    const old = ['a', 'b', 'c', 'd'].map((_uuid, at, all) => ({
      _id: 5,
      _uuid,
      ...(at > 0 && { 'meta/deprecatedID': `uuid:${all[at - 1]}` }),
    }));
    expect([await ids(old), await ids(old.map((it) => ({ ...it, 'meta/rootUuid': 'uuid:a' })))]).toEqual([1, 1]);
  });
});

describe("a form's own marks", async () => {
  const form = await table([PATIENT, DAY, PULSE], [{ pulse: '70' }]);

  it.each([
    [{ __system: { reviewState: 'rejected' } }, true],
    [{ _validation_status: 'Not Approved' }, true],
    [{ voided: 1 }, true],
    [{ deleted: true }, true],
    [{ __system: { reviewState: 'hasIssues', deletedAt: null } }, false],
    [{ _validation_status: { uid: 'validation_status_on_hold' } }, false],
    [{ voided: 0 }, false],
  ])('%j makes a record void: %s', async (mark, isVoid) => {
    const [{ skipped, findings }] = await form.convertAll([{ pulse: '70', ...mark }]);
    expect([skipped === 'void', codesOf(findings).includes('void-record')]).toEqual([isVoid, isVoid]);
  });

  it('yield to the dictionary', async () => {
    const urine = await table(
      [PATIENT, DAY, { field: 'voided', at: 'Observation.valueBoolean', code_system: 'LOINC', code: '48767-8' }],
      [{ voided: 'yes' }],
    );
    expect(urine.one('Observation', { voided: 'yes' }).valueBoolean).toBe(true);
    const stated = await table(
      [PATIENT, DAY, { at: 'skip', when: "${voided} = '1'" }],
      onDays([{ voided: '0' }, { voided: '1' }]),
    );
    expect(stated.warnings).toEqual([]);
  });

  it('show the boxes of a form that nobody opened, in an export of labels too', async () => {
    const box = { field: 'risk___1', at: 'Observation.valueBoolean', code_system: 'LOINC', code: '48767-8' };
    const { convertFile } = await table([PATIENT, DAY, box], [{ risk___1: '0' }]);
    const rows = [
      'A,2025-02-03,Complete,Unchecked,,Incomplete',
      'B,2025-02-03,Complete,Unchecked,seen,Incomplete',
      'C,2025-02-03,Complete,Unchecked,,Complete',
    ];
    const outcomes = await convertFile(
      'records.csv',
      `mrn,day,intake_complete,risk___1,note,risk_complete\n${rows.join('\n')}\n`,
    );
    expect(stored(outcomes, 'Observation').map((it) => it.valueBoolean)).toEqual([undefined, false, false]);
  });

  it('name what an edit may have taken away', async () => {
    const rows = [{ field: 'gave', at: 'Procedure.code', code_system: 'SNOMED CT', code: '80146002', type: 'boolean' }];
    const { convertAll } = await table([PATIENT, DAY, ...rows], [{ __id: 'a', gave: 'yes' }]);
    const edits = [
      ['no', 1],
      ['yes', 1],
      ['no', 0],
    ].map(([gave, edits], at) => ({ __id: `a${at}`, gave, __system: { edits } }));
    expect((await convertAll(edits)).map(({ findings }) => findings.map(({ message }) => message))).toEqual([
      [expect.stringContaining('for gave,')],
      [],
      [],
    ]);
  });
});

describe('an export', async () => {
  const form = await table([PATIENT, DAY, PULSE, NAME], [{ pulse: '70', name: 'Ann' }]);

  it('that was joined to another with a new column is read by each header', async () => {
    const text = 'mrn,day,pulse,name\nA,2025-02-03,70,Ann\nward,name,mrn,pulse,day\n4,Bob,B,90,2025-02-04\n';
    const outcomes = await form.convertFile('records.csv', text);
    expect(stored(outcomes, 'Observation').map((it) => [it.subject.identifier.value, it.valueQuantity.value])).toEqual([
      ['A', 70],
      ['B', 90],
    ]);
  });

  it("that lacks a column is reported, unless it is a form's, which leaves blanks out", async () => {
    const records = onDays([{ name: 'Ann' }, { name: 'Ann' }]);
    expect((await form.convertAll(records)).at(-1).findings).toMatchObject([
      { code: 'column-missing', field: 'pulse' },
    ]);
    expect(told(await form.convertAll(records.map((it, at) => ({ ...it, _uuid: `u${at}` }))))).toEqual([]);
  });

  it('with a question under a new name says which it may be', async () => {
    const [{ findings }] = await form.convertAll([{ name: 'Ann', pulse_: '80' }]);
    expect(findings).toMatchObject([{ code: 'unmapped-field', fix: expect.stringContaining('no pulse.') }]);
  });
});

describe('an id', () => {
  const flag = (field, code) => ({ field, at: 'Condition.code', code_system: 'SNOMED CT', code, type: 'boolean' });

  it.each([
    ['发烧', '咳嗽', '头痛'],
    [
      'Has the patient had, in the two weeks before today, a fever',
      'Has the patient had, in the two weeks before today, a cough',
      'a',
    ],
  ])('of %s does not move when a row is put above it', async (...fields) => {
    const rows = ['386661006', '49727002', '25064002'].map((code, at) => flag(fields[at], code));
    const record = Object.fromEntries(fields.map((field) => [field, 'yes']));
    const idsOf = async (some) =>
      (await table([PATIENT, DAY, ...some], [record]))
        .convert(record)
        .all('Condition')
        .map(({ id }) => id);
    expect(await idsOf(rows.toReversed())).toEqual(expect.arrayContaining(await idsOf(rows.slice(0, 2))));
  });

  it("of a repeat's item follows what it names, whatever stands before it", async () => {
    const rows = [
      { field: 'doses/vaccine', at: 'Immunization.vaccineCode.text' },
      { field: 'doses/lot', at: 'Immunization.lotNumber' },
    ];
    const doses = [
      { vaccine: 'BCG', lot: '1' },
      { vaccine: 'OPV', lot: '2' },
    ];
    const { convert, template } = await table([PATIENT, DAY, ...rows], [{ doses }]);
    const ids = (items) =>
      convert({ doses: items })
        .all('Immunization')
        .map(({ id }) => id);
    expect(ids([{ vaccine: 'opv', lot: '3' }])).toEqual(ids(doses).slice(1));
    expect([new Set(ids([doses[0], doses[0]])).size, template.formatVersion]).toEqual([2, 2]);
  });
});

it('the store of texts gives back what it was given, across its chunks', () => {
  const store = new TextStore();
  const lists = Array.from({ length: 9000 }, (_, at) => [`Zoë ${at}`, '', 'ÿ李\u0100😀']);
  expect(lists.map((texts) => store.add(texts)).map((number) => store.read(number))).toEqual(lists);
});
