import type { DictionaryRow } from '../../dictionary/columns.js';
import { isSameFormula } from '../../dictionary/formulas/formula.js';
import { fold } from '../../input/names.js';
import type { PlanRow } from '../row.js';

/**
 * The one of `targets` that a row belongs to, by where it stands. `family` are the rows that say the same kind of thing,
 * the row among them. A target with the same condition goes first. When there are as many rows as targets they pair in
 * order, whether each stands above its target or below. Otherwise it is the nearest above.
 */
export function nearestTarget<Target extends readonly RowPosition[]>(
  row: RowPosition,
  family: readonly RowPosition[],
  targets: readonly Target[],
): Target | undefined {
  const alike = targets.filter((rows) => row.when && rows.some(({ when }) => isSameFormula(when, row.when)));
  if (alike.length === 0 && family.length === targets.length && !family.some(({ when }) => when))
    return targets[family.indexOf(row)];
  const candidates = alike.length > 0 ? alike : targets;
  const lastAbove = (rows: Target): number => Math.max(...rows.map((other) => (other.row < row.row ? other.row : 0)));
  return candidates.toSorted((a, b) => lastAbove(b) - lastAbove(a))[0];
}

type RowPosition = Pick<DictionaryRow, 'row' | 'when'>;

/** Whether two rows may be of one resource, as far as their own cells tell. */
export function mayShareResource(a: PlanRow, b: PlanRow): boolean {
  const agree = (cell: 'instance' | 'group' | 'subject'): boolean =>
    !a[cell] || !b[cell] || fold(a[cell]) === fold(b[cell]);
  return a.resourceType === b.resourceType && agree('instance') && agree('group') && agree('subject');
}
