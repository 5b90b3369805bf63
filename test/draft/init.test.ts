import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { readDictionary } from '../../src/dictionary/parse.js';
import { formatDraft } from '../../src/draft/draft.js';
import { draftDictionary } from '../../src/draft/init.js';
import { fhirloom } from '../support/command.js';
import { fileWith, folderWith, textAt } from '../support/files.js';
import { codesOf } from '../support/forms.js';
import { workbook } from '../support/workbook.js';

/** The draft of a file, as the dictionary reader reads it back. */
async function drafted(name, content, options) {
  const { rows, source, findings } = await draftDictionary(fileWith(name, content), options);
  const csv = formatDraft(rows);
  const dictionary = await readDictionary(fileWith('draft.csv', csv));
  expect(dictionary.findings).toEqual([]);
  const outline = dictionary.rows.map(({ field, description, type, group }) => [field, description, type, group]);
  const optionsOf = (name) => dictionary.rows.find(({ field }) => field === name).options;
  return { source, findings, csv, outline, optionsOf, rows: dictionary.rows };
}

const XLSFORM = workbook({
  survey: [
    ['type', 'name', 'label::English (en)', 'label::Indonesia (id)'],
    ['start', 'start'],
    ['note', 'intro', 'Welcome'],
    ['begin group', 'ibu', 'Mother'],
    ['text', 'nama', '<b>Name</b>', 'Nama'],
    ['select_multiple tanda or_other', 'keluhan', '=Complaints', 'Keluhan'],
    ['end group'],
    ['begin_repeat', 'anak'],
    ['text', 'nama', 'Name'],
    ['decimal', 'bb', 'Weight <2.5 or >4 kg'],
    ['end_repeat'],
    ['select_one_from_file desa.csv', 'desa', 'Village'],
    ['dateTime', 'waktu', 'Time'],
  ],
  choices: [
    ['list_name', 'name', 'label::English (en)', 'label::Indonesia (id)'],
    ['tanda', 'mual', 'Nausea; or worse | a=b', 'Mual'],
    ['tanda', 2, 'Hb <= 7'],
  ],
});

describe('a draft', () => {
  it("of an XLSForm has each question's label, type and options", async () => {
    const { outline, optionsOf, findings } = await drafted('form.xlsx', XLSFORM);
    expect(outline).toEqual([
      ['ibu/nama', 'Name', 'text', undefined],
      ['keluhan', '=Complaints', 'multi-select', undefined],
      ['keluhan_other', '', 'text', undefined],
      ['anak/nama', 'Name', 'text', undefined],
      ['bb', 'Weight <2.5 or >4 kg', 'numeric', undefined],
      ['desa', 'Village', 'coded', undefined],
      ['waktu', 'Time', 'datetime', undefined],
    ]);
    expect(optionsOf('keluhan')).toEqual([
      { answer: 'mual', display: 'Nausea; or worse | a=b' },
      { answer: '2', display: 'Hb <= 7' },
      { answer: 'other', display: 'Other' },
    ]);
    expect(codesOf(findings)).toEqual(['options-not-found']);
  });

  it('is in the language that is asked for, where the form has it', async () => {
    const { rows } = await drafted('form.xlsx', XLSFORM, { language: 'id' });
    expect([rows[0].description, rows[3].description, rows[1].options[0].display]).toEqual(['Nama', 'Name', 'Mual']);
    await expect(drafted('form.xlsx', XLSFORM, { language: 'fr' })).rejects.toMatchObject({
      findings: [{ code: 'unknown-language' }],
    });
  });

  it('of a REDCap dictionary takes types from the validation too', async () => {
    const { outline, optionsOf, rows } = await drafted(
      'redcap.csv',
      [
        'Variable / Field Name,Form Name,Field Type,Field Label,"Choices, Calculations, OR Slider Labels",Text Validation Type OR Show Slider Number',
        'lahir,anc,text,Born,,date_dmy',
        'info,anc,descriptive,Read this,,',
        'imt,anc,calc,BMI,[bb]/[tb],',
        'tanda,anc,checkbox,Signs,"1, Nausea, mild | -9, Unknown",',
      ].join('\n'),
    );
    expect(outline.slice(0, 3)).toEqual([
      ['lahir', 'Born', 'date', undefined],
      ['imt', 'BMI', 'numeric', undefined],
      ['tanda', 'Signs', 'multi-select', undefined],
    ]);
    expect(optionsOf('tanda')).toEqual([
      { answer: '1', display: 'Nausea, mild' },
      { answer: '_9', display: 'Unknown' },
    ]);
    expect(rows[3]).toMatchObject({ field: 'anc_complete', resources: ['ignore'] });
  });

  it('of samples infers types and options, and holds no name', async () => {
    const samples = [0, 1, 2, 3, 4, 5].map((at) => ({
      _uuid: `u${at}`,
      ibu: { nama: ['Sari', 'Dewi'][at % 2], letak: ['kepala', 'sungsang'][at % 2] },
      tanggal: '5 Maret 2024',
      tanda___a: '1',
      tanda___b: '0',
      anak: [{ bb: '3,1' }],
    }));
    const { outline, optionsOf, csv } = await drafted('samples.json', samples);
    expect(outline).toEqual([
      ['nama', '', 'text', undefined],
      ['letak', '', 'coded', undefined],
      ['tanggal', '', 'date', undefined],
      ['tanda', '', 'multi-select', undefined],
      ['bb', '', 'numeric', undefined],
    ]);
    expect([optionsOf('letak'), optionsOf('tanda')].flat().map(({ answer }) => answer)).toEqual([
      'kepala',
      'sungsang',
      'a',
      'b',
    ]);
    expect(csv).not.toContain('Sari');
  });

  it('keeps a cell that starts like a formula as text, and reads it back unchanged', async () => {
    const fields = ['=1+1', '+62', '-x', '@SUM(A1)', "'=quoted", "'plain"];
    const { csv, rows } = await drafted('samples.json', [Object.fromEntries(fields.map((field) => [field, '']))]);
    expect(rows.map(({ field }) => field)).toEqual(fields);
    expect(
      parse(csv)
        .flat()
        .filter((cell) => /^[=+@-]/.test(cell)),
    ).toEqual([]);
  });
});

it('init replaces a file only with --force, and never its input', () => {
  const folder = folderWith({ 'anc.csv': 'Laporan\nnama;bb\nSari;52\n' });
  const draft = join(folder, 'dictionaries/anc.csv');
  const init = (...flags) => fhirloom(folder, ['init', 'anc.csv', '--json', ...flags]);
  expect(init().json).toMatchObject({ ok: true, source: 'samples', fields: 2 });
  writeFileSync(draft, 'mine');
  expect(init()).toMatchObject({ status: 2, json: { findings: [{ code: 'file-exists' }] } });
  expect(textAt(draft)).toBe('mine');
  expect(init('--force', '--out', 'anc.csv').json.findings).toMatchObject([{ code: 'output-is-input' }]);
  expect(init('--force').status).toBe(0);
  expect(textAt(draft)).toMatch(/^bb,.*,numeric,/m);
});
