import { serve } from './loopback.js';

const TOKEN = 'dummy-bigquery-token';
const PAGE = 4;

const QUERY = /^SELECT (.+) FROM `clinic\.health\.(\w+)`(?: WHERE (.+?))?(?: ORDER BY `(\w+)`)?$/;
const CONDITION = /^`?(\w+)`? (=|>=|IN) (?:CAST\(|UNNEST\()?@(\w+)/;

const failure = (status, message) => ({ status, json: { error: { code: status, message, errors: [{ message }] } } });

function cellOf(field, value) {
  if (value === undefined || value === null) return { v: null };
  if (Array.isArray(value)) return { v: value.map((item) => cellOf(field, item)) };
  return { v: field.fields ? rowOf(field.fields, value) : String(value) };
}

const rowOf = (fields, row) => ({ f: fields.map((field) => cellOf(field, row[field.name])) });

/** The part of BigQuery's REST API that a run uses, for the dataset clinic.health. A table is `{ fields, rows }`. */
export async function bigQueryServer(tables) {
  const jobs = new Map();
  const queries = [];

  function evaluate({ query, queryParameters = [] }) {
    const [, columns, name, where, orderBy] = QUERY.exec(query);
    const unknown = columns
      .split(', ')
      .find((column) => column !== '*' && !tables[name].fields.some((it) => it.name === column));
    if (unknown) throw new Error(`Unrecognized name: ${unknown}`);
    const passes = (row) => (condition) => {
      const [, column, operator, parameter] = CONDITION.exec(condition);
      const { value, arrayValues } = queryParameters.find((it) => it.name === parameter).parameterValue;
      if (operator === 'IN') return arrayValues.some((it) => it.value === row[column]);
      return operator === '=' ? row[column] === value : row[column] >= value;
    };
    const rows = tables[name].rows.filter((row) => (where?.split(' AND ') ?? []).every(passes(row)));
    // A table promises no order.
    if (orderBy) rows.sort((a, b) => a[orderBy] - b[orderBy]);
    else rows.reverse();
    return {
      rows,
      fields: tables[name].fields.filter((it) => columns === '*' || columns.split(', ').includes(it.name)),
    };
  }

  function page(job, { searchParams }) {
    if (!job.wasAsked) {
      job.wasAsked = true;
      return { jobComplete: false };
    }
    const start = Number(searchParams.get('pageToken') ?? 0);
    const rows = job.rows.slice(start, start + PAGE).map((row) => rowOf(job.fields, row));
    const pageToken = start + PAGE < job.rows.length ? String(start + PAGE) : undefined;
    return { jobComplete: true, schema: { fields: job.fields }, pageToken, ...(rows.length > 0 && { rows }) };
  }

  const server = await serve(({ method, path, url, body, headers }) => {
    if (headers.authorization !== `Bearer ${TOKEN}`)
      return failure(401, `Invalid credentials: ${headers.authorization}`);
    const [kind, id, , name, action] = path.replace('/bigquery/v2/projects/clinic/', '').split('/');
    const json = body && JSON.parse(body);
    if (kind === 'jobs') {
      queries.push(json.configuration.query);
      jobs.set(json.jobReference.jobId, evaluate(json.configuration.query));
      return { json: { jobReference: json.jobReference, status: { state: 'RUNNING' } } };
    }
    if (kind === 'queries') return { json: page(jobs.get(id), url) };
    if (method === 'POST' && !name) {
      tables[json.tableReference.tableId] = { fields: json.schema.fields, rows: [] };
      return { json };
    }
    if (!tables[name]) return failure(404, 'Not found');
    if (method === 'PATCH') tables[name].fields = json.schema.fields;
    if (action !== 'insertAll') return { json: { schema: { fields: tables[name].fields } } };
    const unknown = json.rows
      .flatMap((row) => Object.keys(row.json))
      .find((key) => !tables[name].fields.some((it) => it.name === key));
    if (unknown)
      return {
        json: { insertErrors: [{ index: 0, errors: [{ reason: 'invalid', message: `no such field: ${unknown}.` }] }] },
      };
    tables[name].rows.push(...json.rows.map((row) => row.json));
    return { json: {} };
  });
  const variables = {
    FHIRLOOM_BIGQUERY_ENDPOINT: server.origin,
    FHIRLOOM_BIGQUERY_PROJECT: 'clinic',
    FHIRLOOM_BIGQUERY_TOKEN: TOKEN,
  };
  return Object.assign(server, { tables, queries, variables });
}
