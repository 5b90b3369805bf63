import { groupBy } from '../collections.js';
import { formatPath, type PathStep } from '../fhir/paths.js';
import { parseExpression } from '../template/expression.js';
import type { Draft } from './draft.js';

/**
 * Turns the draft of a resource into the FHIRPath Patch that gives those values to the one on the server. Each element
 * is one `add` operation, which sets a single element whether or not it is there.
 */
export function asPatch(draft: Draft): Draft {
  const { resourceType } = draft.plan;
  const patch = draft.recast('Parameters');
  const id = draft.valueAt('id');
  [patch.patches] = patch.call('referenceTo', [id, resourceType], [`${patch.stem}_target`, `${patch.stem}_target_id`]);
  const elements = groupBy(
    draft.slots.filter(({ path }) => path !== 'id'),
    ({ steps }) => (steps[0] as PathStep).key,
  );
  const given = [...elements.values()].map((slots, index) => {
    const { element, type } = slots[0].steps[0] as PathStep;
    const name = element.name.replace('[x]', '');
    const fromRecord = slots.map(({ value }) => value).filter((value) => parseExpression(value).kind !== 'constant');
    const isGiven = patch.any(fromRecord, `${patch.stem}_${name}_given`) ?? id;
    const at = `parameter.${index}`;
    const whenGiven = (text: string): string =>
      patch.compute('addValueIfNotEmpty', [isGiven, text], `${patch.stem}_${name}_${text}`);
    patch.offer(`${at}.name`, 'operation');
    const parts = [
      ['type', 'valueCode', 'add'],
      ['path', 'valueString', resourceType],
      ['name', 'valueString', name],
    ] as const;
    for (const [position, [part, key, text]] of parts.entries()) {
      patch.offer(`${at}.part.${position}.name`, part);
      patch.offer(`${at}.part.${position}.${key}`, whenGiven(text));
    }
    patch.offer(`${at}.part.3.name`, 'value');
    const key = `value${type.code.charAt(0).toUpperCase()}${type.code.slice(1)}`;
    for (const { steps, value } of slots)
      patch.offer([`${at}.part.3.${key}`, formatPath(steps.slice(1))].filter(Boolean).join('.'), value);
    patch.certain.add(at);
    return isGiven;
  });
  patch.conditions.push(patch.any(given, `${patch.stem}_changes`));
  return patch;
}
