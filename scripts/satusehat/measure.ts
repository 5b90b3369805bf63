/** Measures how many of the requests that SatuSehat accepted are refused by the target's rules. */
import { groupBy, unique } from '../../src/collections.js';
import { withoutIndexes } from '../../src/fhir/paths.js';
import { type Finding, isError } from '../../src/finding.js';
import { builtInStandards, checkerFor } from '../../src/targets/standards.js';
import { acceptedRequests } from './collections.js';

const MOST_REFUSED = 0.01;

const [folder] = process.argv.slice(2);
if (folder === undefined) {
  console.error('Usage: npm run measure:satusehat -- FOLDER, a folder of Postman collections with saved replies');
  process.exit(2);
}

const r4 = checkerFor(builtInStandards('r4'));
const satuSehat = checkerFor(builtInStandards('satusehat'));
const accepted = acceptedRequests(folder);
const valid = accepted.filter(({ resource }) => resource && !r4.check(resource).findings.some(isError));
const refused = valid.flatMap(({ name, resource }) => {
  const errors = satuSehat.check(resource).findings.filter(isError);
  return errors.length > 0 ? { name, errors } : [];
});

const causeOf = ({ code, path = '' }: Finding): string => `${code} at ${withoutIndexes(path)}`;
const causes = refused.flatMap(({ name, errors }) => unique(errors.map(causeOf)).map((cause) => ({ cause, name })));
for (const [cause, alike] of groupBy(causes, ({ cause }) => cause))
  console.log(`${String(alike.length).padStart(4)}  ${cause}, as in "${alike[0].name}"`);

const share = refused.length / valid.length;
console.log(`${accepted.length} requests were accepted, and ${valid.length} of them are valid R4.`);
console.log(`The rules refuse ${refused.length} of those (${(100 * share).toFixed(2)}%).`);
process.exitCode = share <= MOST_REFUSED ? 0 : 1;
