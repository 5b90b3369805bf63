import { type PathStep, stepsOf } from '../../../src/fhir/paths.js';

/** A resource that breaks a rule, and the element at which the checker must say so. */
export interface Breach {
  resource: object;
  at: string;
  /** The fault is that the element is not there. */
  isAbsence?: boolean;
}

export const FOREIGN = 'http://example.org/foreign';

function nested(steps: readonly PathStep[], value: unknown): object {
  return steps.reduceRight((held, { key, element }) => ({ [key]: element.repeats ? [held] : held }), value) as object;
}

/** A resource with this value at an element, such as `Encounter.period.end`. `beside` are its other elements. */
export function holding(at: string, value: unknown, beside: object = {}): Breach {
  const [resourceType = '', ...keys] = at.split('.');
  return { resource: { resourceType, ...beside, ...nested(stepsOf(resourceType, keys.join('.')), value) }, at };
}

/** A resource with an element's parent, and without the element. */
export function lacking(at: string, beside: object = {}): Breach {
  const parent = at.replace(/\.[^.]+$/, '');
  const { resource } = parent.includes('.')
    ? holding(parent, { extension: [{ url: FOREIGN, valueString: 'a' }] }, beside)
    : { resource: { resourceType: parent, ...beside } };
  return { resource, at, isAbsence: true };
}
