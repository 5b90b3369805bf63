import type { Value } from '../input/value.js';

const LONGEST_KEPT = 200;
const MOST_KEPT = 64;

/** Whether an answer may be the key of a cache. A list or an object may change, and a long text seldom comes again. */
export function isWorthKeeping(answer: Value): boolean {
  return typeof answer === 'string' ? answer.length <= LONGEST_KEPT : typeof answer !== 'object' || answer === null;
}

/**
 * Reads each answer once, since a form's answers repeat: "Tidak" a hundred times in one record, the NIK in each of its
 * resources. `read` must depend on nothing else, and nobody may change its result. What is kept stays small.
 */
export function memoised<T extends object | boolean | number | string>(
  read: (answer: Value) => T,
): (answer: Value) => T {
  let kept = new Map<Value, T>();
  let lastAnswer: Value;
  let last: T | undefined;
  return (answer) => {
    if (answer === lastAnswer && last !== undefined) return last;
    let reading = kept.get(answer);
    if (reading === undefined) {
      reading = read(answer);
      if (!isWorthKeeping(answer)) return reading;
      // A new, small map dies young, with the dates and names in it. A cleared one would move them to the old heap.
      if (kept.size >= MOST_KEPT) kept = new Map();
      kept.set(answer, reading);
    }
    lastAnswer = answer;
    last = reading;
    return reading;
  };
}
