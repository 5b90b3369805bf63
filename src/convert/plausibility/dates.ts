import type { Problem } from '../../finding.js';
import { readDate } from '../../input/dates.js';
import { isBlank, textOf, type Value } from '../../input/value.js';
import { DAY_IN_MS } from '../../input/zones.js';
import type { Assignment, ProgramResource } from '../../template/program.js';
import { constantAt, fieldsBehind, operandAt } from '../../template/trace.js';
import type { Evaluation, Scope } from '../evaluation.js';
import { Probe, type ProbeContext, patientOf } from './probe.js';

/** Nothing happens to a patient before birth, or after death, or tomorrow. Which date is wrong is not known, so both are sent. */

/** When something was done to the patient. */
const EVENTS = /^(period\.start|(effective|performed)(DateTime|Instant|Period\.start)|collection\.collectedDateTime)$/;
/** These may well come after a death. */
const NOTES = /^((onset|abatement)(DateTime|Period\.start)|recordedDate|authored(On)?|issued)$/;
const NOT_YET = [
  'planned',
  'booked',
  'proposed',
  'draft',
  'preparation',
  'intended',
  'registered',
  'not-done',
  'waitlist',
  'cancelled',
];
const OLDEST_IN_YEARS = 125;

const isEvent = ({ type }: ProgramResource, path: string): boolean =>
  ['Encounter', 'Observation', 'Procedure', 'MedicationAdministration', 'Specimen', 'DiagnosticReport'].includes(type)
    ? EVENTS.test(path)
    : type === 'Immunization' && path === 'occurrenceDateTime';

/** A day or a moment as FHIR writes it. Nearly every one is parsed already. */
export function momentOf(value: Value): string | undefined {
  if (typeof value === 'string' && (value.length === 4 || value[4] === '-')) return value;
  return isBlank(value) ? undefined : readDate(value).value;
}

/** As far as both are known. A moment in UTC may be a day off the local one. */
function isBefore(early: string, late: string): boolean {
  if (early >= late) return false;
  const length = Math.min(early.length, late.length, 10);
  if (early.slice(0, length) >= late.slice(0, length)) return false;
  const isInUtc = [early, late].some((moment) => /(Z|\+00:00)$/.test(moment));
  return !isInUtc || Date.parse(late) - Date.parse(early) > (late.length > 10 ? 38 : 14) * (DAY_IN_MS / 24);
}

/** The latest day that it is anywhere. The clock is asked again only for a date that lies beyond it. */
let latestDay = '';

function isInFuture(moment: string): boolean {
  if (moment.slice(0, 10) <= latestDay) return false;
  latestDay = new Date(Date.now() + DAY_IN_MS).toISOString().slice(0, 10);
  return moment.slice(0, 10) > latestDay;
}

export interface Life {
  birth?: Probe;
  death?: Probe;
}

export function lifeOf(patient: ProgramResource | undefined, context: ProbeContext): Life {
  const probe = (path: string): Probe | undefined => patient && Probe.at(patient, path, context);
  return { birth: probe('birthDate'), death: probe('deceasedDateTime') };
}

interface Dated extends Life {
  probe: Probe;
  status?: Probe;
  mayFollowDeath: boolean;
}

const dayIn = (moment: string): string => moment.slice(0, 10);

function problemWith(
  moment: string,
  { probe, birth, death, mayFollowDeath }: Dated,
  scope: Scope,
): Problem | undefined {
  const outOfOrder = (message: string): Problem => ({
    code: 'dates-out-of-order',
    message: `${message} Both are sent.`,
    fix: 'Correct the record. If one of them stands for no date, put it in the column "missing".',
  });
  if (isInFuture(moment))
    return {
      code: 'date-in-future',
      message: `${dayIn(moment)} lies in the future. It is sent all the same.`,
      fix: 'Correct the record. If it stands for no date, put it in the column "missing".',
    };
  const born = birth === probe ? undefined : momentOf(birth?.valueIn(scope));
  // A birth in the future has its own warning.
  if (born && isBefore(moment, born) && !isInFuture(born))
    return outOfOrder(`${dayIn(moment)} lies before the birth, which ${birth?.field} gives as ${born}.`);
  if (born && Number.parseInt(moment, 10) - Number.parseInt(born, 10) > OLDEST_IN_YEARS)
    return outOfOrder(
      `${dayIn(moment)} lies over ${OLDEST_IN_YEARS} years after the birth, which ${birth?.field} gives as ${born}.`,
    );
  const died = mayFollowDeath ? undefined : momentOf(death?.valueIn(scope));
  return died && isBefore(died, moment)
    ? outOfOrder(`${dayIn(moment)} lies after the death, which ${death?.field} gives as ${dayIn(died)}.`)
    : undefined;
}

export function compileDateCheck(context: ProbeContext): (evaluation: Evaluation) => void {
  const seen = new Set<string>();
  // A visit's date is that of a hundred resources, and is checked once for each person.
  const visitsFirst = context.operands.program.resources.toSorted(
    (a, b) => Number(b.type === 'Encounter') - Number(a.type === 'Encounter'),
  );
  const all = visitsFirst.flatMap((resource) =>
    resource.assignments.flatMap(({ path, operand }: Assignment): Dated | [] => {
      const isOwn = resource.type === 'Patient' && (path === 'birthDate' || path === 'deceasedDateTime');
      if (!isOwn && !isEvent(resource, path) && !NOTES.test(path)) return [];
      const patient = isOwn ? resource : patientOf(resource);
      const [fields, probe] = [fieldsBehind(operand), Probe.at(resource, path, context)];
      const key = `${patient?.index} ${fields}`;
      if (!probe || seen.has(key) || NOT_YET.includes(constantAt(resource, 'status') ?? '')) return [];
      if (resource.type === 'Encounter' || resource.type === 'Observation') seen.add(key);
      const life = lifeOf(patient, context);
      const status = operandAt(resource, 'status') && Probe.at(resource, 'status', context);
      return {
        ...life,
        probe: path === 'birthDate' ? (life.birth ?? probe) : probe,
        status,
        mayFollowDeath: !isEvent(resource, path),
      };
    }),
  );
  return (evaluation) => {
    for (const dated of all) {
      for (const { scope } of dated.probe.instancesIn(evaluation)) {
        const moment = momentOf(dated.probe.valueIn(scope));
        const problem = moment === undefined ? undefined : problemWith(moment, dated, scope);
        if (problem && !NOT_YET.includes(textOf(dated.status?.valueIn(scope))))
          evaluation.warn(problem, dated.probe.place, scope);
      }
    }
  };
}
