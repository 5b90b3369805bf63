import type { Planning } from '../planning.js';
import type { Group } from './placement.js';

export function checkPatch(fields: Group, planning: Planning): void {
  const [{ resourceType, entry }] = fields;
  if (!fields.some(({ path }) => path === 'id') || fields.length === 1) {
    const message = `A patch needs the id of the ${resourceType} on the server, and something to change.`;
    planning.fail(entry, {
      code: 'invalid-patch',
      message,
      fix: `Give rows for ${resourceType}.id and for an element.`,
    });
  }
  for (const field of fields) {
    const [step] = field.steps;
    if (!step?.element.repeats && step?.type.code !== 'BackboneElement' && field.type !== 'multi-select') continue;
    const message = `A patch can set only a single value: sent twice, one of ${step?.key} would add it twice.`;
    planning.fail(field.entry, { code: 'invalid-patch', message });
  }
}
