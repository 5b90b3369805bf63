import { describe, expect, it } from 'vitest';
import { Registry } from '../../src/fhir/profiles/registry.js';
import { checkerFor } from '../../src/targets/standards.js';
import { codesOf, ROWS, VISIT, VISIT_ROWS, visitForm, weave } from '../support/forms.js';

const CORE = 'http://hl7.org/fhir/StructureDefinition/';
const OURS = 'https://example.org/fhir/';
const SNOMED = 'http://snomed.info/sct';

function profile(name, type, elements, base = CORE + type) {
  const element = Object.entries(elements).map(([id, rules]) => ({
    id: id ? `${type}.${id}` : type,
    path: id ? `${type}.${id.replace(/:\w+/g, '')}` : type,
    sliceName: /:(\w+)$/.exec(id)?.[1],
    ...rules,
  }));
  return {
    resourceType: 'StructureDefinition',
    url: OURS + name,
    name,
    type,
    baseDefinition: base,
    derivation: 'constraint',
    differential: { element },
  };
}

const loading = (...profiles) => ({
  ig: profiles.map(({ name }) => `${name}.json`),
  files: Object.fromEntries(profiles.map((one) => [`${one.name}.json`, one])),
});

const WEIGHT = profile(
  'weight',
  'Observation',
  {
    'code.coding:snomed': { min: 1, max: '1' },
    'code.coding:snomed.system': { min: 1, fixedUri: SNOMED },
    'code.coding:snomed.code': { min: 1, fixedCode: '27113001' },
  },
  `${CORE}bodyweight`,
);

describe('a loaded profile', () => {
  it('that wants a family name takes a form whose name is one text', async () => {
    const expression = `name.family.exists() xor name.extension('${CORE}data-absent-reason').exists()`;
    const constraint = [{ key: 'pat-x', severity: 'error', human: 'A family name', expression }];
    const patient = profile('patient', 'Patient', { '': { constraint }, name: { min: 1 } });
    const form = await weave(VISIT_ROWS, [VISIT], loading(patient));
    expect(form.errors).toEqual([]);
    expect(form.convert(VISIT).all('Patient')[0].name).toMatchObject([
      { text: VISIT.nama, _family: { extension: [{ valueCode: 'unknown' }] } },
    ]);
  });

  it('is picked by its code, claimed, and given its required slice', async () => {
    const values = { bb: 52, suhu: 36.5 };
    const { coded } = (await visitForm([ROWS.weight, ROWS.temperature], values, loading(WEIGHT))).convert(values);
    expect(coded('29463-7')[0]).toMatchObject({
      meta: { profile: [WEIGHT.url] },
      code: { coding: [{ code: '29463-7' }, { system: SNOMED, code: '27113001' }] },
    });
    expect(coded('8310-5')[0].meta.profile).toBeUndefined();
  });

  it('yields to one that builds on it, and gets its pattern', async () => {
    const method = { coding: [{ system: OURS, code: 'scale' }] };
    const derived = profile('scale', 'Observation', { method: { min: 1, patternCodeableConcept: method } }, WEIGHT.url);
    const [observation] = (await visitForm([ROWS.weight], { bb: 52 }, loading(WEIGHT, derived)))
      .convert({ bb: 52 })
      .all('Observation');
    expect(observation).toMatchObject({ meta: { profile: [derived.url] }, method });
  });

  it('is a Question when another fits as well', async () => {
    const { decisions } = await visitForm(
      [ROWS.weight],
      { bb: 52 },
      loading(WEIGHT, { ...WEIGHT, name: 'b', url: `${OURS}b` }),
    );
    expect(decisions).toMatchObject([{ kind: 'profile', candidates: [WEIGHT.url, `${OURS}b`] }]);
  });

  describe('that is narrower than another', () => {
    const rows = ['hb,,Observation,,LOINC,718-7,,numeric,g/dL', 'hb_ulang,,Observation,,LOINC,718-7,,numeric,g/dL'];
    const values = { hb: 11, hb_ulang: 12 };
    const general = profile('Observation', 'Observation', {});
    const laboratory = {
      coding: [{ system: 'http://terminology.hl7.org/CodeSystem/observation-category', code: 'laboratory' }],
    };
    const lab = profile(
      'lab',
      'Observation',
      { category: { min: 1, patternCodeableConcept: laboratory } },
      general.url,
    );
    const genetics = (base) => profile('genetics-observation', 'Observation', {}, base?.url);
    const claimsOf = (form) =>
      form
        .convert(values)
        .all('Observation')
        .map(({ meta }) => meta.profile?.[0]);

    it.each([
      ['R4', [], undefined],
      ['a general one', [general], general.url],
      ['one of its category', [general, lab], lab.url],
    ])('is one Question, and not the default, when it adds no sign to %s', async (_base, bases, url) => {
      const narrow = genetics(bases.at(-1));
      const form = await visitForm(rows, values, loading(...bases, narrow));
      expect(form.decisions).toMatchObject([
        { kind: 'profile', candidates: [url ?? `${CORE}Observation`, narrow.url] },
      ]);
      expect(claimsOf(form)).toEqual([url, url]);
    });

    it('is taken when its guide names it after the type alone, as it does others', async () => {
      const guide = [profile('my-observation', 'Observation', {}, general.url), profile('my-goal', 'Goal', {})];
      const form = await visitForm(rows, values, loading(general, ...guide));
      expect(form.decisions).toEqual([]);
      expect(claimsOf(form)).toEqual([guide[0].url, guide[0].url]);
    });

    it("is not what a target's checker holds a resource to", () => {
      const broad = profile('Goal', 'Goal', { note: { min: 1 } });
      const registry = new Registry().extend([broad, profile('goal-diet', 'Goal', { target: { min: 1 } }, broad.url)]);
      const goal = {
        resourceType: 'Goal',
        lifecycleStatus: 'active',
        description: { text: 'Walk' },
        subject: { display: 'A' },
      };
      const { findings } = checkerFor({ target: { name: 'ours', profileBase: OURS }, registry }).check(goal);
      expect(findings.map(({ path }) => path)).toEqual(['Goal.note']);
    });
  });

  it('marks what it requires as absent when a record lacks it, and names what no field fills', async () => {
    const patient = profile('patient', 'Patient', {
      birthDate: { min: 1 },
      gender: { min: 1 },
      maritalStatus: { min: 1 },
    });
    const rows = ['lahir,,Patient,birthDate,,,,date', 'jk,,Patient,gender,,,,coded'];
    const form = await visitForm(rows, { lahir: '1995-07-05', jk: 'P' }, loading(patient));
    expect(form.findings).toMatchObject([{ code: 'unfilled-element', path: 'maritalStatus' }]);
    expect(form.convert({ lahir: '1995-07-05' }).all('Patient')[0]._birthDate).toBeUndefined();
    expect(form.convert({}).all('Patient')[0]).toMatchObject({
      gender: 'unknown',
      _birthDate: { extension: [{ url: `${CORE}data-absent-reason`, valueCode: 'unknown' }] },
      maritalStatus: { coding: [{ code: 'unknown' }] },
    });
  });

  it('requires through a simple invariant too', async () => {
    const constraint = [
      { key: 'p-1', severity: 'error', human: 'A family name.', expression: 'name.family.exists() or active.exists()' },
    ];
    const form = await visitForm(
      ['marga,,Patient,name.family,,,,text'],
      { marga: 'Contoh' },
      loading(profile('patient', 'Patient', { '': { constraint } })),
    );
    expect(form.convert({}).all('Patient')[0].name[0]._family.extension[0].valueCode).toBe('unknown');
  });

  it('fails a template that contradicts it', async () => {
    const anonymous = profile('anonymous', 'Observation', { subject: { max: '0' } }, `${CORE}bodyweight`);
    const { errors } = await weave(
      [ROWS.nik, ROWS.date, ROWS.weight],
      [{ _uuid: 'r1', tanggal: '2024-03-05', bb: 52 }],
      loading(anonymous),
    );
    expect(errors).toMatchObject([{ resource: 'urn:uuid:observation-bb', path: 'subject' }]);
  });
});

it("a vital sign without a visit says that its time is unknown, as R4's profile demands", async () => {
  const form = await weave([ROWS.nik, ROWS.weight], [{ _uuid: 'r1', bb: 52 }]);
  expect(form.errors).toEqual([]);
  expect(form.convert({ _uuid: 'r1', bb: 52 }).all('Observation')[0]._effectiveDateTime.extension[0].valueCode).toBe(
    'unknown',
  );
});

it.each(['9279-1', '8867-4', '2708-6', '8310-5', '8302-2', '9843-4', '29463-7', '39156-5'])(
  'the vital sign %s passes its R4 profile',
  async (code) => {
    const form = await visitForm([`x,,Observation,value[x],LOINC,${code},,numeric`], { x: 36 });
    expect(form.convert({ x: 36 }).coded(code)[0].valueQuantity.value).toBe(36);
    expect(form.convert({ x: '' }).coded(code)).toHaveLength(code === '39156-5' ? 0 : 1);
  },
);

it.each(['valueInteger,LOINC,8867-4,,integer', 'valueString,LOINC,8867-4,,text', 'value[x],LOINC,8867-4,,text'])(
  'a pulse mapped as %s is a Quantity',
  async (cells) => {
    const form = await visitForm([`nadi,,Observation,${cells}`], { nadi: '80' });
    expect(form.convert({ nadi: '80' }).coded('8867-4')[0].valueQuantity).toMatchObject({ value: 80, code: '/min' });
  },
);

it('a blood pressure is split even when most samples hold one number', async () => {
  const form = await visitForm(['td,,Observation,,LOINC,85354-9,,text'], [{ td: '120/80' }, { td: 0 }, { td: 0 }]);
  expect(
    form
      .convert({ td: '120/80' })
      .all('Observation')
      .map(({ valueQuantity }) => valueQuantity.value),
  ).toEqual([120, 80]);
});

it('au-core needs its package', async () => {
  await expect(visitForm([], {}, { target: 'au-core' })).rejects.toMatchObject({
    findings: [{ code: 'package-not-found' }],
  });
});

describe('a patch', () => {
  const rows = [
    'id,,Parameters,Condition.id',
    'status,,Parameters,Condition.clinicalStatus,,,,coded,,past=inactive',
    'ended,,Parameters,Condition.abatementDateTime,,,,date',
  ];
  const record = { _uuid: 'r1', id: 'c1', status: 'past', ended: '' };

  it('has one operation for each value, and is sent as PATCH', async () => {
    const form = await weave(rows, [record]);
    expect(form.findings).toEqual([]);
    const [{ resource, request }] = form.convert(record).bundle.entry;
    expect(request).toEqual({ method: 'PATCH', url: 'Condition/c1' });
    expect(resource.parameter).toMatchObject([
      {
        name: 'operation',
        part: [
          { name: 'type', valueCode: 'add' },
          { name: 'path', valueString: 'Condition' },
          { name: 'name', valueString: 'clinicalStatus' },
          { name: 'value', valueCodeableConcept: { coding: [{ code: 'inactive' }] } },
        ],
      },
    ]);
  });

  it.each([[rows.slice(1)], [[rows[0], 'status,,Parameters,Condition.note.text']]])(
    'needs an id and single values',
    async (given) => {
      expect(codesOf((await weave(given, [record])).errors)).toEqual(['invalid-patch']);
    },
  );
});
