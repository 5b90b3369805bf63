import { type Place, rejectInput } from '../../finding.js';
import { parseIfExact, parseJson } from '../../input/json.js';
import { isNumeric } from '../../input/value.js';

const written = new WeakMap<object, Map<string, string>>();

/** Parses to plain JSON, but refuses a repeated key and remembers a number such as `1.0`, which is no FHIR integer. */
export function parseResource(text: string, place: Place = {}): unknown {
  const exact = parseIfExact(text);
  if (exact !== undefined) return exact;
  const json = { root: parseJson(text, place) };
  rejectRepeatedKey(text, place);
  const pending: object[] = [json];
  for (let holder = pending.pop(); holder; holder = pending.pop()) {
    for (const [key, value] of Object.entries(holder)) {
      if (typeof value !== 'object' || value === null) continue;
      if (isNumeric(value)) {
        written.set(holder, (written.get(holder) ?? new Map()).set(key, String(value)));
        Object.assign(holder, { [key]: Number(String(value)) });
      } else {
        pending.push(value);
      }
    }
  }
  return json.root;
}

/** The parser lets a key be repeated with the same value, and FHIR does not. `text` is valid JSON. */
function rejectRepeatedKey(text: string, place: Place): void {
  const open: Set<string>[] = [];
  for (const { 0: token, 1: key, 2: colon, index } of text.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g)) {
    if (token === '{') open.push(new Set());
    if (token === '}') open.pop();
    if (key === undefined || colon === undefined) continue;
    if (open.at(-1)?.has(key)) {
      const row = (place.row ?? 1) + text.slice(0, index).split('\n').length - 1;
      rejectInput({ code: 'invalid-json', message: `The key ${key} is repeated.` }, { ...place, row });
    }
    open.at(-1)?.add(key);
  }
}

/** How a number was written, when that is not how JavaScript would write it. */
export const digitsAt = (holder: object | undefined, key: string): string | undefined =>
  holder && written.get(holder)?.get(key);
