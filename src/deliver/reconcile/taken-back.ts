import { resolvePath } from '../../fhir/paths.js';
import type { Place } from '../../finding.js';
import type { Attempt } from './attempt.js';
import { answerTo, leaveOpen } from './attempt.js';
import type { ElementValue } from './stamp.js';

/** The rules for a value that a record gave to a shared resource, and no longer gives. */

/** A choice such as `deceased[x]` is one element under several keys. */
export function areOneElement(type: string, a: string, b: string): boolean {
  const elementAt = (key: string): unknown => resolvePath(type, key).value?.[0]?.element ?? key;
  return a === b || elementAt(a) === elementAt(b);
}

export interface TakenBack {
  type: string;
  address: string;
  held: ElementValue;
  /** The digests of all values that the server's copy has. */
  stored: ReadonlySet<string>;
  /** The marks of those who have written to it, and of the one who wrote this value. */
  authors: readonly string[];
  author: string | undefined;
  /** Whether the log reaches back to when the record gave it. */
  isLogged: boolean;
  place: Place;
}

/** Why it is not known that the value is this record's alone. */
function doubtAbout(
  { type, address, held, stored, authors, author, isLogged }: TakenBack,
  { isComplete, templates, given }: NonNullable<Attempt['others']>,
): string | undefined {
  const { values = {}, hasUnknown } = given[address] ?? {};
  if (author === undefined) return 'nothing shows who wrote it there';
  if (hasUnknown || !(isLogged || isComplete)) return 'the log does not show whether another record gives it';
  if (authors.some((mark) => !templates.some((known) => mark.startsWith(known))))
    return 'a template whose log is not at hand may give it too';
  const isRivalled = Object.entries(values).some(
    ([digest, key]) => !stored.has(digest) && areOneElement(type, key, held.key),
  );
  return isRivalled ? 'another record gives a part of it, or another value' : undefined;
}

/** A value goes unless another record gives it. Where that is not known, it stays and every run asks. */
export function fateOf(attempt: Attempt, value: TakenBack): 'goes' | 'stays' | 'open' {
  const { address, held, place } = value;
  if (!attempt.others) {
    attempt.waitsForOthers = true;
    return 'stays';
  }
  if (attempt.others.given[address]?.values[held.digest] !== undefined) return 'stays';
  const doubt = doubtAbout(value, attempt.others);
  if (!doubt) return 'goes';
  const message = `The record no longer gives the ${held.key} that ${address} has. It stays, since ${doubt}.`;
  return askAbout(attempt, value, (fix) => leaveOpen(attempt, { code: 'value-taken-back', message, fix }, place));
}

/** What a person has said of the value. While nobody has, `report` is told how to. */
export function askAbout(
  attempt: Attempt,
  { address, held }: Pick<TakenBack, 'address' | 'held'>,
  report: (fix: string) => void,
): 'goes' | 'stays' | 'open' {
  const { caseId, side } = answerTo(attempt, [address, held.digest]);
  if (side) return side === 'source' ? 'goes' : 'stays';
  report(`Run again with --settle ${caseId}=source to remove it, or --settle ${caseId}=server to keep it.`);
  return 'open';
}
