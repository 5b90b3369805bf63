import { join } from 'node:path';
import { bundleText } from '../../src/convert/converter.js';
import { convertRecords } from '../../src/convert/stream.js';
import { csvCell } from '../../src/input/csv-text.js';
import { openRecords } from '../../src/input/records.js';
import { bindTemplate } from '../../src/template/bind.js';
import { fieldsKnown } from '../../src/template/fields.js';
import { entryVerifier } from '../../src/validate/outgoing.js';
import { folderWith } from './files.js';
import { converterOf, PLAIN, weave } from './forms.js';

export const MRN = 'https://example.org/mrn';
export const VISITS = 'https://example.org/visit';

/** A dictionary from rows that name their own cells. `at` is the resource with its path. */
export function csvOf(rows) {
  const cells = rows.map(({ at, ...row }) => {
    const [resource, ...path] = at.split('.');
    return { field: '', resource, path: path.join('.'), ...row };
  });
  const header = [...new Set(cells.flatMap(Object.keys))];
  const lines = [header, ...cells.map((row) => header.map((column) => row[column] ?? ''))];
  return lines.map((line) => `${line.map(csvCell)}\n`).join('');
}

export const PATIENT = { field: 'mrn', at: 'Patient.identifier.value', code_system: MRN };
export const DAY = { field: 'day', at: 'Encounter.period.start', type: 'date' };
export const subjectOf = (type) => ({
  field: 'mrn',
  at: `${type}.subject`,
  code_system: MRN,
  type: 'reference(Patient)',
});

const ENVIRONMENT = { ...PLAIN, verify: entryVerifier(PLAIN) };

/** Runs the whole flow, and gives what it found. `files` stand beside the dictionary. */
export const tryTable = (rows, samples, { files, ...options } = {}) =>
  weave([], samples, { ...options, files: { ...files, 'form.csv': csvOf(rows) } });

/** A dictionary that must pass. Each record gets a record number and a day, unless it has its own. */
export async function table(rows, samples, options) {
  const reads = (field) => rows.some((row) => row.field === field);
  const whole = (record) => ({
    ...(reads('mrn') && { mrn: 'A1' }),
    ...(reads('day') && { day: '2025-02-03' }),
    ...record,
  });
  const form = await tryTable(rows, samples.map(whole), options);
  if (form.errors.length > 0 || form.proof.cycles > 0)
    throw new Error(JSON.stringify([...form.errors, ...(form.proof?.repairs ?? [])], null, 2));
  const convert = (record) => converterOf(form.template, ENVIRONMENT)(whole(record));
  /** Converts a file of records, as the command does. */
  const convertFile = async (name, content) => {
    const program = bindTemplate(form.template, PLAIN.functions);
    const records = await openRecords(join(folderWith({ [name]: content }), name), fieldsKnown(program));
    const outcomes = [];
    for await (const { entries, record: _, number: __, ...rest } of convertRecords(program, ENVIRONMENT, records))
      outcomes.push({
        ...rest,
        resources: entries ? JSON.parse(bundleText(entries)).entry.map((it) => it.resource) : [],
      });
    return outcomes;
  };
  return {
    ...form,
    warnings: form.findings.filter(({ severity }) => severity === 'warning'),
    convert,
    one: (type, record) => convert(record).all(type)[0],
    convertFile,
    convertAll: (records) => convertFile('records.json', records.map(whole)),
  };
}
