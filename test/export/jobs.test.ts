import { parse as parseJs } from 'acorn';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { stringLiteral } from '../../src/export/openfn/literals.js';
import { projectSpec } from '../../src/export/openfn/workflow.js';
import { BUILT_IN_FUNCTIONS, withProjectFunctions } from '../../src/functions/table.js';
import { parseJson } from '../../src/input/json.js';
import { outcome, serve } from '../deliver/support/loopback.js';
import { seeded } from '../support/arbitraries.js';
import { codesOf, ROWS, VISIT, visitForm } from '../support/forms.js';
import { exported, runWorkflow } from './support/openfn.js';

const RECORD = { ...VISIT, suhu: '36.50' };
const transactionReply = (statuses) => ({
  json: { resourceType: 'Bundle', entry: statuses.map((status) => ({ response: { status } })) },
});
const patientWith = (resource, more = {}) => ({
  name: 'form',
  recordKey: '[id]',
  resources: [{ resourceType: 'Patient', optionalFields: { 'name.0.text': '[nama]' }, ...resource }],
  ...more,
});

const form = await visitForm([ROWS.temperature, 'jk,Sex,Patient,gender,,,,coded'], { suhu: '36.50', jk: 'female' });
const job = exported(form.template);

describe('the convert job', () => {
  const json = JSON.stringify(VISIT).slice(0, -1);
  const POSTED = {
    text: `${json},"suhu":36.50}`,
    parsed: { ...VISIT, suhu: 36.5 },
    enveloped: { results: [{ _uuid: 'r1', ibu: { NIK: VISIT.nik, nama: 'Sari' }, tanggal: VISIT.tanggal }] },
    doubtful: { ...RECORD, suhu: 'Tidak ada', jk: 'xyz', hobi: 'masak' },
    rounded: { ...RECORD, nik: Number(VISIT.nik) },
    exact: `${json.replace(`"${VISIT.nik}"`, VISIT.nik)}}`,
    roundedElsewhere: { ...RECORD, _id: Number(VISIT.nik) },
    damaged: { ...RECORD, nik: '9.90101E+15' },
    several: [RECORD, RECORD],
    none: [],
    number: 7,
    broken: '{"nik":',
  };
  const states = {};
  beforeAll(async () => {
    const stale = { bundle: { entry: [] }, bundleText: '{}' };
    const runs = Object.values(POSTED).map((data) => ({ state: { data, ...stale } }));
    const results = await runWorkflow(job.folder, runs);
    for (const [at, name] of Object.keys(POSTED).entries()) states[name] = results[at];
  });

  it('is one object and one fn, and names nothing $', () => {
    const tokens = [];
    const { body } = parseJs(job.files.get('jobs/convert.js'), { ecmaVersion: 2020, onToken: tokens });
    expect(body.map((it) => it.expression?.callee.name ?? it.declarations[0].init.type)).toEqual([
      'ObjectExpression',
      'fn',
    ]);
    expect(tokens.filter(({ type, value }) => type.label === 'name' && value === '$')).toEqual([]);
  });

  it('holds the definitions and functions that its template needs, no others, and the licences', () => {
    const text = job.files.get('jobs/convert.js');
    const holds = (name) => {
      const { inputs, outputs } = BUILT_IN_FUNCTIONS.get(name);
      return text.includes(`inputs:${JSON.stringify(inputs)},outputs:${JSON.stringify(outputs)}`);
    };
    expect(Object.keys(job.archive())).toContain('r4/types/Observation.json');
    expect(Object.keys(job.archive())).not.toContain('r4/types/Immunization.json');
    expect(['parseQuantity', 'splitChoices', 'parseCoding'].map(holds)).toEqual([true, false, false]);
    expect(text).not.toContain('invariant-unchecked');
    expect(text).toMatch(/^\/\/ fflate:\n\/\/ MIT License/m);
  });

  it('keeps the digits of a number when the record comes as JSON text', () => {
    expect(states.text.bundleText).toContain('"value":36.50,');
    expect(states.parsed.bundleText).toContain('"value":36.5,');
  });

  it('reads envelopes, groups and letter case as convert does', async () => {
    expect(states.enveloped.bundleText).toContain(VISIT.nik);
    expect(states.enveloped.bundleText).toBe((await job.convert(POSTED.enveloped)).bundle);
  });

  it('logs each warning, and keeps it in the state', async () => {
    const { findings, warnings } = states.doubtful;
    expect(findings).toEqual((await job.convert(POSTED.doubtful)).findings);
    expect(findings.map(({ field }) => field).sort()).toEqual(['hobi', 'jk', 'suhu']);
    expect(warnings).toEqual(findings.map(({ message }) => expect.stringContaining(message)));
  });

  it('refuses a long number only when it was parsed before the job, and is read', () => {
    expect(states.rounded.findings).toMatchObject([{ code: 'rounded-number', field: 'nik' }]);
    expect(states.exact.bundleText).toContain(`"${VISIT.nik}"`);
    expect(states.roundedElsewhere.errors).toBeUndefined();
  });

  it.each(['[anak/nik]', '[each/nik]'])('refuses such a number in a repeat, read as %s', async (nik) => {
    const own = exported(patientWith({ forEach: '[anak]', optionalFields: { 'identifier.0.value': nik } }));
    const [state] = await own.post([{ id: 1, anak: [{ nik: Number(VISIT.nik) }] }]);
    expect(state.findings).toMatchObject([{ code: 'rounded-number', field: 'anak/nik' }]);
  });

  it.each([
    ['rounded', 'rounded-number'],
    ['damaged', 'damaged-identifier'],
    ['several', 'not-one-record'],
    ['none', 'not-one-record'],
    ['number', 'not-a-record'],
    ['broken', 'invalid-json'],
  ])('fails on %s data with %s, and leaves no Bundle', (name, code) => {
    expect(states[name].errors.convert.message).toContain(`[${code}]`);
    expect(Object.keys(states[name]).filter((key) => key.startsWith('bundle'))).toEqual([]);
  });

  it("checks a rare unit, and codes of HL7's and of others, as convert does", async () => {
    const rows = [
      'laju,Rate,Observation,valueQuantity.value,https://example.org/codes,rate,Rate,numeric,umol/(kg.h)',
      'kawin,Marital status,Patient,maritalStatus,http://terminology.hl7.org/CodeSystem/v3-MaritalStatus,,,coded',
      'dx,Diagnosis,Condition,code,ICD-10,,,coded',
    ];
    const right = { laju: '5 umol/(kg.h)', kawin: 'M', dx: 'O13' };
    const own = exported((await visitForm(rows, { ...right, laju: '5' })).template);
    const records = [right, { laju: '5 nmol/(kg.h)', kawin: 'Q9', dx: 'O1' }].map((it) => ({ ...VISIT, ...it }));
    const states = await own.post(records);
    expect(states.map(({ findings }) => codesOf(findings).sort())).toEqual([
      [],
      ['not-a-code', 'not-a-code', 'unit-mismatch'],
    ]);
    expect(states.map(({ bundleText, findings }) => ({ bundle: bundleText, findings }))).toEqual(
      await Promise.all(records.map(own.convert)),
    );
  });

  it('reads any unit from a column as convert does', async () => {
    const rows = [
      'hasil,Result,Observation,valueQuantity.value,https://example.org/codes,x,Result,numeric',
      'satuan,Unit,Observation,valueQuantity.unit,https://example.org/codes,x,Result,text',
    ];
    const own = exported((await visitForm(rows, { hasil: '5', satuan: 'mg/dL' })).template);
    const records = ['g/dl', 'nmol/(kg.h)', '10*3/uL', 'tablet', ''].map((satuan) => ({
      ...VISIT,
      hasil: '5.0',
      satuan,
    }));
    const states = await own.post(records);
    expect(states.map(({ bundle }) => bundle.entry.at(-1).resource.valueQuantity.code).slice(0, 4)).toEqual([
      'g/dL',
      'nmol/(kg.h)',
      '10*3/uL',
      undefined,
    ]);
    expect(states.map(({ bundleText, findings }) => ({ bundle: bundleText, findings }))).toEqual(
      await Promise.all(records.map(own.convert)),
    );
  });

  it('checks a resource with checkEachRecord as convert does', async () => {
    const checked = (resourceType, optionalFields) => ({
      resourceType,
      checkEachRecord: true,
      optionalFields: {
        'meta.source': 'https://example.org/form',
        'subject.reference': 'Patient/1',
        ...optionalFields,
      },
    });
    const own = exported({
      name: 'form',
      recordKey: '[id]',
      resources: [
        checked('Condition', {
          'clinicalStatus.coding.0.system': 'http://terminology.hl7.org/CodeSystem/condition-clinical',
          'clinicalStatus.coding.0.code': '[status]',
          abatementDateTime: '[end]',
          'extension.0.url': 'http://hl7.org/fhir/StructureDefinition/condition-assertedDate',
          'extension.0.valueDateTime': '[asserted]',
          'extension.1.url': 'http://hl7.org/fhir/StructureDefinition/condition-dueTo',
          'extension.1.valueString': '[cause]',
        }),
        checked('Observation', {
          status: 'final',
          'code.coding.0.system': 'http://loinc.org',
          'code.coding.0.code': '[code]',
        }),
      ],
    });
    const sound = { id: 1, status: 'resolved', end: '2024-05-01', asserted: '2024-04-01', cause: '', code: '718-7' };
    const changes = [{}, { cause: 'A fall' }, { status: 'active' }, { code: '8867-4' }, { code: '718-8' }];
    const records = changes.map((change) => ({ ...sound, ...change }));
    const states = await own.post(records);
    expect(states.map(({ findings }) => findings.at(-1)?.message)).toEqual([
      undefined,
      expect.stringContaining('extension is left out'),
      expect.stringContaining('con-4'),
      expect.stringContaining('vs-2'),
      expect.stringContaining('check digit'),
    ]);
    expect(states.map(({ bundleText, findings }) => ({ bundle: bundleText, findings }))).toEqual(
      await Promise.all(records.map(own.convert)),
    );
    expect(codesOf(own.findings)).not.toContain('check-not-exported');
  });

  it("takes the project's notation, the settings that it reads, the zone's rules and a constant's digits", async () => {
    const optionalFields = {
      birthDate: '[lahir]',
      deceasedDateTime: '[wafat]',
      'address.0.city': '[settings/city]',
      'extension.0': parseJson('{"url":"https://example.org/factor","valueDecimal":1.50}'),
    };
    const own = exported(patientWith({ optionalFields }, { timezone: 'Australia/Sydney' }), {
      notation: { dateOrder: 'month-first' },
      settings: { city: 'Contoh', other: 'not-for-openfn' },
    });
    const [state] = await own.post([{ id: 1, lahir: '03/04/1950', wafat: '2024-04-07 02:30' }]);
    expect(state.bundle.entry[0].resource).toMatchObject({
      birthDate: '1950-03-04',
      deceasedDateTime: '2024-04-07T02:30:00+11:00',
      address: [{ city: 'Contoh' }],
    });
    expect(state.bundleText).toContain('"valueDecimal":1.50');
    expect(JSON.parse(own.archive()['mapping.json']).settings).toEqual({ city: 'Contoh' });
  });
});

describe('the workflow', () => {
  it('fails through its failure edges, with the cause', async () => {
    const replies = [outcome(422, 'No such Location'), transactionReply(['200', '409 Conflict', '201']), { text: '' }];
    const server = await serve(() => replies.shift());
    const states = await job.post([{ ...RECORD, nik: '9.90101E+15' }, RECORD, RECORD, RECORD], server);
    expect(server.requests).toHaveLength(3);
    expect(states[0].errors['report-refused-record'].message).toContain('[damaged-identifier]');
    expect(states.slice(1).map(({ errors }) => errors['report-failed-upload'].message)).toEqual([
      expect.stringMatching(/422.*No such Location/),
      expect.stringMatching(/refused Encounter\/.*409 Conflict/),
      expect.stringMatching(/^The record was not delivered\. upload: /),
    ]);
  });

  it('uploads what a step in between has changed, and says what that costs', async () => {
    const { bundle: bundleText } = await job.convert(RECORD);
    const bundle = { ...JSON.parse(bundleText), id: 'changed' };
    const server = await serve(() => transactionReply(['200', '200', '200']));
    const [state] = await runWorkflow(job.folder, [{ state: { bundle, bundleText }, start: 'upload' }], server);
    expect(server.requests.map(({ body }) => JSON.parse(body).id)).toEqual(['changed']);
    expect(state.warnings).toEqual([expect.stringContaining('trailing zeros')]);
  });

  it('converts with a placeholder, and uploads nothing', async () => {
    const own = exported(patientWith({ optionalFields: { 'name.0.text': '[nama]', language: '[settings/language]' } }));
    const server = await serve(() => transactionReply(['200']));
    const [state] = await own.post([{ id: 1, nama: 'Sari' }], server);
    expect(codesOf(own.findings)).toEqual(['unsettled-setting']);
    expect(state.bundle.entry).toHaveLength(1);
    expect(state.errors.upload.message).toContain('no real value: language');
    expect(server.requests).toEqual([]);
  });

  it('has the same steps in project.yaml as in workflow.json, with their edges and a credential by name', () => {
    const { workflows, credentials } = parseYaml(job.files.get('project.yaml'));
    const { jobs, edges, triggers } = workflows['form-to-fhir'];
    const { steps } = JSON.parse(job.files.get('workflow.json')).workflow;
    expect(triggers.webhook.type).toBe('webhook');
    expect(Object.values(jobs).map(({ name, adaptor, body }) => [name, adaptor, body.path])).toEqual(
      steps.map(({ id, adaptor, expression }) => [id, adaptor, `./${expression}`]),
    );
    expect(
      Object.values(edges).map((it) => [it.source_trigger ?? it.source_job, it.condition_type, it.target_job]),
    ).toEqual([
      ['webhook', 'always', 'convert'],
      ['convert', 'on_job_success', 'upload'],
      ['convert', 'on_job_failure', 'report-refused-record'],
      ['upload', 'on_job_failure', 'report-failed-upload'],
    ]);
    expect(credentials[jobs.upload.credential]).toEqual({ name: 'fhir-server', owner: 'admin@example.org' });
  });
});

describe('what cannot be exported', () => {
  const call = (type, input) => ({ extraLogics: [{ type, input, output: ['[x]'] }], keyField: '[generated/x]' });
  const parseCode = (system) => ({
    extraLogics: [{ type: 'parseCode', input: ['[a]', system], output: ['[x]', '[y]'] }],
  });
  const functions = withProjectFunctions({ own: { description: '', inputs: [], outputs: ['x'], run: () => [1] } }, {});

  it.each([
    ['function-not-exported', 'error', patientWith(call('own', []))],
    ['terminology-not-exported', 'warning', patientWith(parseCode('[system]'))],
    [
      'check-not-exported',
      'warning',
      patientWith({ checkEachRecord: true, optionalFields: { 'meta.profile.0': 'https://example.org/p' } }),
    ],
    ['unknown-function', 'error', patientWith(call('none', []))],
    ['lookup-not-exported', 'warning', patientWith(call('getPatientIdWithFuzzyLogic', Array(6).fill('[nama]')))],
    ['merge-not-exported', 'warning', patientWith({ mergeWithExistingData: true })],
    ['target-not-exported', 'warning', patientWith({}, { target: 'satusehat' })],
  ])('%s has the severity %s', (code, severity, template) => {
    const { findings, files } = exported(template, { functions });
    expect(findings).toMatchObject([{ code, severity }]);
    expect(files === undefined).toBe(severity === 'error');
  });

  it('a function of the project that the template does not call is no obstacle', () => {
    expect(exported(patientWith({}), { functions }).findings).toEqual([]);
  });
});

describe("a dictionary's text", () => {
  const HOSTILE = '\'); " ` ${state.x = 1} $.data \\ */ </script>\n- a: &b !c #d\u2028e\u2029 collections.get 𝒳 end';
  const cell = (text) => `"${text.replaceAll('"', '""')}"`;

  it('stays data in the job', async () => {
    const field = `catatan ${HOSTILE.replaceAll('/', '')}`;
    const row = `${cell(field)},${cell(HOSTILE)},Observation,valueString,https://example.org/codes,x,${cell(HOSTILE)},text`;
    const { template } = await visitForm([row], { [field]: 'a' });
    const own = exported({ ...template, name: HOSTILE });
    const record = { ...VISIT, [field]: HOSTILE };
    const [state] = await own.post([record]);
    expect(state.bundleText).toBe((await own.convert(record)).bundle);
    expect(state.bundle.entry.at(-1).resource.code.coding[0].display).toContain('</script>');
    expect(state.bundle.entry.at(-1).resource.valueString).toBe(HOSTILE);
    expect(state.x).toBeUndefined();
    expect([...own.files.values()].join()).not.toMatch(/<\/script>|\u2028|\$\{state|collections\./);
  });

  it('stays data in the YAML', () => {
    const credential = { name: HOSTILE, owner: '*a@#b:' };
    const project = parseYaml(projectSpec(HOSTILE, credential));
    expect(project.name).toMatch(/^[a-z0-9-]+$/);
    expect(project.credentials[project.workflows[project.name].jobs.upload.credential]).toEqual(credential);
  });

  it('comes back from its literal, whatever it is', () => {
    const unit = fc.oneof(
      fc.constantFrom(...HOSTILE, '\ud800', '\r', '\0'),
      fc.string({ unit: 'binary', maxLength: 1 }),
    );
    const property = fc.property(fc.string({ unit }), (text) => {
      const { body } = parseJs(`(${stringLiteral(text)})`, { ecmaVersion: 5 });
      expect(body.map(({ expression }) => expression.value)).toEqual([text]);
    });
    fc.assert(property, seeded(200));
  });
});
