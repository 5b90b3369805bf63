import { resolvePath } from '../../fhir/paths.js';
import { isList, isObject, textOf, type Value } from '../../input/value.js';
import { ownScheme } from '../../targets/national/countries.js';
import { type ExactResource, textsAt } from '../resource.js';

const DATA_ABSENT = 'http://hl7.org/fhir/StructureDefinition/data-absent-reason';

/** An episode may move on along these. A status is a stage, so the next one erases nothing. */
const EPISODE_STAGES = ['planned', 'waitlist', 'active', 'finished'];

export interface ResourceMerge {
  /** Absent when the record adds nothing. */
  merged?: ExactResource;
  /** The elements in which the record disagrees with the server, whose value stays. */
  conflicts: string[];
}

/** Whether `whole` says all that `part` says. */
export function covers(whole: Value, part: Value): boolean {
  if (isList(part)) return isList(whole) && part.every((item) => whole.some((other) => covers(other, item)));
  if (!isObject(part)) return !isObject(whole) && !isList(whole) && textOf(whole) === textOf(part);
  return isObject(whole) && Object.entries(part).every(([key, inner]) => covers(whole[key], inner));
}

/** Both in one, or nothing where they disagree. Half of each of two references or concepts would be neither. */
function combine(theirs: Value, ours: Value): Value {
  if (theirs === undefined) return ours;
  if (covers(theirs, ours)) return theirs;
  if (covers(ours, theirs)) return ours;
  if (!isObject(theirs) || !isObject(ours)) return undefined;
  const members = Object.entries(ours).map(([key, inner]) => [key, combine(theirs[key], inner)] as const);
  return members.some(([, inner]) => inner === undefined) ? undefined : { ...theirs, ...Object.fromEntries(members) };
}

/** What two items of a list share when they are about one thing. A person has one national identifier, and may have several cards. */
function topicOf(key: string, item: Value): string | undefined {
  if (!isObject(item)) return undefined;
  if (key === 'extension') return textOf(item.url);
  if (key === 'telecom') return textOf(item.value);
  if (key !== 'identifier') return undefined;
  return ownScheme(item.system)?.system ?? `${textOf(item.system)}|${textOf(item.value)}`;
}

function extend(key: string, theirs: readonly Value[], ours: readonly Value[], conflicts: string[]): Value[] {
  const list = [...theirs];
  for (const [position, item] of ours.entries()) {
    if (list.some((other) => covers(other, item))) continue;
    const topic = topicOf(key, item);
    const at = theirs.findIndex((other) => (topic ? topicOf(key, other) === topic : covers(item, other)));
    const both = at < 0 ? item : combine(list[at], item);
    if (both === undefined) conflicts.push(`${key}.${position}`);
    else list[at < 0 ? list.length : at] = both;
  }
  return list;
}

/** The key under which the server holds the same element: for a choice such as `deceased[x]`, that may be another. */
function counterpart(theirs: ExactResource, key: string): string | undefined {
  if (theirs[key] !== undefined) return key;
  const elementOf = (name: string): unknown => resolvePath(textOf(theirs.resourceType), name).value?.[0]?.element;
  const element = key.startsWith('_') ? undefined : elementOf(key);
  return element ? Object.keys(theirs).find((name) => !name.startsWith('_') && elementOf(name) === element) : undefined;
}

export function saysAbsent(value: Value): boolean {
  const urls = textsAt(value, 'extension.url');
  return urls.length > 0 && urls.every((url) => url === DATA_ABSENT);
}

/** Adds to the server's resource what it lacks. No value that it holds is changed or removed. */
export function mergeResources(theirs: ExactResource, ours: ExactResource): ResourceMerge {
  const merged: Record<string, Value> = { ...theirs };
  const conflicts: string[] = [];
  for (const [key, value] of Object.entries(ours)) {
    if (key === 'id' || key === 'meta') continue;
    const isAbsence = saysAbsent(value) || (isList(value) && value.every(saysAbsent));
    if (isAbsence && counterpart(theirs, key.replace(/^_/, ''))) continue;
    const held = counterpart(theirs, key);
    const old = theirs[key];
    if (held === undefined) {
      merged[key] = value;
      if (saysAbsent(theirs[`_${key}`])) delete merged[`_${key}`];
    } else if (isList(old) && isList(value)) merged[key] = extend(key, old, value, conflicts);
    else if (key === 'status' && ours.resourceType === 'EpisodeOfCare' && [old, value].every(isStage)) {
      merged[key] = EPISODE_STAGES.findLast((stage) => stage === old || stage === value);
    } else {
      const both = held === key ? combine(old, value) : undefined;
      if (both === undefined) conflicts.push(key);
      else merged[key] = both;
    }
  }
  return { merged: covers(theirs, merged) ? undefined : merged, conflicts };
}

const isStage = (status: Value): boolean => EPISODE_STAGES.includes(textOf(status));
