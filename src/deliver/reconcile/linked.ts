import { error, type Problem } from '../../finding.js';
import { listSome, quote } from '../../wording.js';
import type { ExactResource } from '../resource.js';
import { addressOf, parseResource, referencesIn, subjectOf, typeIn } from '../resource.js';
import type { Stranding, SubmittedResource } from '../submission.js';
import { Undeliverable } from '../submission.js';
import type { Attempt } from './attempt.js';
import { answerTo, leaveOpen } from './attempt.js';
import { chartOf } from './orphans.js';
import { isRetracted } from './retraction.js';

/** The rules for a visit, or any resource of a patient, that other records refer to by its identifier. */

/** Holds a record that would be filed under another patient's visit, and warns of one whose visit is retracted. */
export function checkTargets(attempt: Attempt, jsonOf: (item: SubmittedResource) => string): void {
  const { items, targets } = attempt;
  if (!targets) return;
  // A baby's resources may belong to its mother's visit, where the record has both.
  const patients = new Set(items.flatMap((item) => subjectOf(parseResource(jsonOf(item))) ?? []));
  const seen = new Set<string>();
  for (const { name: resource, type, links = [] } of items) {
    for (const { reference, identifier, path } of links) {
      const target = targets.get(reference);
      // A newborn's stay is a part of its mother's. A person or a place that is inactive is no error.
      if (!target?.patient || seen.has(reference) || (type === 'Encounter' && path === 'partOf')) continue;
      seen.add(reference);
      const { address, patient, isRetracted } = target;
      const named = `The ${typeIn(address)} ${quote(identifier.value)}`;
      if (isRetracted) {
        const message = `${named} is retracted on the server, as ${address}. The record is sent, and refers to it.`;
        const fix = 'Correct the reference or void the record, or bring back what it refers to.';
        leaveOpen(attempt, { code: 'target-retracted', message, fix }, { resource, path });
      }
      if (!patient.startsWith('Patient/') || patients.size === 0 || patients.has(patient)) continue;
      const { caseId, side } = answerTo(attempt, [reference, patient, ...patients]);
      if (side === 'source') continue;
      const message = `${named} belongs to ${patient}, and this record is about another patient.`;
      const fix = `Correct the patient or the reference. If both are right, as for a baby at its mother's visit, run again with --settle ${caseId}=source.`;
      throw new Undeliverable('held', [error({ code: 'target-of-another-patient', message, fix }, { resource, path })]);
    }
  }
}

/** Looks for what still refers to a shared resource that the record retracts or moves to another patient, until nothing does. */
export async function checkReferrers(attempt: Attempt): Promise<void> {
  const { writes, outline, view } = attempt;
  const vacated = { ...attempt.vacated };
  for (const { stored, resource, change } of writes) {
    const patient = stored && outline.sharedTypes.includes(typeIn(addressOf(stored))) && subjectOf(stored);
    if (patient && (change === 'retracted' || subjectOf(resource) !== patient)) vacated[addressOf(stored)] = patient;
  }
  const afterwards = (it: ExactResource): ExactResource =>
    writes.find(({ address }) => address === addressOf(it))?.resource ?? it;
  const open: Record<string, string> = {};
  for (const [address, patient] of Object.entries(vacated)) {
    const stored = await view.read(address);
    const now = stored && afterwards(stored);
    if (!now || (!isRetracted(now) && subjectOf(now) === patient)) continue;
    const referrers = ((await chartOf(attempt, patient)) ?? [])
      .filter((it) => !isRetracted(afterwards(it)) && referencesIn(afterwards(it)).includes(address))
      .map(addressOf);
    if (referrers.length === 0) continue;
    open[address] = patient;
    attempt.isOpen = true;
    attempt.strandings.push({ address, patient, isRetracted: isRetracted(now), referrers });
  }
  attempt.vacated = attempt.strandings.length > 0 ? open : undefined;
}

export function stillReferredTo({ address, patient, isRetracted, referrers }: Stranding): Problem {
  const state = isRetracted ? 'is retracted' : 'now belongs to another patient';
  return {
    code: 'still-referred-to',
    message: `${address} ${state}, and is still referred to by these resources of ${patient}: ${listSome(referrers, 10)}.`,
    fix: 'Correct or void the records that give them, and send those.',
  };
}
