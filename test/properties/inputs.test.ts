import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatOption, parseOptions } from '../../src/dictionary/options.js';
import { readDictionary } from '../../src/dictionary/parse.js';
import { draftDictionary } from '../../src/draft/init.js';
import { InputError } from '../../src/finding.js';
import { csvCell, withoutFormulaGuard } from '../../src/input/csv-text.js';
import { readDateTime } from '../../src/input/dates.js';
import { readMeasurement } from '../../src/input/numbers.js';
import { recordLinker, toRecord } from '../../src/input/record.js';
import { textOf } from '../../src/input/value.js';
import { compileFormat } from '../../src/input/xlsx/formats.js';
import { seeded } from '../support/arbitraries.js';
import { fileWith } from '../support/files.js';
import { recordsIn } from '../support/records.js';
import { formatted, partsOf, workbook, zipOf } from '../support/workbook.js';

const FIELDS = ['a', 'g/b', 'r', 'r/c'];
const KEYS = [...FIELDS, 'b', 'x/a', 'a/1', 'a___1', '_UUID', '__proto__', 'constructor', 'results', ''];
const HEADERS = [
  [...KEYS, 'KEY', 'SubmissionDate', '_index', '_parent_index', '_parent_table_name'],
  ['a', 'redcap_repeat_instrument', 'redcap_repeat_instance', 'a___1'],
  ['field', 'resource', 'path', 'code_system', 'code', 'type', 'options', 'Kode LOINC'],
  ['Data Element ID', 'Data Element Label', 'Multiple Choice Type', 'Data Type', 'LOINC Code', 'FHIR Resource'],
  ['Header', 'Data Element'],
  ['type', 'name', 'label'],
  ['Variable / Field Name', 'Form Name', 'Field Type', 'Choices, Calculations, OR Slider Labels'],
];
const WORDS = [
  ...['', '0', '1', 'a', 'r', 'Total', 'kg', 'Observation', 'Patient.name', 'LOINC', '8480-06', '1E+16', '9999999'],
  ...[
    'Input Option',
    'Coding',
    'a=b|c|d; e',
    'begin group',
    'end group',
    'select_one a',
    'checkbox',
    'constructor',
    '"',
  ],
];
const piecesOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((all) => all.join(''));
const word = fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...WORDS) }, fc.string({ maxLength: 6 }));
const table = fc
  .constantFrom(...HEADERS)
  .chain((header) =>
    fc
      .array(fc.array(word, { minLength: header.length, maxLength: header.length }), { maxLength: 6 })
      .map((rows) => [header, ...rows]),
  );
const csvOf = (rows) => rows.map((cells) => cells.map(csvCell).join(',')).join('\n');
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(word, fc.integer(), fc.array(tie('json'), { maxLength: 3 }), tie('object')),
  object: fc.dictionary(fc.constantFrom(...KEYS), tie('json'), { maxKeys: 4 }),
}));

const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.uint8Array({ maxLength: 3 })), { maxLength: 3 });
const damaged = (content, changes) =>
  changes.reduce((bytes, [place, cut, added]) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]);
  }, Buffer.from(content));

/** Every reader must give a result or an `InputError`. */
async function readEveryWay(content) {
  const file = fileWith('input', content);
  const readers = [
    () => recordsIn('input', content, FIELDS),
    () => readDictionary(file),
    () => readDictionary(fileWith('d.csv', 'field,resource\na,Patient\n'), { fieldMap: file }),
    () => draftDictionary(file),
  ];
  for (const read of readers)
    await read().catch((thrown) => (thrown instanceof InputError ? [] : Promise.reject(thrown)));
}

it.each([
  ['delimited text', fc.tuple(table.map(csvOf), edits).map(([text, changes]) => damaged(text, changes))],
  [
    'JSON',
    fc
      .tuple(fc.array(json, { maxLength: 3 }), edits)
      .map(([items, changes]) => damaged(items.map((item) => JSON.stringify(item)).join('\n'), changes.slice(2))),
  ],
  [
    'a zip file',
    fc.tuple(table, table, edits).map(([survey, r, changes]) => damaged(workbook({ survey, r }), changes.slice(1))),
  ],
  [
    "a workbook's XML",
    fc.tuple(table, fc.nat(), edits).map(([rows, pick, changes]) => {
      const parts = partsOf({ a: { rows: [...rows, [formatted(45356, 'd-m-y')]], merges: ['A1:B3'] } });
      const name = Object.keys(parts)[pick % 6];
      return zipOf({ ...parts, [name]: damaged(parts[name], changes).toString() });
    }),
  ],
])('no reader crashes on damage to %s', async (_, content) => {
  await fc.assert(fc.asyncProperty(content, readEveryWay), seeded(40));
});

it('any number in any format is read', () => {
  const code = piecesOf(...'0#.,%;"\\[]dmyhsE+_*@ ', '[h]', 'General');
  fc.assert(
    fc.property(code, fc.double({ noNaN: true, noDefaultInfinity: true }), (format, number) => {
      expect(textOf(compileFormat(format, 1900)(String(number)))).not.toMatch(/^$|NaN|undefined/);
    }),
    seeded(1000),
  );
});

it('any text is a date, a number, or a problem', () => {
  const text = piecesOf('2024', '45356', '5', '03', '31', 'Mei', 'pukul', 'UTC', 'e', '３', ...'-/.,: T+<');
  fc.assert(
    fc.property(text, (typed) => {
      expect(readDateTime(typed, 'UTC').value ?? '2024').toMatch(/^\d{4}(-\d\d){0,2}(T[\d:.]+[-+]\d\d:\d\d)?$/);
      expect(Number(textOf(readMeasurement(typed).value?.number ?? 0))).not.toBeNaN();
    }),
    seeded(1000),
  );
});

it('linking a record twice is linking it once', () => {
  const link = recordLinker(FIELDS);
  fc.assert(
    fc.property(fc.dictionary(fc.constantFrom(...KEYS), word), (object) => {
      const once = link(toRecord(object));
      expect(link(once)).toEqual(once);
    }),
    seeded(300),
  );
});

it('options and guarded cells read back as they were written', () => {
  const label = piecesOf('a', 'b c', ..."\\;|=,<>'-+@").filter(Boolean);
  const options = fc.uniqueArray(fc.record({ answer: label, display: label }, { requiredKeys: ['answer'] }), {
    selector: ({ answer }) => answer,
  });
  fc.assert(
    fc.property(options, label, (written, cell) => {
      expect(parseOptions(written.map(formatOption).join('; '), undefined)).toEqual({
        options: written,
        files: [],
        findings: [],
      });
      expect(withoutFormulaGuard(csvCell(cell).replace(/^"|"$/g, ''))).toBe(cell);
    }),
    seeded(500),
  );
});
