import type { BigQuery, BigQueryOptions, Job, Table, TableField } from '@google-cloud/bigquery';
import { messageOf, rejectInput } from '../../finding.js';
import type { ValueObject } from '../../input/value.js';
import { quote } from '../../wording.js';
import { loadPeer, Secrets, ServiceFailure } from '../failure.js';
import { parseAddress } from '../server/address.js';
import { isHeaderSafe, type Variables } from '../server/credentials.js';
import { type BigQueryRow, decodeRow } from './rows.js';

const PREFIX = 'bigquery:';
const PAGE_SIZE = 1000;

/** A name cannot be a query's parameter, so it may hold nothing that could end its quoting. */
const TABLE_NAME = /^((?:[a-z0-9.-]+:)?[a-z0-9-]+)\.(\w+)\.([\p{L}\p{M}\p{N}_ -]+)$/u;

export const isBigQuery = (location: string): boolean => location.startsWith(PREFIX);

type Parameters = Record<string, string | string[]>;

/**
 * Google's own search for credentials is made only for Google's own endpoint. With a token or another endpoint the
 * client gets a ready header, so it asks no metadata server, and the machine's Google credentials go nowhere else.
 */
function accessOptions(variables: Variables, secrets: Secrets): BigQueryOptions {
  const token = variables.FHIRLOOM_BIGQUERY_TOKEN?.trim();
  const endpoint = variables.FHIRLOOM_BIGQUERY_ENDPOINT;
  secrets.add(token);
  if (token && !isHeaderSafe(token)) {
    rejectInput({ code: 'invalid-credentials', message: 'FHIRLOOM_BIGQUERY_TOKEN must be the token alone.' });
  }
  if (!token && !endpoint && !variables.BIGQUERY_EMULATOR_HOST) return {};
  const authClient = { getRequestHeaders: async () => new Headers(token ? { authorization: `Bearer ${token}` } : {}) };
  return {
    authClient: authClient as unknown as BigQueryOptions['authClient'],
    ...(endpoint && { apiEndpoint: parseAddress(endpoint, 'FHIRLOOM_BIGQUERY_ENDPOINT').href }),
  };
}

/** One table, through the official client. Each of its errors becomes a `ServiceFailure`. */
export class BigQueryTable {
  private constructor(
    readonly location: string,
    private readonly client: BigQuery,
    readonly table: Table,
    private readonly secrets: Secrets,
  ) {}

  static async open(location: string, variables: Variables): Promise<BigQueryTable> {
    const [, project, dataset, table] = TABLE_NAME.exec(location.slice(PREFIX.length)) ?? [];
    if (!project || !dataset || !table) {
      const message = `${quote(location)} is not of the form bigquery:project.dataset.table.`;
      return rejectInput({ code: 'invalid-address', message });
    }
    const { BigQuery } = await loadPeer(() => import('@google-cloud/bigquery'), 'BigQuery', '@google-cloud/bigquery@8');
    const secrets = new Secrets();
    const projectId = variables.FHIRLOOM_BIGQUERY_PROJECT || project;
    const client = new BigQuery({ projectId, ...accessOptions(variables, secrets) });
    return new BigQueryTable(location, client, client.dataset(dataset, { projectId: project }).table(table), secrets);
  }

  /** As it stands in a query. */
  get name(): string {
    return `\`${this.location.slice(PREFIX.length)}\``;
  }

  async ask<T>(step: () => Promise<T>): Promise<T> {
    try {
      return await step();
    } catch (thrown) {
      const message = `BigQuery failed on ${this.name}: ${this.secrets.excerpt(reasonOf(thrown))}`;
      throw new ServiceFailure({ code: 'bigquery-failed', message });
    }
  }

  /** Nothing when there is no such table. */
  columns(): Promise<TableField[] | undefined> {
    return this.ask(async () => {
      try {
        const [metadata] = await this.table.getMetadata();
        return metadata.schema?.fields ?? [];
      } catch (thrown) {
        if (statusOf(thrown) === 404) return undefined;
        throw thrown;
      }
    });
  }

  /** Runs a query once. Its result can then be read any number of times, always in the same order. */
  async query(query: string, params: Parameters = {}): Promise<() => AsyncGenerator<ValueObject>> {
    const [job] = await this.ask(() =>
      this.client.createQueryJob({ query, ...(Object.keys(params).length > 0 && { params }) }),
    );
    return () => this.#rowsOf(job);
  }

  async *#rowsOf(job: Job): AsyncGenerator<ValueObject> {
    let pageToken: string | undefined;
    for (let isDone = false; !isDone; ) {
      // The client's own parsing would round a NIK in an INT64 column.
      const options = { autoPaginate: false, skipParsing: true, maxResults: PAGE_SIZE, pageToken };
      const [rows, , page] = await this.ask(() => job.getQueryResults(options));
      if (page?.jobComplete === false) continue;
      for (const row of rows as BigQueryRow[]) yield decodeRow(page?.schema?.fields ?? [], row);
      pageToken = page?.pageToken;
      isDone = !pageToken;
    }
  }
}

export const statusOf = (thrown: unknown): unknown => (thrown as { code?: unknown }).code;

/** A refused insert has no message of its own, and its details hold the rows. */
export function reasonOf(thrown: unknown): string {
  const { errors } = thrown as { errors?: { errors?: { message?: string }[] }[] };
  return errors?.[0]?.errors?.[0]?.message || messageOf(thrown);
}
