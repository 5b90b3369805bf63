import { groupBy } from '../../collections.js';
import type { Problem } from '../../finding.js';
import type { Scope } from '../evaluation.js';
import type { AmountProbe } from './amounts.js';
import { patientOf } from './probe.js';

export type PressurePair = readonly [systolic: AmountProbe, diastolic: AmountProbe];

/** Two pressures are one reading when they share their Observation or their field, or else in their order within a visit. */
export function pairPressures(amounts: readonly AmountProbe[]): PressurePair[] {
  const visitOf = ({ number: { resource } }: AmountProbe): string =>
    `${patientOf(resource)?.index} ${resource.assignments.find(({ target }) => target?.type === 'Encounter')?.target?.index} ${resource.repeat}`;
  const ways = [
    ({ number }: AmountProbe): unknown => number.resource,
    ({ number }: AmountProbe): unknown => number.field,
    visitOf,
  ];
  const pairs: PressurePair[] = [];
  for (const keyOf of ways) {
    const free = amounts.filter((amount) => !pairs.some((pair) => pair.includes(amount)));
    for (const alike of groupBy(free, keyOf).values()) {
      const [highs = [], lows = []] = ['systolic pressure', 'diastolic pressure'].map((name) =>
        alike.filter(({ measures }) => measures === name),
      );
      if (highs.length === lows.length)
        pairs.push(...highs.map((high, at): PressurePair => [high, lows[at] as AmountProbe]));
    }
  }
  return pairs;
}

export function swappedPressures([systolic, diastolic]: PressurePair, scope: Scope): Problem | undefined {
  const [high, low] = [systolic.amountIn(scope), diastolic.amountIn(scope)];
  if (!(high <= low) || low === 0) return undefined;
  const other = diastolic.number.field === systolic.number.field ? '' : ` in ${diastolic.number.field}`;
  const withheld = high < low;
  const isLeftOut = systolic.isRequiredIn(scope) || diastolic.isRequiredIn(scope);
  const fate = withheld ? (isLeftOut ? 'withheld' : 'sent as absent') : 'sent all the same';
  return {
    code: 'implausible-value',
    message: `The systolic pressure, ${high}, is not above the diastolic${other}, ${low}. Both are ${fate}.`,
    fix: 'Correct the record. If it is so in most records, the two rows have each other\'s "code".',
    withheld,
  };
}
