import { sole } from '../../collections.js';
import type { Value, ValueObject } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import type { ExactResource } from '../resource.js';
import { addressOf, parseResource } from '../resource.js';
import type { SubmittedResource } from '../submission.js';
import { digest } from '../submission.js';
import type { Attempt, Placement } from './attempt.js';
import { leaveOpen, overrules } from './attempt.js';
import { elementsInGaps, keptForGap } from './gaps.js';
import { withLabel } from './label.js';
import { covers } from './merge.js';
import { isRetracted, withoutStatus } from './retraction.js';
import { checkPatient } from './same-patient.js';
import { contentDigestOf, contentOf, isDigestOf, isUnresolved, stampOf, versionOf } from './stamp.js';

/** The rules for a resource that a record gives whole. */

export const givenDigest = (json: string): string => digest([json], 12);

/** Whether nobody has changed the server's copy since fhirloom wrote it. */
export function isUntouched({ written, pending = [], outline, isInDoubt }: Attempt, stored: ExactResource): boolean {
  const last = written[addressOf(stored)];
  if (last?.version !== undefined && last.version === versionOf(stored)) return true;
  const [content, stamp] = [contentOf(stored), stampOf(stored)];
  if (isDigestOf(last?.stamp, content)) return true;
  // The log's digest is the exact one, unless a write has gone unlogged.
  const unlogged = stamp === undefined ? pending : last?.stamp && isUnresolved(stamp) && !isInDoubt ? [] : [stamp];
  if (unlogged.some((it) => isDigestOf(it, content))) return true;
  if (stamp !== undefined || last?.stamp !== undefined) return false;
  // With neither stamp nor log, only what the template cannot have written shows another hand.
  const { resourceType, ...elements } = content;
  const possible = outline.elements[textOf(resourceType)];
  return !isRetracted(stored) && (!possible || Object.keys(elements).every((key) => possible.includes(key)));
}

/** A server may drop `meta`, so that counts only where the log shows that the record gives it otherwise than before. */
function saysTheSame(stored: ExactResource, wanted: ExactResource, isChanged: boolean): boolean {
  const heading = ({ text, meta }: ExactResource): Value => ({ text, meta: { ...(meta as ValueObject), source: '' } });
  return (
    contentDigestOf(stored) === contentDigestOf(wanted) && (!isChanged || covers(heading(stored), heading(wanted)))
  );
}

/** Whether the record says anything that it did not say when it was last written. */
function hasNews(
  { written, isFromFormat1 }: Attempt,
  stored: ExactResource,
  wanted: ExactResource,
  given: string,
): boolean {
  const last = written[addressOf(stored)];
  const stamp = stampOf(stored) ?? last?.stamp;
  if (last?.given === given && last.stamp === stamp) return false;
  if (stamp !== undefined) return !isDigestOf(stamp, contentOf(wanted));
  // Otherwise the retraction may be ours, from before the log was lost.
  const isTheirs = isRetracted(stored) && !last && isFromFormat1;
  return !covers(stored, contentOf(isTheirs ? withoutStatus(wanted) : wanted));
}

/** The resource with the server's values in the elements whose columns the source lacks. */
function acrossGaps(
  attempt: Attempt,
  { name }: SubmittedResource,
  wanted: ExactResource,
  stored: ExactResource,
): ExactResource {
  const gap = attempt.gaps?.[name];
  const keys = elementsInGaps(gap, stored, wanted);
  if (!gap || keys.length === 0 || isRetracted(stored)) return wanted;
  leaveOpen(attempt, keptForGap(addressOf(stored), gap), { resource: name, field: sole(gap.fields) });
  return { ...wanted, ...Object.fromEntries(keys.map((key) => [key, stored[key]])) };
}

/** Writes a resource if the record has changed it, and unless somebody else has. */
export async function planReplacement(attempt: Attempt, placement: Placement, json: string): Promise<void> {
  const { item, address, isNew } = placement;
  const last = address === undefined ? undefined : attempt.written[address];
  const given = givenDigest(json);
  if (last?.given === given && !attempt.isInDoubt) return;

  const stored = placement.stored ?? (isNew || !address ? undefined : await attempt.view.read(address));
  const whole = withLabel(parseResource(json), placement.label);
  if (stored) await checkPatient(attempt, item, stored, whole);
  const wanted = stored ? acrossGaps(attempt, item, whole, stored) : whole;
  const entry = { name: item.isOwn ? item.name : undefined, given: wanted === whole ? given : undefined };
  const place = { resource: item.name };

  if (address && stored && saysTheSame(stored, wanted, last ? last.given !== given : attempt.isFromFormat1 === true)) {
    const stamp = stampOf(stored) ?? contentDigestOf(stored);
    attempt.written[address] = { ...entry, version: versionOf(stored), stamp };
    return;
  }
  if (address && (stored ? !isUntouched(attempt, stored) : last?.stamp !== undefined)) {
    const cause = `Somebody else has ${stored ? 'changed' : 'deleted'} ${address}, and the record now says otherwise.`;
    const isNews = stored ? hasNews(attempt, stored, wanted, given) : last?.given !== given;
    const follows = isNews && overrules(attempt, cause, [stored && contentOf(stored), wanted], place);
    if (follows === false) attempt.written[address] = { ...entry, stamp: (stored && stampOf(stored)) ?? last?.stamp };
    if (!follows) return;
  }
  // Labels such as security tags are others' to give.
  const meta = stored?.meta ? { ...(stored.meta as ValueObject), ...(wanted.meta as ValueObject) } : wanted.meta;
  attempt.writes.push({
    ...placement,
    stored,
    change: stored ? 'updated' : 'created',
    resource: { ...wanted, meta },
    account: (resolve) => ({ ...entry, given: entry.given && givenDigest(resolve(json)) }),
  });
}
