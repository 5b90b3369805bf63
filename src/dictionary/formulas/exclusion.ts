import { isDeepStrictEqual } from 'node:util';
import { remember } from '../../collections.js';
import type { Value } from '../../input/value.js';
import type { Formula, WrittenFormula } from './formula.js';
import { call, evaluateFormula, partsOf } from './formula.js';

const MOST_TRIALS = 5000;
const OTHER_ANSWER = '\u0001other';

/**
 * Whether no record can meet both conditions. Where a field is only compared with constants, a few answers stand for
 * all: each constant, a number on either side of it, a blank and any other. Anything more is not taken to be proven.
 */
export function areExclusive(a: WrittenFormula | undefined, b: WrittenFormula | undefined): boolean {
  if (!a || !b) return false;
  if (denies(a.formula, b.formula) || denies(b.formula, a.formula)) return true;
  const answers = new Map<string, Set<Value>>();
  for (const part of [a, b].flatMap(({ formula }) => partsOf(formula))) {
    if (!('call' in part) || ['allHold', 'anyHolds', 'noneHolds'].includes(part.call)) continue;
    const [subject, other] = part.inputs.filter((input) => 'field' in input);
    const constant = part.inputs.findLast((input, at) => 'constant' in input && (part.call !== 'compare' || at !== 1));
    if (!subject || other || !constant || !('constant' in constant) || !['compare', 'isSelected'].includes(part.call))
      return false;
    const known = remember(answers, subject.field, () => new Set<Value>(['', OTHER_ANSWER]));
    const isOrder = part.call === 'compare' && !/^!?=$/.test(JSON.stringify(part.inputs[1]).replace(/[^<>=!]/g, ''));
    const number = Number(constant.constant);
    if (isOrder && Number.isNaN(number)) return false;
    // Several choices may be selected at once.
    const together =
      part.call === 'isSelected' ? [...known].map((answer) => `${answer} ${constant.constant}`.trim()) : [];
    for (const answer of [constant.constant, ...together, ...(isOrder ? [number - 1e-6, number + 1e-6] : [])])
      known.add(answer);
    if (known.size > MOST_TRIALS) return false;
  }
  if ([...answers.values()].reduce((product, { size }) => product * size, 1) > MOST_TRIALS) return false;
  const records = [...answers].reduce(
    (partial, [field, values]) =>
      partial.flatMap((record) => [...values].map((value) => new Map(record).set(field, value))),
    [new Map<string, Value>()],
  );
  return !records.some((record) =>
    [a, b].every(({ formula }) => evaluateFormula(formula, (field) => record.get(field))),
  );
}

const denies = (a: Formula, b: Formula): boolean => isDeepStrictEqual(a, call('noneHolds', b));
