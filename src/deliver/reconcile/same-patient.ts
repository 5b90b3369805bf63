import { MARK_THE_KEY } from '../../convert/record-key.js';
import { subjectElement } from '../../fhir/resource-types.js';
import { error } from '../../finding.js';
import { listSome } from '../../wording.js';
import { isNamesake, personIn } from '../patients/person.js';
import type { ExactResource } from '../resource.js';
import { addressOf, isFrom, objectsAt, subjectOf } from '../resource.js';
import type { SubmittedResource } from '../submission.js';
import { Undeliverable } from '../submission.js';
import type { Attempt } from './attempt.js';
import { answerTo } from './attempt.js';
import { elementsInGaps } from './gaps.js';
import { covers } from './merge.js';
import { isRetracted } from './retraction.js';

/**
 * Holds a record that would move a stored resource to another patient. A visit's number may come again for someone
 * else, so only a form's own id, the same name and birth date, or a person can show that it is a correction.
 */
export async function checkPatient(
  attempt: Attempt,
  item: SubmittedResource,
  stored: ExactResource,
  wanted: ExactResource,
): Promise<void> {
  const [before, after] = [subjectOf(stored), subjectOf(wanted)];
  if (!before?.startsWith('Patient/') || after === undefined || before === after || isRetracted(stored)) return;
  const key = subjectElement(item.type)?.key ?? '';
  const [number, numberNow] = [stored, wanted].map((it) => objectsAt(it, `${key}.identifier`)[0]);
  if (number && covers(number, numberNow)) return;
  const gap = attempt.gaps?.[item.name];
  if (gap && elementsInGaps(gap, stored, wanted).includes(key)) {
    const message = `Without ${listSome(gap.fields)}, ${addressOf(stored)} would move to another patient.`;
    throw new Undeliverable('held', [error({ code: 'column-missing', message, fix: 'Export that column too.' })]);
  }
  if (attempt.mayChangePatient && (item.isOwn || isFrom(stored, attempt.trail))) return;

  const former = await attempt.view.read(before);
  const people = attempt.items.flatMap(({ patient }) => patient ?? []);
  if (former && people.some((person) => isNamesake(person, personIn(former)))) return;
  // One answer does for all of the record's resources.
  const now = people.length > 0 ? people.map(({ caseId }) => caseId) : [after];
  const { caseId, side } = answerTo(attempt, [before, ...now]);
  if (side === 'source') return;
  const message = `An earlier record with this key or number is on the server as ${addressOf(stored)}, for another patient: ${before}.`;
  const fix = `${MARK_THE_KEY} If this one corrects the patient, run again with --settle ${caseId}=source.`;
  throw new Undeliverable('held', [error({ code: 'key-of-another-patient', message, fix }, { resource: item.name })]);
}
