/** The rules that hold for a datatype wherever it stands. */
import type { Resource } from '../../../fhir/check/checker.js';
import { visitElements } from '../../../fhir/elements.js';
import { withoutIndexes } from '../../../fhir/paths.js';
import { UCUM } from '../../../fhir/terminology/systems.js';
import { error, type Finding, warning } from '../../../finding.js';
import { quote } from '../../../wording.js';
import { broken, has, textsAt, tolerated } from './faults.js';

const ZONED_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[+-]\d\d:\d\d$/;
const UTC = '+00:00';

/** The server writes the first itself, and takes a bare day for the second. */
const FREE_TIMES = /\.meta\.lastUpdated$|^Medication\.batch\.expirationDate$/;
/** The end of a prescription or of a licence. */
const AHEAD = /\.(validityPeriod|boundsPeriod|identifier\.period)\.end$/;
/** An expected day of delivery lies ahead by its nature, and so does what is ordered or planned. */
const PERHAPS_AHEAD =
  /^(Observation\..*valueDateTime$|ServiceRequest\.occurrence|CarePlan\.(period|activity)|RiskAssessment\.prediction|Appointment\.(start|end))/;

function timeFaults(time: string, pathOf: () => string): Finding[] {
  const isZoned = ZONED_TIME.test(time);
  const isAhead = isZoned && Date.parse(time) > Date.now();
  const isUtc = isZoned && time.endsWith(UTC);
  if (isUtc && !isAhead) return [];
  const path = pathOf();
  const element = withoutIndexes(path);
  if (FREE_TIMES.test(element)) return [];
  const findings: Finding[] = [];
  if (!isUtc) {
    const message = `SatuSehat asks for a time in UTC, and this is ${quote(time)}.`;
    findings.push((isZoned ? tolerated : broken)(path, message, `Write YYYY-MM-DDThh:mm:ss${UTC}.`));
  }
  if (isAhead && !AHEAD.test(element)) {
    const problem = { code: 'future-time', message: `SatuSehat refuses a time in the future, such as ${time}.` };
    findings.push((PERHAPS_AHEAD.test(element) ? warning : error)(problem, { path }));
  }
  return findings;
}

export function datatypeFaults(resource: Resource): Finding[] {
  const findings: Finding[] = [];
  visitElements(resource, (value, typeCode, path) => {
    if (typeCode === 'dateTime' || typeCode === 'instant') findings.push(...timeFaults(String(value), path));
    else if (typeCode === 'uri' && /^https:\/\/(terminology|sys-ids)\.kemkes\.go\.id/.test(String(value))) {
      const report = /\.identifier\[\d+\]\.system$/.test(path()) ? tolerated : broken;
      findings.push(report(path(), `SatuSehat asks for ${value} to start with http://, not https://.`));
    } else if (typeCode === 'Quantity' && resource.resourceType === 'Observation') {
      const isUcum = textsAt(value, 'system')[0] === UCUM && has(value, 'code');
      if (!isUcum) findings.push(broken(path(), 'SatuSehat needs a UCUM unit, as system and code.'));
    }
  });
  return findings;
}
