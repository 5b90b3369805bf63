import { unique } from '../collections.js';
import { PLACEHOLDER } from '../functions/references.js';
import { textOf, type ValueObject } from '../input/value.js';
import { constantOf } from './constants.js';
import type { Program } from './program.js';
import { operandsWithin } from './trace.js';

/** The settings that a template reads and that have no real value. Nothing may be sent while there is one. */
export function unsettledSettings({ resources }: Program, settings: ValueObject): string[] {
  return unique(
    resources.flatMap(operandsWithin).flatMap((operand) => {
      if (operand.kind !== 'setting') return [];
      const value = constantOf(operand, settings);
      return value === undefined || textOf(value).includes(PLACEHOLDER) ? operand.name : [];
    }),
  );
}
