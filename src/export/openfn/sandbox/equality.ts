import { isJson } from '../../../fhir/check/item.js';

const hasMembers = (value: unknown): value is object => isJson(value) || Array.isArray(value);

/** Stands in for that of `node:util`, on parsed JSON. */
export function isDeepStrictEqual(a: unknown, b: unknown): boolean {
  if (!hasMembers(a) || !hasMembers(b)) return a === b;
  const [ours, theirs] = [Object.entries(a), new Map(Object.entries(b))];
  const isAlike = Array.isArray(a) === Array.isArray(b) && ours.length === theirs.size;
  return isAlike && ours.every(([key, value]) => isDeepStrictEqual(value, theirs.get(key)));
}
