/**
 * WHO's untouched workbooks. The right values come from the CSV copies beside them, which another program wrote.
 * Only the options' short input texts, which the copies lack, come from our own reader.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { readDictionary } from '../../../src/dictionary/parse.js';
import { valuesAt } from '../../../src/fhir/paths.js';
import { codeProblem } from '../../../src/fhir/terminology/codes.js';
import { SNOMED_CT } from '../../../src/fhir/terminology/systems.js';
import type { Finding } from '../../../src/finding.js';
import type { Option } from '../../../src/functions/options.js';
import { faultsOfBundles, parseLines } from '../bundles.js';
import { fhirloom, type Suite, unless } from '../suite.js';

type CopiedRow = Record<'field' | 'resource' | 'path' | 'code' | 'display' | 'type' | 'options', string>;
type Row = CopiedRow & { inputTexts: Option[] };

const RECORDS = 67;
const MISTYPED_IDS = ['ANC.B9.107', 'ANC.B9.1DE129'];
const NOT_IN_R4 = ['Encounter.contactNumber', 'Patient.educationLevel', 'Patient.occupation'];

/** Its header says metres, and R4 wants a height in centimetres. */
const HEIGHT = '8302-2';

const plain = (text: string): string => text.toLowerCase().replace(/\s+/g, ' ').replace(/;/g, '').trim();
const longestFirst = (a: string, b: string): number => b.length - a.length;
const textsAt = (holders: unknown[], path: string): string[] => holders.flatMap((it) => valuesAt(it, path)).map(String);

export const suite: Suite = async ({ data, scratch }) => {
  const at = (file: string): string => join(data, 'who-anc', file);
  const files = [at('WHO-ANC.xlsx'), at('ANC Test Cases.xlsx'), '--field-map', at('field-map.csv')];
  const generated = fhirloom(scratch, ['generate', ...files, '--yes', '--no-llm', '--json']);
  const converted = fhirloom(scratch, ['convert', 'structure/WHO-ANC.json', at('ANC Test Cases.xlsx')]);
  const bundles = parseLines<object>(converted.stdout);
  const findings: Finding[] = JSON.parse(generated.stdout).findings;
  const unreported = (code: string, names: string[]): string[] =>
    names.filter((name) => !findings.some((it) => it.code === code && it.message.includes(name)));

  const read = await readDictionary(at('WHO-ANC.xlsx'), { fieldMap: at('field-map.csv') });
  // The field map does not link the timestamp, which has no header.
  const rows = parse<CopiedRow>(readFileSync(at('dictionary.csv')), { columns: true })
    .filter((row) => row.field !== 'Timestamp')
    .map((row) => ({
      ...row,
      inputTexts: read.rows.find(({ field }) => plain(field) === plain(row.field))?.options ?? [],
    }));
  const [header = [], ...records]: string[][] = parse(readFileSync(at('records.csv')));
  const cells = rows.flatMap((row) => {
    const column = header.findIndex((name) => name.trim() === row.field.trim());
    return records.map((record, position) => ({ row, position, cell: record[column]?.trim() ?? '' }));
  });
  const filled = cells.filter(({ cell }) => cell !== '');
  const wrong = filled.filter(({ row, cell, position }) => !isSent(row, cell, holdersOf(row, bundles[position])));
  return [
    { claim: 'generate exits 0', faults: unless(generated.status === 0, generated.stdout.slice(0, 500)) },
    { claim: 'links that point nowhere are findings', faults: unreported('dangling-link', MISTYPED_IDS) },
    { claim: 'rows that R4 cannot hold are findings', faults: unreported('unknown-path', NOT_IN_R4) },
    {
      claim: `convert gives ${bundles.length} of ${RECORDS} Bundles without the field map, valid for our checker and Medplum's`,
      faults: [
        ...unless(converted.status === 0 && bundles.length === RECORDS, converted.stderr.slice(-500)),
        ...faultsOfBundles(bundles),
      ],
    },
    {
      claim: `${filled.length - wrong.length} of ${filled.length} filled cells in ${rows.length} columns stand under their code`,
      faults: wrong.map(({ row, cell, position }) => `record ${position + 1}, ${row.field}: ${cell}`),
    },
  ];
};

function holdersOf({ resource, code, display }: Row, bundle: unknown): unknown[] {
  return valuesAt(bundle, 'entry.resource').filter((holder) => {
    const [type, ownCode, ownDisplay] = ['resourceType', 'code.coding.code', 'code.coding.display'].map(
      (path) => textsAt([holder], path)[0] ?? '',
    );
    return type === resource && ownCode === code && plain(ownDisplay ?? '') === plain(display);
  });
}

/** A number, a date or a yes must be the same, and a cell that is none of these must be kept as text. */
function isSent(row: Row, cell: string, holders: unknown[]): boolean {
  const holds = (path: string, text: string): boolean => textsAt(holders, path).includes(text);
  if (row.resource !== 'Observation') return holds(row.path, cell);
  if (row.code === HEIGHT && Number(cell) > 3) return holds('dataAbsentReason.text', cell);
  if (row.code === HEIGHT)
    return holds('valueQuantity.value', String(Number(`${cell}e2`))) && holds('valueQuantity.code', 'cm');
  if (row.type === 'date') return holds('valueDateTime', cell);
  if (row.type === 'numeric' && /^[\d.]+$/.test(cell)) return holds('valueQuantity.value', String(Number(cell)));
  if (row.type === 'boolean' && /^(yes|no|done|not done)$/.test(plain(cell))) {
    return holds('valueBoolean', String(!plain(cell).startsWith('no')));
  }
  if (row.type === 'numeric' || row.type === 'boolean') return holds('dataAbsentReason.text', cell);
  return choicesAreSent(row, cell, holders);
}

/** Each coded choice has the code of an option that the cell names, and the rest of the cell is sent as text. */
function choicesAreSent(row: Row, cell: string, holders: unknown[]): boolean {
  const codes = new Map(
    row.options.split('; ').map((option) => [plain(option.split('|')[2] ?? ''), option.split('|')[1]]),
  );
  const namesByChoice = holders.flatMap((holder) => {
    const [code, display = '', text] = ['coding.code', 'coding.display', 'text'].map(
      (path) => textsAt([holder], `valueCodeableConcept.${path}`)[0],
    );
    if (code === undefined) return text === undefined ? [] : [[text]];
    const listed = codes.get(plain(display));
    // A rounded or mistyped code gives way to another.
    const isRight =
      listed === code || !listed || !/^\d+$/.test(listed) || codeProblem({ system: SNOMED_CT, code: listed });
    const own = row.inputTexts.filter((option) => option.display === display).map(({ answer }) => answer);
    return [isRight ? [display, ...own] : []];
  });
  const named = namesByChoice.map((names) =>
    names
      .map(plain)
      .sort(longestFirst)
      .find((name) => plain(cell).includes(name)),
  );
  if (named.includes(undefined)) return false;
  const rest = (named as string[]).sort(longestFirst).reduce((left, name) => left.replace(name, ''), plain(cell));
  return /^[ ,]*$/.test(rest);
}
