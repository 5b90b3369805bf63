import { sole, unique } from '../../collections.js';
import { deriveUuid } from '../../fhir/identifiers.js';
import { isSharedType, retractionOf } from '../../fhir/resource-types.js';
import type { Problem } from '../../finding.js';
import { textOf } from '../../input/value.js';
import { listSome } from '../../wording.js';
import type { TemplateOutline } from '../outline.js';
import type { ExactResource } from '../resource.js';
import { addressOf, formatResource, typeIn } from '../resource.js';
import type { RecordHistory, SubmittedResource } from '../submission.js';
import { NEW_PATIENT } from '../submission.js';
import type { Attempt } from './attempt.js';
import { leaveOpen, overrules } from './attempt.js';
import { keptForGap } from './gaps.js';
import { isUntouched } from './replace.js';
import { isRetracted, retracted } from './retraction.js';
import { contentDigestOf, contentOf } from './stamp.js';

/** The rules for what an earlier version of a record gave, and this one does not. */

/** What stands for a resource that no item gives any more, in a transaction and in its findings. */
export function formerItem(stored: ExactResource, name?: string): SubmittedResource {
  const [type, id] = [textOf(stored.resourceType), textOf(stored.id)];
  const fullUrl = `urn:uuid:${deriveUuid(type, id)}`;
  return { name: name ?? addressOf(stored), type, id, fullUrl, json: formatResource(stored), merges: false };
}

/** Whether a resource was the record's alone. Where the log does not say, its type does. */
export function isOwnAddress(address: string, written: RecordHistory['written'], outline: TemplateOutline): boolean {
  const type = typeIn(address);
  if (address === NEW_PATIENT) return false;
  if (written[address]) return written[address].name !== undefined;
  return outline.elements[type] ? outline.ownTypes.includes(type) : !isSharedType(type);
}

/** The record's own resources that the log or the server has, and that the record no longer gives. */
export async function leftoversOf(
  { ids, written, outline, view, kept = {}, isInDoubt }: Attempt,
  current: ReadonlySet<string | undefined>,
  found: readonly ExactResource[],
): Promise<ExactResource[]> {
  const known = new Map(found.map((stored) => [addressOf(stored), stored]));
  const addresses = unique([...Object.values(ids), ...Object.keys(written), ...known.keys()])
    .filter((address) => !current.has(address) && !kept[address])
    .filter((address) => isOwnAddress(address, written, outline) && (isInDoubt || !written[address]?.isRetracted));
  const copies = await Promise.all(addresses.map((address) => known.get(address) ?? view.read(address)));
  return copies.filter((copy) => copy !== undefined);
}

/** Marks them as entered in error. None is deleted. */
export function planRetractions(attempt: Attempt, leftovers: readonly ExactResource[]): void {
  const { written, gaps = {}, policy } = attempt;
  const stale: string[] = [];
  for (const stored of leftovers) {
    const address = addressOf(stored);
    const last = written[address];
    const entry = { name: last?.name ?? address, isRetracted: true };
    const resource = retracted(stored);
    if (isRetracted(stored)) {
      // The stamp tells later whose retraction this was. After an attempt that was cut short, only a person may know.
      const theirs = attempt.wasCutShort ? undefined : last?.stamp;
      written[address] = { ...entry, stamp: isUntouched(attempt, stored) ? contentDigestOf(stored) : theirs };
      continue;
    }
    const alike =
      last?.name && last.name !== address
        ? [gaps[last.name]]
        : Object.values(gaps).filter(({ type }) => type === stored.resourceType);
    const gap = alike.find((it) => it?.isUndecided);
    if (gap) {
      leaveOpen(attempt, keptForGap(address, gap), { field: sole(gap.fields) });
      continue;
    }
    if (!resource || policy.retract === false) {
      stale.push(address);
      continue;
    }
    const cause = `Somebody else has changed ${address}, and the record no longer gives it.`;
    const follows =
      isUntouched(attempt, stored) || overrules(attempt, cause, contentOf(stored), { resource: last?.name });
    if (follows === false) written[address] = { ...entry, stamp: last?.stamp };
    if (!follows) continue;
    const item = formerItem(stored, last?.name);
    attempt.writes.push({ item, address, stored, resource, change: 'retracted', account: () => entry });
  }
  if (stale.length > 0) leaveOpen(attempt, leftOnServer(stale));
}

function leftOnServer(stale: readonly string[]): Problem {
  const message = `The record no longer gives ${listSome(stale, 20)}, which an earlier version left on the server.`;
  const ways = unique(stale.map(typeIn)).map((type) => {
    const retraction = retractionOf(type);
    return retraction ? `set ${type}.${retraction.key} to ${retraction.value}` : `delete the ${type}`;
  });
  return { code: 'left-on-server', message, fix: `On the server, ${ways.join(', and ')}.` };
}
