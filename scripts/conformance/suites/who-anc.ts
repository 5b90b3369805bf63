/** WHO's antenatal care dictionary and test records. The right values are worked out here from the CSV files alone. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { valuesAt } from '../../../src/fhir/paths.js';
import type { Finding } from '../../../src/finding.js';
import { faultsOfBundles, parseLines } from '../bundles.js';
import { fhirloom, type Suite, unless } from '../suite.js';

type Row = Record<'field' | 'resource' | 'path' | 'code' | 'display' | 'type' | 'options', string>;
type Resource = { resourceType: string };

const RECORDS = 67;
const bare = (text: string): string =>
  text
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/^[ ;,]+|[ ;,]+$/g, '');
const texts = (resources: unknown[], path: string): string[] =>
  resources.flatMap((it) => valuesAt(it, path)).map(String);

export const suite: Suite = async ({ data, scratch }) => {
  const [dictionary, records] = ['dictionary.csv', 'records.csv'].map((file) => join(data, 'who-anc', file)) as [
    string,
    string,
  ];
  const generated = fhirloom(scratch, ['generate', dictionary, records, '--yes', '--no-llm', '--json']);
  const converted = fhirloom(scratch, ['convert', 'structure/dictionary.json', records]);
  const bundles = parseLines<object>(converted.stdout);
  const findings: Finding[] = JSON.parse(generated.stdout).findings;
  const rows: Row[] = parse(readFileSync(dictionary), { columns: true });
  const [header = [], ...cells]: string[][] = parse(readFileSync(records));
  const wrong = cells.flatMap((record, position) =>
    rows.flatMap((row) => {
      const cell = record[header.findIndex((name) => name.trim() === row.field.trim())]?.trim() ?? '';
      const resources = valuesAt(bundles[position], 'entry.resource') as Resource[];
      return unless(holds(row, cell, holdersOf(row, rows, resources)), `record ${position + 1}, ${row.field}: ${cell}`);
    }),
  );
  const isHeightWarning = ({ code, field }: Finding): boolean =>
    code === 'implausible-value' && /\{height\}/.test(field ?? '');
  return [
    { claim: 'generate exits 0', faults: unless(generated.status === 0, generated.stdout.slice(0, 500)) },
    {
      claim: 'metres under a centimetre label are a warning on the height',
      faults: unless(findings.some(isHeightWarning), 'no such warning'),
    },
    {
      claim: `convert gives ${bundles.length} of ${RECORDS} Bundles, valid for our checker and Medplum's`,
      faults: [
        ...unless(converted.status === 0 && bundles.length === RECORDS, converted.stderr.slice(-500)),
        ...faultsOfBundles(bundles),
      ],
    },
    {
      claim: `${cells.length * rows.length - wrong.length} of ${cells.length * rows.length} cells stand right in their Bundle`,
      faults: wrong,
    },
  ];
};

/** Some rows share a code, and are told apart by their display or else their order. */
function holdersOf(row: Row, rows: Row[], resources: Resource[]): Resource[] {
  const isOwn = (resource: Resource): boolean =>
    resource.resourceType === row.resource &&
    (row.code === '' ||
      (texts([resource], 'code.coding.code')[0] === row.code &&
        texts([resource], 'code.coding.display')[0] === row.display.trim()));
  const twins = rows.filter(({ code, display }) => code !== '' && code === row.code && display === row.display);
  const own = resources.filter(isOwn);
  return twins.length > 1 ? own.slice(twins.indexOf(row), twins.indexOf(row) + 1) : own;
}

function holds(row: Row, cell: string, holders: Resource[]): boolean {
  const at = (path: string): string[] => texts(holders, path);
  if (row.resource !== 'Observation') return cell === '' ? at(row.path).length === 0 : isSame(cell, at(row.path)[0]);
  const hasValue = holders.some((holder) => Object.keys(holder).some((key) => key.startsWith('value')));
  if (cell === '') return !hasValue && at('dataAbsentReason.coding.code').length === 1;
  const isKeptAsText = !hasValue && at('dataAbsentReason.text')[0] === cell;
  if (row.code === '8302-2' && Number(cell) < 3) return isKeptAsText;
  if (row.type === 'numeric')
    return /^[\d.]+$/.test(cell) ? Number(at('valueQuantity.value')[0]) === Number(cell) : isKeptAsText;
  if (row.type === 'boolean')
    return /^(yes|no|done|not done)$/.test(bare(cell))
      ? at('valueBoolean')[0] === String(!bare(cell).startsWith('no'))
      : isKeptAsText;
  if (row.type === 'date') return isSame(cell, at('valueDateTime')[0]);
  return accountsFor(row, cell, holders);
}

function isSame(cell: string, found = ''): boolean {
  if (!/^\d{4}-\d\d-\d\d/.test(cell)) return found === cell;
  return Date.parse(cell.length > 10 ? `${cell.replace(' ', 'T')}Z` : cell) === Date.parse(found);
}

/** Each resource stands for a part of the answer, by its option's code or as text, and no part is left over. */
function accountsFor(row: Row, cell: string, holders: Resource[]): boolean {
  const options = row.options.split('; ').map((option) => {
    const [answer = '', meaning = ''] = option.split(/(?<![<>])=(.*)/s);
    return { answer: bare(answer), code: meaning.split('|')[1], display: bare(meaning.split('|').at(-1) ?? '') };
  });
  const parts = holders.map((holder) => {
    const [code] = texts([holder], 'valueCodeableConcept.coding.code');
    const text = bare(texts([holder], 'valueCodeableConcept.text')[0] ?? '');
    if (code !== undefined)
      return options.find((option) => option.code === code && bare(cell).includes(option.answer))?.answer;
    // An option may go as text only where a spreadsheet has rounded its code.
    const isCodeLost = options.some(
      (option) => option.answer === text && option.code !== undefined && option.code.length < 16,
    );
    return isCodeLost || text === '' ? undefined : text;
  });
  if (parts.some((part) => part === undefined || !bare(cell).includes(part))) return false;
  const rest = (parts as string[])
    .sort((a, b) => b.length - a.length)
    .reduce((left, part) => left.replaceAll(part, ''), bare(cell));
  return bare(rest) === '';
}
