import { readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planSource } from '../../src/agent/flow.js';
import { shapesOf } from '../../src/decide/privacy/shapes.js';
import { seeded } from '../support/arbitraries.js';
import { choosing, generateIn, loopbackClaude, sourceIn } from '../support/claude.js';
import { folderWith, jsonAt, ROOT, textAt } from '../support/files.js';
import { codesOf, dictionaryOf, ROWS, VISIT, VISIT_ROWS } from '../support/forms.js';
import { SECRET_MARKS, secret } from '../support/secrets.js';

const PRESENTATION = 'kepala=SNOMED CT|70028003|Vertex presentation; sungsang=SNOMED CT|6096002|Breech presentation';
const CODED = `letak,Presentation,Observation,valueCodeableConcept,LOINC,72155-5,,coded,,${PRESENTATION}`;

async function plan(server, rows, records, settings = undefined) {
  const folder = folderWith({ 'form.csv': dictionaryOf(rows), 's.json': records });
  const before = server.requests.length;
  const planned = await planSource((await sourceIn(folder, 's.json')).source, { claude: server.claude(settings) });
  return {
    ...planned,
    sent: server.requests
      .slice(before)
      .map(({ text }) => text)
      .join('\n'),
  };
}

const agreeing = () => loopbackClaude(choosing((question) => question.default));
const twice = (values) => [1, 2].map((at) => ({ ...VISIT, _uuid: `r${at}`, ...values }));

it('no identifying value reaches a request, in whichever field it stands', async () => {
  const rows = [
    ...VISIT_ROWS,
    CODED,
    `keluhan,Complaints,Condition,code,,,,multi-select,,${PRESENTATION}`,
    'bidan,Midwife,Practitioner,name.text,,,,coded,,Ani; Budi',
    'penolong,Who helped,Observation,valueString,LOINC,10191-5,,coded,,Ani; Budi',
    'desa,Village,Patient,address.city,,,,coded,,Utara; Selatan',
    'nama_bayi,Name of the baby,Patient,name.text,,,,text',
    'catatan,Note on the baby,Condition,code,SNOMED CT,386661006,,text',
    'berat,Weight,Observation,valueQuantity.value,LOINC,29463-7,,numeric',
    'lain,Anything else,,,,,,',
    'tanggal_lain,Another day,Encounter,period.start,,,,date',
    'suhu_tubuh,Temperature,Observation,valueQuantity.value,LOINC,8310-5,,numeric',
  ];
  const keys = rows.map((row) => row.split(',')[0].replace('tubuh', 'tubh'));
  const record = fc.record(Object.fromEntries(keys.map((key) => [key, secret])));
  const server = await agreeing();
  let labelsAsked = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(record, { minLength: 1, maxLength: 3 }), async (records) => {
      // The planner asks about an answer that recurs.
      const { sent, decisions } = await plan(server, rows, [...records, ...records]);
      labelsAsked += decisions.filter(({ question }) => question.includes('qz')).length;
      expect(sent).toContain('catatan');
      expect(sent).not.toMatch(SECRET_MARKS);
    }),
    seeded(40),
  );
  expect(labelsAsked).toBeGreaterThan(40);
});

describe("a coded field's answer", () => {
  it.each([
    ['letak kepala', true],
    ['bokong', true],
    ['sungsng', true],
    ['tidak tahu', true],
    ['kepala 2', true],
    ['sari', false],
    ['kepala kata bidan sari', false],
    ['5 mei', false],
    ['kepala 12 3', false],
    ['张伟', false],
  ])('%s is sent: %s', async (label, isSent) => {
    const { sent, findings, decisions } = await plan(await agreeing(), [...VISIT_ROWS, CODED], twice({ letak: label }));
    expect(sent.includes(label)).toBe(isSent);
    expect(codesOf(findings).includes('question-withheld')).toBe(!isSent);
    expect(decisions).toMatchObject([{ kind: 'option', by: isSent ? 'claude' : 'default' }]);
  });

  it('is sent once the project lists its words', async () => {
    const records = twice({ letak: 'oblik' });
    const { sent } = await plan(await agreeing(), [...VISIT_ROWS, CODED], records, { answerWords: ['Oblik'] });
    expect(sent).toContain('oblik');
  });

  it.each([
    'x,Village,Patient,address.city,,,,coded,,Tanah Merah; Batu Kuning',
    'x,Nama suami,Observation,valueString,LOINC,10191-5,,coded,,Tanah Merah; Batu Kuning',
    'x,Remark,Observation,valueString,LOINC,10191-5,,text,,Tanah Merah; Batu Kuning',
  ])('stays when the row is %s', async (row) => {
    const { sent, decisions } = await plan(await agreeing(), [...VISIT_ROWS, row], twice({ x: 'Batu Merah' }));
    expect(decisions).toMatchObject([{ kind: 'option', by: 'default' }]);
    expect(sent).toBe('');
  });
});

it('nothing but a file named outgoing.ts clears data to be sent', () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((file) => /\.tsx?$/.test(file));
  const clearing = files.filter((file) =>
    /import \{[^}]*\bclear\b[^}]*\} from '.*cleared\.js'/.test(textAt(ROOT, 'src', file)),
  );
  expect(clearing.map((file) => basename(file))).toEqual(Array(3).fill('outgoing.ts'));
});

describe('the decisions file', () => {
  const form = (files = {}) =>
    folderWith({
      'form.csv': dictionaryOf([...VISIT_ROWS, CODED]),
      's.json': ['bokong', 'kata sari']
        .flatMap((letak) => twice({ letak }))
        .map((it, at) => ({ ...it, _uuid: `r${at}` })),
      ...files,
    });

  it('quotes only the labels that may go to Claude', async () => {
    const folder = form();
    await generateIn(folder, {}, 's.json');
    expect(jsonAt(folder, 'decisions/form.json').decisions.map(({ question }) => question)).toEqual([
      'Which option does the answer "bokong" mean?',
      'Which option does the answer (withheld) mean?',
    ]);
  });

  it('still gives an answer that was saved with its label, and then drops the label', async () => {
    const folder = form();
    const { decisions } = await generateIn(folder, {}, 's.json');
    const quoted = decisions.map((it) => ({ ...it, answer: 'sungsang', by: 'person' }));
    const gone = { ...quoted[1], id: 'option:lama:00000000', field: 'lama' };
    writeFileSync(
      join(folder, 'decisions/form.json'),
      JSON.stringify({ formatVersion: 1, decisions: [...quoted, gone] }),
    );
    expect(textAt(folder, 'decisions/form.json')).toContain('kata sari');
    for (const _ of ['as it was saved', 'without the label']) {
      const again = await generateIn(folder, {}, 's.json');
      expect(again.decisions).toMatchObject([{ by: 'person' }, { by: 'person', answer: 'sungsang' }]);
      expect(textAt(folder, 'decisions/form.json')).not.toContain('sari');
    }
  });
});

it("hides the groups in a column's name that the dictionary does not know", async () => {
  const record = { ...VISIT, 'Dewi 9901015211890002': { bb: 52 }, group: { bb: 53 } };
  const server = await loopbackClaude(choosing(({ candidates }) => candidates.find((it) => it.startsWith('…'))));
  const { sent, decisions } = await plan(server, [...VISIT_ROWS, ROWS.weight], [record]);
  expect(sent).not.toMatch(/Dewi|990101/);
  expect(decisions[0]).toMatchObject({ answer: 'Dewi 9901015211890002/bb', by: 'claude' });
});

it.each([
  ['36,5', 'number like 99,9'],
  ['3150', 'number like 9999'],
  ['52 kg', 'number like 99 kg'],
  ['12 Mar', 'a few words'],
  ['081234567890', 'digits or marks'],
  ['2024-03-05 08:00', 'date and time'],
  ['120/80', 'blood pressure'],
  ['Tidak', 'yes or no'],
  ['Sari Contoh', 'a few words'],
])('the shape of %s is %s', (value, shape) => {
  expect(shapesOf([value, value])).toEqual({ [shape]: 2 });
});
