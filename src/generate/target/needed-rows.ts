import type { Value } from '../../input/value.js';
import { rowsFor } from '../../plan/build/target-needs.js';
import type { NeededRow, ServerRequirements } from '../../targets/target.js';
import type { Draft } from '../draft.js';
import { isFromRecord } from '../missing-data.js';
import { hl7Coding } from '../patterns.js';

/**
 * One refused resource loses the whole transaction, so a resource whose record leaves a needed row blank stays behind,
 * with a warning. With `when`, the rows are needed only where that has a value.
 */
export function skipWithout(draft: Draft, rows: readonly NeededRow[], when?: Value): void {
  for (const needed of rows) {
    const paths = rowsFor(draft.plan, needed).map(({ path }) => path);
    const slots = draft.slots.filter(({ path }) => paths.some((own) => `${path}.`.startsWith(`${own}.`)));
    const given = slots.filter(
      (slot) => isFromRecord(slot) && !/\.(system|display|text)$/.test(slot.path.slice(paths[0]?.length)),
    );
    if (given.length === 0) continue;
    const name = `${draft.stem}_${needed.path.replace(/\W+/g, '_')}`;
    const values = given.map(({ value }) => value);
    const excused = when === undefined ? [] : [draft.compute('addValueIfEmpty', [when, true], `${name}_excused`)];
    const element = needed.path.replace(/\.reference$/, '');
    const input = [draft.any([...values, ...excused], `${name}_given`), draft.key() ?? true, element];
    draft.conditions.push(draft.compute('requireElement', input, `${name}_kept`));
  }
}

/** Says who stands behind a vaccination: whoever gave it, or whoever entered a report of it. */
export function completeImmunization(draft: Draft, { rowsForGivenVaccine }: ServerRequirements): string[] {
  const { resourceType, isPrimarySource, fields } = draft.plan;
  if (resourceType !== 'Immunization' || !rowsForGivenVaccine) return [];
  const name = (suffix: string): string => `${draft.stem}_${suffix}`;
  draft.require('primarySource', isPrimarySource);
  skipWithout(draft, [{ path: 'primarySource' }]);
  const isCompleted = draft.compute(
    'isOneOf',
    [draft.valueAt('status') ?? 'completed', 'completed'],
    name('is_completed'),
  );
  const source = draft.compute('parseBoolean', [draft.valueAt('primarySource')], name('is_primary'));
  const isGiven = draft.compute('chooseByAnswer', [source, isCompleted, ''], name('is_given'));
  if (isPrimarySource !== false) skipWithout(draft, rowsForGivenVaccine, isGiven);
  const performer = draft.slots
    .find(({ path }) => /^performer\.\d+\.actor\.reference$/.test(path))
    ?.path.replace(/\.actor.*/, '');
  if (performer && !fields.some(({ path }) => path.startsWith(`${performer}.function`))) {
    const administering = draft.compute('addValueIfNotEmpty', [isGiven, 'AP'], name('administering'));
    // A performer whom the record names is not the one who entered it.
    const isNamed = fields.some(({ path }) => path.startsWith(`${performer}.actor`));
    draft.offer(
      `${performer}.function.coding.0.code`,
      isNamed ? administering : draft.any([administering, 'EP'], name('function')),
    );
    draft.offer(`${performer}.function.coding.0.system`, hl7Coding('v2-0443', 'AP').system);
  }
  return [
    'An Immunization is recorded at the start of its visit, and at its location.',
    ...(isPrimarySource === false
      ? ['A vaccine that is only reported has the practitioner as the one who entered it.']
      : []),
  ];
}
