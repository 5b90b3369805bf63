import { groupBy } from '../../collections.js';
import { resolvePath, splitPath } from '../../fhir/paths.js';
import { warning } from '../../finding.js';
import type { Value } from '../../input/value.js';
import { isList, listOf } from '../../input/value.js';
import type { ExactResource } from '../resource.js';
import { addressOf, isFrom, parseResource } from '../resource.js';
import type { SubmittedResource } from '../submission.js';
import type { Attempt, Placement } from './attempt.js';
import { overrules } from './attempt.js';
import type { Write } from './commit.js';
import { elementsInGaps } from './gaps.js';
import { withLabel } from './label.js';
import { mergeResources, saysAbsent } from './merge.js';
import { checkPatient } from './same-patient.js';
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

const markOf = ({ outline, key }: Attempt): string => recordMark(outline.name, key);

const allBy = (attempt: Attempt, resource: ExactResource): Authorship =>
  new Map(valuesOf(resource).map(({ digest }) => [digest, markOf(attempt)]));

/** Who wrote each value. A copy with no stamp that this record created, and that nobody has updated, is all its own. */
export function authorsOf(attempt: Attempt, stored: ExactResource): Authorship {
  const stamp = stampOf(stored) ?? attempt.written[addressOf(stored)]?.stamp;
  const isAsCreated = stamp === undefined && versionOf(stored) === '1' && isFrom(stored, attempt.trail);
  return isAsCreated ? allBy(attempt, stored) : readAuthorship(stamp);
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

const isAmong = (values: readonly ElementValue[], { digest }: ElementValue): boolean =>
  values.some((other) => other.digest === digest);

const digestsIn = (json: string): string[] => valuesOf(parseResource(json)).map(({ digest }) => digest);

/** One record's say in a shared resource that the server has. */
class Contribution {
  readonly #authors: Authorship;
  /** The digests of what the record gave when it was last sent. */
  readonly #gave: ReadonlySet<string>;
  readonly #ours: ElementValue[];
  readonly #theirs: ElementValue[];
  /** False while a conflict waits for a person. */
  isSettled = true;

  constructor(
    private readonly attempt: Attempt,
    private readonly item: SubmittedResource,
    private readonly stored: ExactResource,
    private readonly wanted: ExactResource,
  ) {
    this.#authors = authorsOf(attempt, stored);
    this.#gave = new Set(attempt.written[addressOf(stored)]?.values);
    [this.#ours, this.#theirs] = [valuesOf(wanted), valuesOf(stored)];
  }

  /** The resource as it is to be, with its stamp. Nothing when it stays as it is. */
  result(): { resource: ExactResource; stamp: string } | undefined {
    const outdated = this.#outdated();
    // A value that was sent before, and is not there, was taken out on purpose.
    const wasSent = (value: ElementValue): boolean =>
      knownAs(value, this.#authors) !== undefined || (this.#gave.has(value.digest) && outdated.length === 0);
    const fresh = this.#ours.filter((value) => !isAmong(this.#theirs, value) && !wasSent(value));
    const corrected = withReplaced(this.stored, outdated, fresh);
    const { merged = corrected, conflicts } = mergeResources(corrected, resourceOf(this.wanted, fresh));
    const resource = conflicts.reduce((soFar, path) => this.#afterConflict(soFar, splitPath(path)[0] ?? path), merged);
    const stamp = this.#stampFor(valuesOf(resource));
    return stamp === undefined ? undefined : { resource, stamp };
  }

  #areOneElement(a: string, b: string): boolean {
    return elementAt(this.item.type, a) === elementAt(this.item.type, b);
  }

  /** What this record put there, and now gives otherwise. A blank erases nothing, since another record may give the value. */
  #outdated(): ElementValue[] {
    const { attempt, item, stored, wanted } = this;
    const unread = elementsInGaps(attempt.gaps?.[item.name], stored, wanted);
    const filled = this.#ours.filter(({ key, value }) => !saysAbsent(value) && !unread.includes(key));
    return this.#theirs.filter((held) => {
      const author = this.#authors.get(knownAs(held, this.#authors) ?? '');
      const isOurs = author === markOf(attempt) || (author !== undefined && this.#gave.has(held.digest));
      return isOurs && !isAmong(this.#ours, held) && filled.some(({ key }) => this.#areOneElement(key, held.key));
    });
  }

  /** The server's value stays. A person is asked only when the record corrects itself, and somebody else has been there too. */
  #afterConflict(resource: ExactResource, key: string): ExactResource {
    const { attempt, stored, wanted } = this;
    const rivals = this.#theirs.filter((held) => this.#areOneElement(held.key, key));
    const place = { resource: this.item.name, path: key };
    if (this.#gave.size === 0 || isList(wanted[key]) || rivals.some((held) => knownAs(held, this.#authors))) {
      const message = `${addressOf(stored)} holds another value, which stays.`;
      attempt.findings.push(
        warning(
          { code: 'server-value-kept', message, fix: 'If the record is right, correct it on the server.' },
          place,
        ),
      );
      return resource;
    }
    const cause = `Somebody else has given ${addressOf(stored)} its ${key}, and the record now says otherwise.`;
    const follows = overrules(attempt, cause, [stored[key], wanted[key]], place);
    this.isSettled &&= follows !== undefined;
    return follows ? { ...withReplaced(resource, rivals, []), [key]: wanted[key] } : resource;
  }

  #stampFor(values: readonly ElementValue[]): string | undefined {
    const added = values.filter((value) => !isAmong(this.#theirs, value));
    const dropped = this.#theirs.filter((value) => !isAmong(values, value));
    if (added.length + dropped.length === 0) return undefined;
    const authors = new Map(this.#authors);
    for (const value of dropped) authors.delete(knownAs(value, authors) ?? '');
    for (const value of added) {
      // A value that is made of two records' parts is the template's, and neither's to correct.
      const isOfRecords = dropped.every((part) => part.key !== value.key || knownAs(part, this.#authors));
      if (isAmong(this.#ours, value)) authors.set(value.digest, markOf(this.attempt));
      else if (isOfRecords) authors.set(value.digest, templateMark(this.attempt.outline.name));
    }
    return formatAuthorship(authors);
  }
}

/** Adds what the server's copy lacks, and corrects what this record put there. What others wrote stays. */
export async function planMerge(attempt: Attempt, placement: Placement, json: string): Promise<void> {
  const { item, address = '', stored, label } = placement;
  const last = attempt.written[address];
  const wanted = parseResource(json);
  if (!stored || isWithdrawn(stored, last?.stamp)) {
    attempt.writes.push({
      ...placement,
      change: stored ? 'updated' : 'created',
      resource: withLabel(wanted, label),
      stamp: formatAuthorship(allBy(attempt, wanted)),
      account: (resolve) => ({ values: digestsIn(resolve(json)) }),
    });
    return;
  }

  await checkPatient(attempt, item, stored, wanted);
  const contribution = new Contribution(attempt, item, stored, wanted);
  const result = contribution.result();
  const account: Write['account'] = (resolve) => ({
    values: contribution.isSettled ? digestsIn(resolve(json)) : last?.values,
  });
  if (result) attempt.writes.push({ ...placement, ...result, change: 'updated', account });
  else attempt.written[address] = { ...last, ...account((text) => text) };
}
