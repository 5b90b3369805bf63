import { setTimeout as sleep } from 'node:timers/promises';
import type { TableField } from '@google-cloud/bigquery';
import { z } from 'zod';
import { rejectInput } from '../../finding.js';
import { parseJson, parseShape, rejectNewerFormat } from '../../input/json.js';
import type { ValueObject } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import { listSome } from '../../wording.js';
import { BigQueryTable, reasonOf, statusOf } from '../bigquery/table.js';
import type { Variables } from '../server/credentials.js';
import type { RecordHistory } from '../submission.js';
import {
  aboutSchema,
  historySchema,
  inGroups,
  LOG_FORMAT,
  type LogLine,
  type LogScope,
  type RecordState,
  type RunLog,
  statusSchema,
  supersededRun,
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
  about: 'STRING',
  history: 'STRING',
};

/** A table of format 1 gets these when it is first written to. */
const LATER_COLUMNS = ['about', 'history'];

/** Well within the 10 MB of one insert. */
const MOST_CHARACTERS = 2_000_000;
const MOST_ROWS = 500;

/** For a while after its creation, a table or a column may be unknown to streaming inserts. */
const NEW_TABLE_PAUSES = [1, 2, 4, 8, 15, 30, 60];

const IN_SCOPE = 'template = @template AND server = @server';

const rowSchema = z.object({
  record_key: z.string(),
  revision: z.number(),
  status: statusSchema,
  content_hash: z.string(),
  about: z.string().nullish(),
});

type LogRow = Record<keyof typeof COLUMNS, string | number | undefined>;

/** A table that is only added to. A record's rows are numbered, since neither a table nor several clocks keep order. */
class BigQueryLog implements RunLog {
  readonly findings = [];
  readonly location: string;
  readonly #states = new Map<string, RecordState & { revision: number; rows: number }>();
  #isSuperseded = false;

  constructor(
    private readonly table: BigQueryTable,
    private readonly scope: LogScope,
    /** The columns of a table that lacks the later ones. */
    private outdated?: TableField[],
  ) {
    this.location = table.location;
  }

  async load(): Promise<void> {
    const { table, scope, location: file } = this;
    const columns = `format_version, record_key, revision, status, content_hash${this.outdated ? '' : ', about'}`;
    const rows = await table.query(`SELECT ${columns} FROM ${table.name} WHERE ${IN_SCOPE}`, { ...scope });
    for await (const row of rows()) {
      rejectNewerFormat({ formatVersion: row.format_version }, LOG_FORMAT, { file });
      const {
        record_key: key,
        revision,
        status,
        content_hash: hash,
        about,
      } = parseShape(rowSchema, row, 'damaged-log', { file });
      const known = this.#states.get(key);
      const latest =
        known && known.revision > revision
          ? known
          : {
              status,
              hash,
              revision,
              about: about ? parseShape(aboutSchema, parseJson(about, { file }), 'damaged-log', { file }) : undefined,
            };
      this.#states.set(key, { ...latest, rows: (known?.rows ?? 0) + 1 });
    }
    // More rows than revisions: two runs had the record at once, and the older may have written last.
    for (const state of this.#states.values())
      if (state.rows > state.revision && state.status === 'sent') state.status = 'sending';
  }

  stateOf(key: string): RecordState | undefined {
    return this.#states.get(key);
  }

  states(): Iterable<[string, RecordState]> {
    return this.#states;
  }

  async historiesOf(wanted: readonly string[]): Promise<Map<string, RecordHistory>> {
    const { table, scope, location: file } = this;
    const histories = new Map<string, RecordHistory>();
    const keys = wanted.filter((key) => this.#states.has(key));
    if (keys.length === 0) return histories;
    const columns = `record_key, revision, ids${this.outdated ? '' : ', history'}`;
    const query = `SELECT ${columns} FROM ${table.name} WHERE ${IN_SCOPE} AND record_key IN UNNEST(@keys)`;
    for await (const row of (await table.query(query, { ...scope, keys }))()) {
      const key = textOf(row.record_key);
      const { revision = 0 } = this.#states.get(key) ?? {};
      this.#isSuperseded ||= Number(row.revision) > revision;
      if (row.revision !== revision) continue;
      const [ids, rest] = [row.ids, row.history].map((cell) => parseJson(textOf(cell) || '{}', { file }));
      histories.set(key, parseShape(historySchema, { ...(rest as ValueObject), ids }, 'damaged-log', { file }));
    }
    await this.checkOwned();
    return histories;
  }

  /** A table has no lock, so a newer run shows only when a batch's histories are read. */
  async checkOwned(): Promise<void> {
    if (this.#isSuperseded) throw supersededRun(this.location);
  }

  readonly append = inGroups(async (lines) => {
    if (this.outdated) {
      const schema = { fields: [...this.outdated, ...LATER_COLUMNS.map((name) => ({ name, type: 'STRING' }))] };
      await this.table.ask(() => this.table.table.setMetadata({ schema }));
      this.outdated = undefined;
    }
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

  #enter({ key, status, hash, about, ids, place, findings, record, ...history }: LogLine): LogRow {
    const { revision: last = 0, rows = 0 } = this.#states.get(key) ?? {};
    const revision = Math.max(last, rows) + 1;
    this.#states.set(key, { status, hash, about, revision, rows: rows + 1 });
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
      about: about && JSON.stringify(about),
      history: JSON.stringify(history),
    };
  }

  async #insert(rows: LogRow[], pauses = NEW_TABLE_PAUSES): Promise<void> {
    try {
      await this.table.table.insert(rows.map((row) => JSON.parse(JSON.stringify(row))));
    } catch (thrown) {
      const [pause, ...later] = pauses;
      const isTooEarly = statusOf(thrown) === 404 || /no such field/i.test(reasonOf(thrown));
      if (!isTooEarly || pause === undefined) throw thrown;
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
  const columns = await table.columns();
  const absent = Object.keys(COLUMNS).filter((name) => columns && !columns.some((column) => column.name === name));
  const log = new BigQueryLog(table, scope, absent.length > 0 ? columns : undefined);
  if (columns) {
    const missing = absent.filter((name) => !LATER_COLUMNS.includes(name));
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
