import { groupBy } from '../../collections.js';
import { resolvePath, splitPath } from '../../fhir/paths.js';
import { warning } from '../../finding.js';
import type { Value } from '../../input/value.js';
import { isList, listOf } from '../../input/value.js';
import type { ExactResource } from '../resource.js';
import { addressOf, isFrom, parseResource } from '../resource.js';
import type { Attempt, Placement } from './attempt.js';
import { overrules } from './attempt.js';
import type { Write } from './commit.js';
import { elementsInGaps } from './gaps.js';
import { withLabel } from './label.js';
import { mergeResources, saysAbsent } from './merge.js';
import type { Authorship, ElementValue } from './stamp.js';
import {
  formatAuthorship,
  isWithdrawn,
  knownAs,
  readAuthorship,
  recordMark,
  stampOf,
  templateMark,
  valuesOf,
  versionOf,
} from './stamp.js';

/** The rules for a resource that many records, and other systems, add to: a Patient or an episode. */

const isAbsence = ({ value }: ElementValue): boolean => saysAbsent(value);

/** Who wrote each value. A copy with no stamp that this record created, and that nobody has updated, is all its own. */
export function authorsOf({ written, outline, key, trail }: Attempt, stored: ExactResource): Authorship {
  const stamp = stampOf(stored) ?? written[addressOf(stored)]?.stamp;
  if (stamp !== undefined || versionOf(stored) !== '1' || !isFrom(stored, trail)) return readAuthorship(stamp);
  return new Map(valuesOf(stored).map(({ digest }) => [digest, recordMark(outline.name, key)]));
}

/** The resource with some of its values replaced, each in its place, by those that it lacks. */
function withReplaced(
  stored: ExactResource,
  outdated: readonly ElementValue[],
  fresh: readonly ElementValue[],
): ExactResource {
  const result: Record<string, Value> = { ...stored };
  for (const [key, values] of groupBy(outdated, (it) => it.key)) {
    const successors = fresh.filter((it) => it.key === key).map(({ value }) => value);
    const list = listOf(stored[key]).flatMap((value) =>
      values.some((it) => it.value === value) ? successors.splice(0, 1) : [value],
    );
    if (list.length === 0) delete result[key];
    else result[key] = isList(stored[key]) ? list : list[0];
  }
  return result;
}

function resourceOf(like: ExactResource, values: readonly ElementValue[]): ExactResource {
  const elements = [...groupBy(values, ({ key }) => key)].map(([key, own]) => [
    key,
    isList(like[key]) ? own.map(({ value }) => value) : own[0].value,
  ]);
  return { resourceType: like.resourceType, ...Object.fromEntries(elements) };
}

/** A choice such as `deceased[x]` is one element under several keys. */
const elementAt = (type: string, key: string): unknown => resolvePath(type, key).value?.[0]?.element ?? key;

/** Adds what the server's copy lacks, and corrects what this record put there. What others wrote stays. */
export function planMerge(attempt: Attempt, placement: Placement, json: string): void {
  const { item, address = '', stored, label } = placement;
  const author = recordMark(attempt.outline.name, attempt.key);
  const digestsIn = (text: string): string[] => valuesOf(parseResource(text)).map(({ digest }) => digest);
  const wanted = parseResource(json);
  if (!stored || isWithdrawn(stored, attempt.written[address]?.stamp)) {
    const stamp = formatAuthorship(new Map(valuesOf(wanted).map(({ digest }) => [digest, author])));
    const account: Write['account'] = (resolve) => ({ values: digestsIn(resolve(json)) });
    const change = stored ? 'updated' : 'created';
    attempt.writes.push({ ...placement, change, resource: withLabel(wanted, label), stamp, account });
    return;
  }

  const last = attempt.written[address];
  const [authors, gave] = [authorsOf(attempt, stored), new Set(last?.values)];
  const [ours, theirs] = [valuesOf(wanted), valuesOf(stored)];
  const lacks = (values: readonly ElementValue[], { digest }: ElementValue): boolean =>
    !values.some((other) => other.digest === digest);
  // A blank erases nothing, since another record may give the value.
  const unread = elementsInGaps(attempt.gaps?.[item.name], stored, wanted);
  const filled = ours.filter((it) => !isAbsence(it) && !unread.includes(it.key));
  const outdated = theirs.filter((held) => {
    const known = knownAs(held, authors);
    const isOurs = known !== undefined && (authors.get(known) === author || gave.has(held.digest));
    const isRestated = filled.some(({ key }) => elementAt(item.type, key) === elementAt(item.type, held.key));
    return isOurs && isRestated && lacks(ours, held);
  });
  // A value that was sent before, and is not there, was taken out on purpose.
  const fresh = ours.filter(
    (it) => lacks(theirs, it) && !knownAs(it, authors) && (!gave.has(it.digest) || outdated.length > 0),
  );
  const base = withReplaced(stored, outdated, fresh);
  const additions = resourceOf(wanted, fresh);
  const merge = mergeResources(base, additions);
  let merged = merge.merged ?? base;

  let isSettled = true;
  for (const path of merge.conflicts) {
    const [key = path] = splitPath(path);
    const rivals = theirs.filter((it) => elementAt(item.type, it.key) === elementAt(item.type, key));
    const place = { resource: item.name, path: key };
    // It is a conflict when the record corrects itself, and somebody else has been there too.
    if (gave.size > 0 && !isList(wanted[key]) && !rivals.some((it) => knownAs(it, authors))) {
      const cause = `Somebody else has given ${address} its ${key}, and the record now says otherwise.`;
      const follows = overrules(attempt, cause, [stored[key], wanted[key]], place);
      if (follows) merged = { ...withReplaced(merged, rivals, []), [key]: wanted[key] };
      isSettled &&= follows !== undefined;
    } else {
      const fix = 'If the record is right, correct it on the server.';
      const problem = { code: 'server-value-kept', message: `${address} holds another value, which stays.`, fix };
      attempt.findings.push(warning(problem, place));
    }
  }

  const values = (text: string): string[] | undefined => (isSettled ? digestsIn(text) : last?.values);
  const result = valuesOf(merged);
  const [added, dropped] = [result.filter((it) => lacks(theirs, it)), theirs.filter((it) => lacks(result, it))];
  if (added.length + dropped.length === 0) {
    attempt.written[address] = { ...last, values: values(json) };
    return;
  }
  for (const value of added) {
    const isAllOurs = dropped.every((it) => it.key !== value.key || knownAs(it, authors));
    // A value that is made of two records' parts is neither's to correct.
    if (!lacks(ours, value)) authors.set(value.digest, author);
    else if (isAllOurs) authors.set(value.digest, templateMark(attempt.outline.name));
  }
  for (const value of dropped) authors.delete(knownAs(value, authors) ?? '');
  attempt.writes.push({
    ...placement,
    change: 'updated',
    resource: merged,
    stamp: formatAuthorship(authors),
    account: (resolve) => ({ values: values(resolve(json)) }),
  });
}
