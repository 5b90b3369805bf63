import { groupBy } from '../../collections.js';
import { splitPath } from '../../fhir/paths.js';
import { warning } from '../../finding.js';
import type { Value } from '../../input/value.js';
import { isList, listOf } from '../../input/value.js';
import type { ExactResource } from '../resource.js';
import { addressOf, formatResource, isFrom, parseResource, typeIn } from '../resource.js';
import type { LastWrite, Share } from '../submission.js';
import type { Attempt, Placement } from './attempt.js';
import { leaveOpen, overrules } from './attempt.js';
import type { ColumnGaps } from './gaps.js';
import { elementsInGaps, keptForGap } from './gaps.js';
import { isLabel, withLabel } from './label.js';
import { formerItem } from './leftovers.js';
import { mergeResources, saysAbsent } from './merge.js';
import { isRetracted } from './retraction.js';
import { checkPatient } from './same-patient.js';
import type { Authorship, ElementValue } from './stamp.js';
import {
  formatAuthorship,
  isJoint,
  isWithdrawn,
  knownAs,
  readAuthorship,
  recordMark,
  stampOf,
  templateMark,
  valuesOf,
  versionOf,
} from './stamp.js';
import { areOneElement, askAbout, fateOf } from './taken-back.js';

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

const isAmong = (values: readonly ElementValue[], { digest }: ElementValue): boolean =>
  values.some((other) => other.digest === digest);

const shareOf = (values: readonly ElementValue[]): Required<Share> => ({
  values: values.map(({ digest }) => digest),
  elements: values.map(({ key, value }) => (saysAbsent(value) ? '' : key)),
});

/** One record's say in a shared resource that the server has. */
class Contribution {
  readonly #address: string;
  readonly #last: LastWrite;
  readonly #authors: Authorship;
  /** The digests of what the record gave when it was last sent. */
  readonly #gave: ReadonlySet<string>;
  readonly #ours: ElementValue[];
  readonly #theirs: ElementValue[];
  /** What it gave, and of which this export says nothing. */
  readonly #unread: ElementValue[] = [];
  readonly #inDoubt: string[] = [];
  /** False while a conflict waits for a person. */
  #isSettled = true;

  constructor(
    private readonly attempt: Attempt,
    private readonly placement: Placement,
    private readonly stored: ExactResource,
    private readonly wanted: ExactResource,
  ) {
    this.#address = addressOf(stored);
    this.#last = attempt.written[this.#address] ?? {};
    this.#authors = authorsOf(attempt, stored);
    this.#gave = new Set(this.#last.values);
    [this.#ours, this.#theirs] = [valuesOf(wanted), valuesOf(stored)];
  }

  /** Adds the write, if the resource is to change. */
  plan(): void {
    const { attempt, placement } = this;
    const result = this.#result();
    attempt.shares[this.#address] = shareOf([...this.#ours, ...this.#unread]);
    if (result) attempt.writes.push({ ...placement, ...result, change: 'updated', account: (to) => this.#account(to) });
    else attempt.written[this.#address] = { ...this.#last, ...this.#account() };
  }

  #account(resolve?: (json: string) => string): LastWrite {
    const ours = resolve ? valuesOf(parseResource(resolve(formatResource(this.wanted)))) : this.#ours;
    const { values, elements } = this.#isSettled ? shareOf([...ours, ...this.#unread]) : this.#last;
    return { values, elements, takenBack: this.#inDoubt.length > 0 ? this.#inDoubt : undefined };
  }

  /** The resource as it is to be, with its stamp. Nothing when it stays as it is. */
  #result(): { resource: ExactResource; stamp: string } | undefined {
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
    return areOneElement(this.placement.item.type, a, b);
  }

  #authorOf(held: ElementValue): string | undefined {
    return this.#authors.get(knownAs(held, this.#authors) ?? '');
  }

  /** What this record put there, and now gives otherwise or not at all. */
  #outdated(): ElementValue[] {
    const { attempt, placement, stored, wanted } = this;
    const gap = attempt.gaps?.[placement.item.name];
    const unread = elementsInGaps(gap, stored, wanted);
    const news = this.#ours.filter(
      (it) => !saysAbsent(it.value) && !unread.includes(it.key) && !isAmong(this.#theirs, it),
    );
    return this.#theirs.filter((held) => {
      if (isAmong(this.#ours, held)) return false;
      const author = this.#authorOf(held);
      if (news.some(({ key }) => this.#areOneElement(key, held.key)))
        return author === markOf(attempt) || (author !== undefined && this.#gave.has(held.digest));
      if (!this.#wasGiven(held, author)) return false;
      return gap && unread.includes(held.key) ? this.#goesDespite(gap, held) : this.#goes(held, author);
    });
  }

  /** Whether the record gave a value, or a part of it, that fhirloom may have written. */
  #wasGiven({ key, value, digest }: ElementValue, author: string | undefined): boolean {
    const { attempt, placement, stored } = this;
    const { values, elements = [], takenBack } = this.#last;
    if (saysAbsent(value) || isLabel(value) || placement.leaves?.includes(key)) return false;
    if (takenBack?.includes(digest)) return true;
    // The log may be lost, or lack a write whose outcome was never known.
    const isPossible = attempt.outline.elements[placement.item.type]?.includes(key);
    if ((!values || attempt.wasCutShort) && author === markOf(attempt) && isPossible) return true;
    if (!values) return false;
    if (this.#gave.has(digest)) return author !== undefined || stampOf(stored) === undefined;
    const isLost = (part: string): boolean => ![...this.#ours, ...this.#theirs].some((it) => it.digest === part);
    return author !== undefined && isJoint(author) && values.some((part, at) => elements[at] === key && isLost(part));
  }

  #goes(held: ElementValue, author: string | undefined): boolean {
    const { type, name } = this.placement.item;
    const fate = fateOf(this.attempt, {
      type,
      address: this.#address,
      held,
      stored: new Set(this.#theirs.map(({ digest }) => digest)),
      authors: [...this.#authors.values()],
      author,
      isLogged: this.#last.values !== undefined && !this.#last.takenBack?.includes(held.digest),
      place: { resource: name, path: held.key },
    });
    if (fate === 'open') this.#inDoubt.push(held.digest);
    return fate === 'goes';
  }

  /** A column that the export lacks takes nothing back, unless a person says so. */
  #goesDespite(gap: ColumnGaps[string], held: ElementValue): boolean {
    const problem = keptForGap(this.#address, gap);
    const place = { resource: this.placement.item.name, path: held.key };
    const fate = askAbout(this.attempt, { address: this.#address, held }, (fix) =>
      leaveOpen(this.attempt, { ...problem, fix: `${problem.fix} ${fix}` }, place),
    );
    if (fate === 'open') this.#unread.push(held);
    return fate === 'goes';
  }

  /** The server's value stays. A person is asked only when the record corrects itself, and somebody else has been there too. */
  #afterConflict(resource: ExactResource, key: string): ExactResource {
    const { attempt, stored, wanted } = this;
    const rivals = this.#theirs.filter((held) => this.#areOneElement(held.key, key));
    const place = { resource: this.placement.item.name, path: key };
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
    this.#isSettled &&= follows !== undefined;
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

/** Adds what the server's copy lacks, and corrects or removes what this record put there. What others wrote stays. */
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
      account: (resolve) => shareOf(valuesOf(parseResource(resolve(json)))),
    });
    return;
  }

  await checkPatient(attempt, item, stored, wanted);
  new Contribution(attempt, placement, stored, wanted).plan();
}

/** Who a Patient is. That stays for as long as she does, since others find her by it. */
const IDENTITY = ['identifier', 'name', 'birthDate', 'gender'];

/** Takes back what the record gave to a Patient whom it has let go of, and who stays for the sake of others. */
export async function planDepartures(attempt: Attempt, current: ReadonlySet<string | undefined>): Promise<void> {
  for (const [address, { elements = [], takenBack }] of Object.entries(attempt.written)) {
    if (typeIn(address) !== 'Patient' || current.has(address)) continue;
    const hasGiven = takenBack !== undefined || elements.some((key) => key !== '' && !IDENTITY.includes(key));
    const stored =
      hasGiven && !attempt.writes.some((it) => it.address === address) && (await attempt.view.read(address));
    if (!stored || isRetracted(stored)) continue;
    const placement: Placement = { item: formerItem(stored), use: 'merge', address, stored, leaves: IDENTITY };
    new Contribution(attempt, placement, stored, { resourceType: 'Patient' }).plan();
  }
}
