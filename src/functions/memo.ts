import type { Value } from '../input/value.js';

const MOST_KEPT = 1000;
const LONGEST_KEPT = 200;

/**
 * Reads each answer once, since a form's answers repeat: "Tidak" a hundred times in one record, the NIK in each of its
 * resources. `read` must depend on nothing else, and nobody may change its result. What is kept stays small.
 */
export function memoised<T extends object | boolean>(read: (answer: Value) => T): (answer: Value) => T {
  const kept = new Map<Value, T>();
  return (answer) => {
    let reading = kept.get(answer);
    if (reading !== undefined) return reading;
    reading = read(answer);
    // A list or an object may change.
    if (typeof answer === 'object' || String(answer).length > LONGEST_KEPT) return reading;
    if (kept.size >= MOST_KEPT) kept.clear();
    kept.set(answer, reading);
    return reading;
  };
}
