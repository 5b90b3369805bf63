import { type Place, rejectInput } from '../finding.js';
import { quote } from '../wording.js';
import { SATUSEHAT } from './satusehat/target.js';
import type { Target } from './target.js';

const AU_CORE: Target = {
  name: 'au-core',
  profileBase: 'http://hl7.org.au/fhir/core/StructureDefinition/',
  package: 'hl7.fhir.au.core',
  decisions: { 'blood-pressure': 'panel' },
};

export const TARGETS: readonly Target[] = [{ name: 'r4' }, SATUSEHAT, AU_CORE];

export const TARGET_NAMES = TARGETS.map(({ name }) => name);
export const DEFAULT_TARGET = 'r4';

export const findTarget = (name = ''): Target | undefined =>
  TARGETS.find((target) => target.name === name.toLowerCase());

export function targetNamed(name: string, place: Place = {}): Target {
  const fix = `Use one of ${TARGET_NAMES.join(', ')}.`;
  return (
    findTarget(name) ??
    rejectInput({ code: 'unknown-target', message: `There is no target ${quote(name)}.`, fix }, place)
  );
}
