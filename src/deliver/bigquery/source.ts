import type { TableField } from '@google-cloud/bigquery';
import { stringify } from 'lossless-json';
import { rejectInput } from '../../finding.js';
import { didYouMean } from '../../input/names.js';
import { openRecords, type RecordFile } from '../../input/records.js';
import type { ValueObject } from '../../input/value.js';
import { quote } from '../../wording.js';
import type { Variables } from '../server/credentials.js';
import { BigQueryTable } from './table.js';

/** Which rows of a table to read, and in which order. */
export interface Selection {
  /** Each is `column=value`, or the same with <, <=, >, >= or !=. */
  where?: string[];
  orderBy?: string;
}

/** A schema may name a type as legacy SQL does. */
const SQL_TYPES: Record<string, string> = { INTEGER: 'INT64', FLOAT: 'FLOAT64', BOOLEAN: 'BOOL' };

function columnNamed(columns: readonly TableField[], wanted: string, file: string): { name: string; type: string } {
  const usable = columns.filter(({ mode, fields, name = '' }) => mode !== 'REPEATED' && !fields && !/[`\\]/.test(name));
  const { name, type = '' } = usable.find((column) => column.name?.toLowerCase() === wanted.toLowerCase()) ?? {};
  if (name && /^\w+$/.test(type)) return { name: `\`${name}\``, type: SQL_TYPES[type] ?? type };
  const fix = didYouMean(
    wanted,
    usable.flatMap((column) => column.name ?? []),
  );
  return rejectInput(
    { code: 'unknown-field', message: `The table has no plain column ${quote(wanted)}.`, fix },
    { file },
  );
}

/** The rows of a table or a view as records, a page at a time. */
export async function openTableRecords(
  file: string,
  fields: string[],
  { where = [], orderBy }: Selection,
  variables: Variables,
): Promise<RecordFile> {
  const table = await BigQueryTable.open(file, variables);
  const columns =
    (await table.columns()) ?? rejectInput({ code: 'no-table', message: 'There is no such table.' }, { file });
  const params: Record<string, string> = {};
  const conditions = where.map((condition, position) => {
    const [, column, operator, value = ''] = /^(.+?)\s*(<=|>=|!=|=|<|>)\s*(.*)$/s.exec(condition) ?? [];
    if (!column)
      return rejectInput({ code: 'usage', message: `--where ${quote(condition)} is not of the form column=value.` });
    const { name, type } = columnNamed(columns, column, file);
    params[`value${position}`] = value;
    return `${name} ${operator} CAST(@value${position} AS ${type})`;
  });
  const clauses = [
    `SELECT * FROM ${table.name}`,
    conditions.length > 0 ? `WHERE ${conditions.join(' AND ')}` : [],
    orderBy === undefined ? [] : `ORDER BY ${columnNamed(columns, orderBy, file).name}`,
  ];
  const rows = await table.query(clauses.flat().join(' '), params);
  return asRecords(rows, file, fields);
}

/** Rows take the way of an NDJSON file, so that columns are linked to fields exactly as a file's keys are. */
async function asRecords(rows: () => AsyncGenerator<ValueObject>, file: string, fields: string[]): Promise<RecordFile> {
  async function* chunks(): AsyncGenerator<Buffer> {
    for await (const row of rows()) yield Buffer.from(`${stringify(row)}\n`);
  }
  const { value: head } = await chunks().next();
  if (!head) return { findings: [], async *entries() {} };
  return openRecords({ file, size: head.length, head, chunks }, fields, { encoding: 'utf-8' });
}
