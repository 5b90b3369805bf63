import { type Place, rejectInput } from '../finding.js';
import { quote } from '../wording.js';

/** A kind of receiving server. Whatever differs by country belongs behind this interface. */
export interface Target {
  name: string;
  /** The zone of times that name none, unless the user gives one. */
  timezone?: string;
}

const TARGETS: Target[] = [{ name: 'r4' }];

export const DEFAULT_TARGET = 'r4';

export function targetNamed(name: string, place: Place = {}): Target {
  const fix = `Use ${TARGETS.map((target) => target.name).join(' or ')}.`;
  return (
    TARGETS.find((target) => target.name === name) ??
    rejectInput({ code: 'unknown-target', message: `There is no target ${quote(name)}.`, fix }, place)
  );
}
