import { stringLiteral } from './literals.js';

/** As in `run`, no Bundle with a placeholder leaves. */
function guardAgainst(unsettled: readonly string[]): string {
  if (unsettled.length === 0) return '';
  const message = `Nothing is sent while these settings have no real value: ${unsettled.join(', ')}. Set them in fhirloom.json, and export again.`;
  return `fn(() => {\n  throw new Error(${stringLiteral(message)});\n});\n\n`;
}

/** Posts the Bundle as text, which the adaptor sends as it is. */
export function uploadJob(unsettled: readonly string[]): string {
  return String.raw`// Written by fhirloom export openfn.
// Posts state.bundle to the FHIR server as one transaction, and leaves the reply in state.data.
${guardAgainst(unsettled)}post('', state => {
  if (!state.bundle) throw new Error('There is no state.bundle to upload.');
  const current = JSON.stringify(state.bundle);
  // Only the text has the digits of 36.50, but it lacks whatever a step since then has changed.
  if (state.bundleText && JSON.stringify(JSON.parse(state.bundleText)) === current) return state.bundleText;
  console.warn('state.bundle is not as it was converted, so its decimals are sent without trailing zeros.');
  return current;
});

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
