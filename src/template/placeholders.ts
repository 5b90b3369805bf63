import { unique } from '../collections.js';
import { textOf, type ValueObject } from '../input/value.js';
import { constantOf } from './constants.js';
import type { Program } from './program.js';
import { operandsWithin } from './trace.js';

const MARK = 'PLACEHOLDER';

/** What stands in a Bundle for a setting that has no value yet. It is a valid id, and no server has it. */
export const placeholderFor = (setting: string): string => `${MARK}-${setting}`;

/** The settings that a template reads and that have no real value. Nothing may be sent while there is one. */
export function unsettledSettings({ resources }: Program, settings: ValueObject): string[] {
  return unique(
    resources.flatMap(operandsWithin).flatMap((operand) => {
      if (operand.kind !== 'setting') return [];
      const value = constantOf(operand, settings);
      return value === undefined || textOf(value).includes(MARK) ? operand.name : [];
    }),
  );
}
