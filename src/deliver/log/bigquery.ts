import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { rejectInput } from '../../finding.js';
import { parseJson, parseShape, rejectNewerFormat } from '../../input/json.js';
import { textOf } from '../../input/value.js';
import { listSome } from '../../wording.js';
import { BigQueryTable, statusOf } from '../bigquery/table.js';
import type { Variables } from '../server/credentials.js';
import type { ServerIds } from '../submission.js';
import {
  idsSchema,
  inGroups,
  LOG_FORMAT,
  type LogLine,
  type LogScope,
  type RecordState,
  type RunLog,
  statusSchema,
} from './log.js';

const COLUMNS = {
  format_version: 'INTEGER',
  logged_at: 'TIMESTAMP',
  template: 'STRING',
  server: 'STRING',
  record_key: 'STRING',
  revision: 'INTEGER',
  status: 'STRING',
  content_hash: 'STRING',
  ids: 'STRING',
  place: 'STRING',
  findings: 'STRING',
  record: 'STRING',
};

/** Well within the 10 MB of one insert. */
const MOST_CHARACTERS = 2_000_000;
const MOST_ROWS = 500;

/** For a while after its creation, a table may be unknown to streaming inserts. */
const NEW_TABLE_PAUSES = [1, 2, 4, 8, 15, 30, 60];

const IN_SCOPE = 'template = @template AND server = @server';

const rowSchema = z.object({
  record_key: z.string(),
  revision: z.number(),
  status: statusSchema,
  content_hash: z.string(),
});

type LogRow = Record<keyof typeof COLUMNS, string | number | undefined>;

/** A table that is only added to. A record's rows are numbered, since neither a table nor several clocks keep order. */
class BigQueryLog implements RunLog {
  readonly findings = [];
  readonly location: string;
  readonly #states = new Map<string, RecordState & { revision: number }>();

  constructor(
    private readonly table: BigQueryTable,
    private readonly scope: LogScope,
  ) {
    this.location = table.location;
  }

  async load(): Promise<void> {
    const { table, scope, location: file } = this;
    const columns = 'format_version, record_key, revision, status, content_hash';
    const rows = await table.query(`SELECT ${columns} FROM ${table.name} WHERE ${IN_SCOPE}`, { ...scope });
    for await (const row of rows()) {
      rejectNewerFormat({ formatVersion: row.format_version }, LOG_FORMAT, { file });
      const {
        record_key: key,
        revision,
        status,
        content_hash: hash,
      } = parseShape(rowSchema, row, 'damaged-log', { file });
      if (revision >= (this.#states.get(key)?.revision ?? 0)) this.#states.set(key, { status, hash, revision });
    }
  }

  stateOf(key: string): RecordState | undefined {
    return this.#states.get(key);
  }

  async idsOf(wanted: readonly string[]): Promise<Map<string, ServerIds>> {
    const { table, scope, location: file } = this;
    const ids = new Map<string, ServerIds>();
    const keys = wanted.filter((key) => this.#states.has(key));
    if (keys.length === 0) return ids;
    const query = `SELECT record_key, revision, ids FROM ${table.name} WHERE ${IN_SCOPE} AND record_key IN UNNEST(@keys)`;
    for await (const row of (await table.query(query, { ...scope, keys }))()) {
      const key = textOf(row.record_key);
      if (row.revision !== this.#states.get(key)?.revision) continue;
      ids.set(key, parseShape(idsSchema, parseJson(textOf(row.ids), { file }), 'damaged-log', { file }));
    }
    return ids;
  }

  readonly append = inGroups(async (lines) => {
    let rows: LogRow[] = [];
    let size = 0;
    for (const [at, line] of lines.entries()) {
      const row = this.#enter(line);
      size += JSON.stringify(row).length;
      if (rows.push(row) < MOST_ROWS && size < MOST_CHARACTERS && at < lines.length - 1) continue;
      await this.table.ask(() => this.#insert(rows));
      [rows, size] = [[], 0];
    }
  });

  async close(): Promise<void> {}

  #enter({ key, status, hash, ids, place, findings, record }: LogLine): LogRow {
    const revision = (this.#states.get(key)?.revision ?? 0) + 1;
    this.#states.set(key, { status, hash, revision });
    return {
      format_version: LOG_FORMAT,
      logged_at: new Date().toISOString(),
      ...this.scope,
      record_key: key,
      revision,
      status,
      content_hash: hash,
      ids: JSON.stringify(ids),
      place: place && JSON.stringify(place),
      findings: findings && JSON.stringify(findings),
      record,
    };
  }

  async #insert(rows: LogRow[], pauses = NEW_TABLE_PAUSES): Promise<void> {
    try {
      await this.table.table.insert(rows.map((row) => JSON.parse(JSON.stringify(row))));
    } catch (thrown) {
      const [pause, ...later] = pauses;
      if (statusOf(thrown) !== 404 || pause === undefined) throw thrown;
      await sleep(pause * 1000);
      await this.#insert(rows, later);
    }
  }
}

/** Opens the log in a table, which is created if it is missing. */
export async function openBigQueryLog(
  file: string,
  scope: LogScope,
  variables: Variables,
  { isReadOnly = false } = {},
): Promise<RunLog> {
  const table = await BigQueryTable.open(file, variables);
  const log = new BigQueryLog(table, scope);
  const columns = await table.columns();
  if (columns) {
    const missing = Object.keys(COLUMNS).filter((name) => !columns.some((column) => column.name === name));
    if (missing.length > 0) {
      const message = `The table is not a log: it lacks ${listSome(missing)}.`;
      rejectInput({ code: 'damaged-log', message, fix: 'Name a table that does not exist yet.' }, { file });
    }
    await log.load();
  } else if (!isReadOnly) {
    const schema = Object.entries(COLUMNS).map(([name, type]) => ({ name, type }));
    await table.ask(() => table.table.create({ schema, clustering: { fields: ['template', 'server', 'record_key'] } }));
  }
  return log;
}
