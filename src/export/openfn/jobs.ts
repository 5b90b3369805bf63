import { stringLiteral } from './literals.js';
import { SERVER_FILE } from './sandbox/archive.js';
import type { JobServer } from './sandbox/upload/connection.js';
import { scriptOf } from './script.js';

/** As in `run`, no Bundle with a placeholder leaves. */
function guardAgainst(unsettled: readonly string[]): string {
  if (unsettled.length === 0) return '';
  const message = `Nothing is sent while these settings have no real value: ${unsettled.join(', ')}. Set them in fhirloom.json, and export again.`;
  return `fn(() => {\n  throw new Error(${stringLiteral(message)});\n});\n\n`;
}

const BUNDLE_TEXT = `function bundleTextOf(state) {
  if (!state.bundle) throw new Error('There is no state.bundle to upload.');
  const current = JSON.stringify(state.bundle);
  // Only the text has the digits of 36.50, but it lacks whatever a step since then has changed.
  if (state.bundleText && JSON.stringify(JSON.parse(state.bundleText)) === current) return state.bundleText;
  console.warn('state.bundle is not as it was converted, so its decimals are sent without trailing zeros.');
  return current;
}`;

/** The upload to a server that gives the ids itself. */
export function assigningUploadJob(server: JobServer, unsettled: readonly string[]): string {
  return scriptOf({
    about: [
      'Written by fhirloom export openfn.',
      `Finds or creates the Patients of state.bundle at ${server.title}, and posts the rest as one transaction.`,
      'Leaves the reply in state.data.',
    ],
    exports: ['upload'],
    files: { [SERVER_FILE]: JSON.stringify(server) },
    operations: `${BUNDLE_TEXT}

${guardAgainst(unsettled)}fn(state => job.engine().upload(state, bundleTextOf(state), job.archive, request));`,
  });
}

/** Posts the Bundle as text, which the adaptor sends as it is. */
export function uploadJob(unsettled: readonly string[]): string {
  return String.raw`// Written by fhirloom export openfn.
// Posts state.bundle to the FHIR server as one transaction, and leaves the reply in state.data.
${BUNDLE_TEXT}

// Some servers resolve a urn:uuid only to a POST entry, so a reference to a PUT entry is sent as Type/id.
function withLiteralReferences(text, entries) {
  const puts = entries.filter(({ request }) => request.method === 'PUT' && !request.url.includes('?'));
  const addresses = new Map(puts.map(({ fullUrl, request }) => [fullUrl, request.url]));
  return text.replace(/"reference":"(urn:[^"\\]+)"/g, (whole, fullUrl) =>
    addresses.has(fullUrl) ? '"reference":' + JSON.stringify(addresses.get(fullUrl)) : whole
  );
}

${guardAgainst(unsettled)}post('', state => withLiteralReferences(bundleTextOf(state), state.bundle.entry || []));

// Some servers answer 200 for the whole, and refuse single entries.
fn(state => {
  const sent = state.bundle.entry || [];
  const answers = (state.data && state.data.resourceType === 'Bundle' && state.data.entry) || [];
  if (answers.length !== sent.length) {
    throw new Error('The server answered for ' + answers.length + ' of ' + sent.length + ' entries.');
  }
  const refusals = answers.flatMap(({ response = {} }, at) =>
    /^2\d\d/.test(response.status) ? [] : sent[at].request.url + ': ' + JSON.stringify(response)
  );
  if (refusals.length > 0) throw new Error('The server refused ' + refusals.join('\n'));
  return state;
});
`;
}

export const FAILURE_JOB = String.raw`// Written by fhirloom export openfn.
// Runs when a record is refused or its upload fails. Put your own alert here.
fn(state => {
  const causes = Object.entries(state.errors || {}).map(([step, error]) => {
    const reply = error.details && error.details.body;
    const said = typeof reply === 'string' ? reply : JSON.stringify(reply);
    return step + ': ' + error.message + (reply ? ' ' + said : '');
  });
  // Failing again keeps the run from ending as a success.
  throw new Error('The record was not delivered. ' + causes.join('\n'));
});
`;
