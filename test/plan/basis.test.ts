import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { planEpisodes } from '../../src/plan/build/episodes.js';
import { planResources } from '../../src/plan/build/resources.js';
import { FIELD_PASSES, ROW_PASSES } from '../../src/plan/infer/infer.js';
import { planLanguage } from '../../src/plan/infer/language.js';
import { locateField } from '../../src/plan/infer/locate.js';
import { chooseResourceType } from '../../src/plan/infer/resource-type.js';
import { matchSamples } from '../../src/plan/infer/samples.js';
import { planMapping } from '../../src/plan/plan.js';
import { Planning } from '../../src/plan/planning.js';
import { mappingReport } from '../../src/plan/report.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { folderWith, ROOT } from '../support/files.js';
import { NIK, ROWS, VISIT, VISIT_ROWS, visitForm, weave } from '../support/forms.js';

const kinds = ({ basis }) =>
  Object.fromEntries(Object.entries(basis).flatMap(([fact, it]) => (it ? [[fact, it.kind]] : [])));

it('what the cells say is stated', async () => {
  const form = await visitForm(['t,Temperature,Observation,valueQuantity.value,LOINC,8310-5,,numeric,Cel,,,mother'], {
    t: 36.5,
  });
  expect(kinds(form.field('t'))).toEqual({
    ...{ resource: 'stated', path: 'stated', code: 'stated', type: 'stated', unit: 'stated', subject: 'stated' },
    visit: 'default',
  });
});

it('what words or samples show is inferred, with its ground', async () => {
  const form = await visitForm(['v2_day,,Encounter,period.start', 'v2_w,Weight in kg,Observation,,LOINC,29463-7'], {
    v2_day: '2024-04-01',
    v2_w: 60,
  });
  expect(form.field('v2_w').basis).toMatchObject({
    type: { kind: 'inferred', ground: expect.stringContaining('numeric') },
    unit: { kind: 'inferred', ground: "The unit kg is read from the row's wording." },
    visit: { kind: 'inferred', ground: expect.stringContaining('v2') },
    path: { kind: 'default' },
    subject: { kind: 'default' },
  });
});

it.each([
  ['Patient,gender,,,,coded,,1=male; 2=female', '1', 'stated'],
  ['Patient,gender,,,,coded,,1=Laki-laki; 2=Perempuan', '1', 'inferred'],
  ['Patient,gender,,,,coded', 'F', 'inferred'],
  ['Condition,code,SNOMED CT,386661006,Fever,boolean', 'yes', 'inferred'],
  ['Observation,,LOINC,72166-2,,coded', 'never', 'default'],
])('the meaning of the answers of %s, such as %s, is %s', async (cells, sample, kind) => {
  const form = await visitForm([`x,,${cells}`], { x: sample });
  expect(form.field('x').basis.answers.kind).toBe(kind);
});

it('a Question gives a default until somebody answers it, even with the same answer', async () => {
  const rows = ['fever,Fever,Condition or Observation,,SNOMED CT,386661006,Fever,boolean'];
  const open = await visitForm(rows, { fever: 'yes' });
  const [decision] = open.decisions;
  expect(open.field('fever').basis.resource).toMatchObject({ kind: 'default', question: decision.id });
  const decisions = [{ ...decision, by: 'person', why: 'It is a diagnosis.' }];
  const settled = await visitForm(
    rows,
    { fever: 'yes' },
    { files: { 'decisions/form.json': { formatVersion: 1, decisions } } },
  );
  expect(settled.field('fever').basis.resource).toEqual({
    kind: 'answered',
    ground: 'It is a diagnosis.',
    question: decision.id,
  });
});

it.each([
  [VISIT_ROWS, VISIT, 'inferred', ['meta/rootUuid']],
  [VISIT_ROWS, { ...VISIT, _uuid: undefined }, 'inferred', ['nik', 'tanggal']],
  [[ROWS.nik], { nik: NIK }, 'inferred', ['nik']],
  [[ROWS.nik, ROWS.weight], { nik: NIK, bb: 52 }, 'default', undefined],
])('the record key has a basis', async (rows, sample, kind, first) => {
  const { mapping, proof } = await weave(rows, [sample]);
  const { keys, basis } = mappingReport(mapping, proof.validation.program).recordKey;
  expect([basis.kind, keys[0]?.toSorted()]).toEqual([kind, first]);
});

describe.each(['postnatal.samples.json', 'home-visit.samples.csv', 'hospital-visit.samples.json'])('%s', (samples) => {
  const read = async () =>
    readSource(await openProject(folderWith()), {
      dictionary: join(ROOT, 'dictionaries', samples.replace(/samples.*/, 'csv')),
      samples: join(ROOT, 'dictionaries', samples),
    });

  it('every fact of every field has a basis, and every inference a ground', async () => {
    const { dictionary, samples, conventions } = await read();
    const { fields } = mappingReport(planMapping(dictionary, samples, conventions));
    expect(fields.length).toBeGreaterThan(5);
    for (const { field, basis, coding, unit, visit, options, system } of fields) {
      const facts = { resource: 1, path: 1, type: 1, subject: 1, code: coding, unit, visit, answers: options, system };
      expect(
        Object.keys(facts).filter((fact) => facts[fact] && !basis[fact]),
        field,
      ).toEqual([]);
      expect(
        Object.values(basis).filter((it) => it && it.kind !== 'stated' && !it.ground),
        field,
      ).toEqual([]);
    }
  });

  it('no pass changes what it is given', async () => {
    const { dictionary, samples, conventions } = await read();
    const planning = new Planning(dictionary, conventions, new Map(), planLanguage(dictionary, samples));
    const frozen = (value) => {
      for (const inner of [value, value.basis, value.options, value.entry]) Object.freeze(inner);
      return value;
    };
    const all = (values) => Object.freeze(values.map(frozen));
    const typed = all(matchSamples(dictionary, samples, planning).rows).map((row) => chooseResourceType(row, planning));
    const rows = ROW_PASSES.reduce(
      (given, pass) => pass(all(given), planning),
      typed.filter((row) => row.resourceType !== 'ignore'),
    );
    const fields = all(
      all(rows).map((row) =>
        FIELD_PASSES.reduce((field, pass) => pass(frozen(field), planning), locateField(row, planning)),
      ),
    );
    const names = (resources) => resources.map(({ name }) => name);
    expect(names(planResources(fields, planEpisodes(fields, planning), planning))).toEqual(
      names(planMapping(dictionary, samples, conventions).resources),
    );
  });
});
