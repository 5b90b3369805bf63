import { describe, expect, it } from 'vitest';
import { baby, clinic, clinicTemplate, NIK_SYSTEM, nikNumber, visit, visits } from './support/clinic.js';
import { fhirServer } from './support/fhir-server.js';

const template = await clinicTemplate();

async function setUp() {
  const server = await fhirServer();
  return { server, ...clinic(template, server) };
}

const known = (id, changes = {}) => ({
  resourceType: 'Patient',
  id,
  name: [{ text: 'Sari Wulandari' }],
  birthDate: '1995-07-05',
  gender: 'female',
  ...changes,
});
const withNik = (number) => ({ identifier: [{ system: NIK_SYSTEM, value: nikNumber(number) }] });
const subjects = async (server) => (await server.all('Encounter')).map(({ subject }) => subject.reference);

describe('a patient', () => {
  it('with the NIK wins, and loses nothing in the merge', async () => {
    const { server, run } = await setUp();
    const held = { ...withNik(1), name: [{ text: 'S. Wulan' }], birthDate: '1995-05-07', telecom: [{ value: '0800' }] };
    await server.add(known('p1', held));
    await server.add(known('namesake'));
    const { finding } = await run([visit(1)]);
    expect(await subjects(server)).toEqual(['Patient/p1']);
    const [patient] = await server.all('Patient');
    expect(patient).toMatchObject({ ...held, name: [{ text: 'S. Wulan' }, { text: 'Sari Wulandari' }] });
    expect(patient.address[0].text).toBe('Jl. Contoh 1');
    expect(finding('server-value-kept')).toMatchObject({ field: 'lahir' });
  });

  it('who has married is still herself', async () => {
    const { server, run } = await setUp();
    await server.add(known('p1', { ...withNik(1), name: [{ text: 'Sari Hartono' }] }));
    await run([visit(1)]);
    expect(await subjects(server)).toEqual(['Patient/p1']);
  });

  it('keeps what somebody else wrote between the lookup and the merge', async () => {
    const { server, run } = await setUp();
    await server.add(known('p1', withNik(1)));
    server.interfere = async (request, proceed) => {
      if (request.isTransaction && server.transactions().length === 1)
        await server.add(known('p1', { ...withNik(1), active: true }));
      return proceed();
    };
    expect((await run([visit(1)])).counts).toEqual({ sent: 1 });
    expect(await server.all('Patient')).toMatchObject([{ active: true, address: [{ text: 'Jl. Contoh 1' }] }]);
  });

  it('without a NIK matches the one with a close name, the birth date and the gender', async () => {
    const { server, run } = await setUp();
    await server.add(known('p1'));
    await server.add(known('p2', { name: [{ text: 'Dewi Teladan' }] }));
    await server.add(known('p3', { birthDate: '1996-07-05' }));
    await run([visit(1, { nik: '', nama: 'Ny. SARI WULANDARY' })]);
    expect(await subjects(server)).toEqual(['Patient/p1']);
  });

  it.each([
    ['two candidates', [known('a'), known('b')], { nik: '' }],
    ["a twin's name", [known('a', { name: [{ text: 'Sara Wulandari' }] })], { nik: '' }],
    ['another gender', [known('a', { gender: 'male' })], { nik: '' }],
    ['no birth date', [known('a')], { nik: '', lahir: '' }],
    ['two holders of the NIK', [known('a', withNik(1)), known('b', withNik(1))], {}],
    ["a stranger's NIK and no birth date", [known('a', { ...withNik(1), name: [{ text: 'Budi' }] })], { lahir: '' }],
    ['the NIK of someone born on the same day', [known('a', { ...withNik(1), name: [{ text: 'Dewi Teladan' }] })], {}],
    ['no name, and another birth date', [known('a', withNik(1))], { nama: '', lahir: '1996-07-05' }],
    ['only another sex to go by', [known('a', { ...withNik(1), gender: 'male' })], { nama: '', lahir: '' }],
    ["a stranger's NIK", [known('a', { ...withNik(1), name: [{ text: 'Budi' }], birthDate: '1960-01-01' })], {}],
  ])('is held with %s, until a person settles it', async (_, patients, changes) => {
    const { server, run } = await setUp();
    for (const patient of patients) await server.add(patient);
    const records = [visit(1, changes)];
    const { counts, heldCase } = await run(records);
    expect([counts, server.transactions()]).toEqual([{ held: 1 }, []]);
    expect((await run(records, { settle: { [heldCase]: 'Patient/typo' } })).counts).toEqual({ held: 1 });
    expect((await run(records, { settle: { [heldCase]: 'Patient/a' } })).counts).toEqual({ sent: 1 });
    expect((await run([visit(1, { ...changes, bb: '60' })])).counts).toEqual({ sent: 1 });
    expect(await subjects(server)).toEqual(['Patient/a']);
  });

  it('gets a Patient of her own when a person says that she is new', async () => {
    const { server, run } = await setUp();
    await server.add(known('a', { name: [{ text: 'Sara Wulandari' }] }));
    const records = [visit(1, { nik: '' })];
    await run(records, { settle: { [(await run(records)).heldCase]: 'new' } });
    expect((await server.all('Patient')).map(({ name }) => name)).toEqual([
      [{ text: 'Sara Wulandari' }],
      [{ text: 'Sari Wulandari' }],
    ]);
  });

  it.each([
    ['a NIK', () => nikNumber(1)],
    ['no NIK', () => ''],
    ['a NIK on some records', (at) => (at % 2 ? nikNumber(1) : '')],
  ])('who is new and has %s gets one Patient and one episode from records sent side by side', async (_, nikAt) => {
    const { server, run } = await setUp();
    const records = visits(6).map((record, at) => ({ ...record, nik: nikAt(at) }));
    expect((await run(records, { workers: 6, batch: 1 })).counts).toEqual({ sent: 6 });
    expect(await server.all('Patient')).toHaveLength(1);
    expect(await server.all('EpisodeOfCare')).toHaveLength(1);
  });

  it('is not turned into someone else by an edit of her record', async () => {
    const { run } = await setUp();
    await run([visit(1, { nik: '' })]);
    expect((await run([visit(1, { nik: '', nama: 'Dewi Teladan' })])).counts).toEqual({ held: 1 });
  });

  it.each([
    [
      'a birth order',
      [baby('By. Ny. Sari', { urutan_bayi: 1 }), baby('By. Ny. Sari', { urutan_bayi: 2 })],
      { sent: 2 },
      3,
    ],
    ['different names', [baby('Putri'), baby('Kartika')], { sent: 2 }, 3],
    ['names a letter apart', [baby('Rina'), baby('Rini')], { sent: 1, held: 1 }, 2],
    ['nothing to tell them apart', [baby('By. Ny. Sari'), baby('By. Ny. Sari')], { sent: 1, held: 1 }, 2],
  ])('never merges with her twin, given %s', async (_, twins, counts, patients) => {
    const { server, run } = await setUp();
    const records = twins.map((twin, at) => visit(at + 1, { nik: nikNumber(1), ...twin }));
    expect((await run(records)).counts).toEqual(counts);
    expect(await server.all('Patient')).toHaveLength(patients);
  });

  it('who is held makes the command exit with 1, and it takes the answer that it asks for', async () => {
    const { server, write, command } = await setUp();
    await Promise.all([server.add(known('a')), server.add(known('b'))]);
    write([visit(1, { nik: '' })]);
    const { status, json } = await command('--json').ended;
    expect([status, json.ok, json.held]).toEqual([1, false, 1]);
    const [answer] = /\w+=(?=ID)/.exec(json.findings.at(-1).fix);
    expect((await command('--settle', `${answer}b`).ended).status).toBe(0);
    expect(await subjects(server)).toEqual(['Patient/b']);
  });
});
