import { BLOOD_PRESSURE_PANELS, DIASTOLIC, SYSTOLIC } from '../fhir/terminology/measures.js';
import { LOINC } from '../fhir/terminology/systems.js';
import { fold } from '../input/names.js';
import { looksNumeric } from '../input/numbers.js';
import { isBloodPressure } from './field-type.js';
import type { MappedField } from './mapping.js';
import type { Planning } from './planning.js';
import type { PlacedEntry } from './visits.js';

export type PressureEntry = PlacedEntry & Pick<MappedField, 'part'>;

const PARTS = { systolic: SYSTOLIC, diastolic: DIASTOLIC };
const PRESSURE_WORDS = /tekanan.darah|blood.pressure|mm ?hg|(^|[\W_])(tensi|td|bp)($|[\W_\d])/;

const partByCode = ({ system, code }: PlacedEntry): MappedField['part'] =>
  (['systolic', 'diastolic'] as const).find((part) => system === LOINC && code === PARTS[part].code);

function partByName({ field, description }: PlacedEntry): MappedField['part'] {
  const [systolic, diastolic] = [/s[iy]stol/, /diastol/].map((word) => word.test(fold(`${field} ${description}`)));
  if (systolic === diastolic) return undefined;
  return systolic ? 'systolic' : 'diastolic';
}

/** Gives a field that holds 120/80 one entry for each pressure. */
export function splitBloodPressure(
  entry: PlacedEntry,
  all: readonly PlacedEntry[],
  planning: Planning,
): PressureEntry[] {
  const { resourceType, system, code = '', values, field, description } = entry;
  if (resourceType !== 'Observation' || !/^(value|component|code|$)/i.test(entry.path)) return [entry];
  const isPanel = system === LOINC && BLOOD_PRESSURE_PANELS.includes(code);
  const siblings = all.filter((other) => other.key === entry.key && other.resourceType === resourceType);
  const ownPart = partByCode(entry) ?? (isPanel ? partByName(entry) : undefined);
  // 20/20 is also a visual acuity.
  const isPressure = isPanel || ownPart !== undefined || PRESSURE_WORDS.test(fold(`${field} ${description}`));
  const isHalf = ownPart !== undefined && siblings.length > 1;
  const isShown = values.some(isBloodPressure)
    ? isPressure && values.filter(isBloodPressure).length >= values.filter(looksNumeric).length
    : isHalf;
  const isCombined = isShown || (isPanel && ownPart === undefined);
  const asPart = (part: 'systolic' | 'diastolic', path: string): PlacedEntry => ({
    ...entry,
    ...PARTS[part],
    path,
    type: 'numeric',
    reasons: [...entry.reasons],
  });
  const layout = planning.defaults['blood-pressure'];
  const demanded = planning.conventions.standards.target.decisions?.['blood-pressure'];
  const wantsComponent = demanded ? demanded === 'panel' : isPanel;
  if (!isCombined && ownPart && (demanded || isPanel)) {
    return [asPart(ownPart, wantsComponent ? 'component.valueQuantity' : 'valueQuantity')].map((part) =>
      demanded === 'separate' ? { ...part, instance: undefined } : part,
    );
  }
  if (!isCombined) return [entry];
  const isComponent = layout === 'panel' || (!demanded && isHalf && /^component/i.test(entry.path));
  entry.reasons.push(
    `The field holds both pressures, which are sent ${isComponent ? 'as one panel' : 'separately'} (blood-pressure).`,
  );
  return (isHalf ? [ownPart] : (['systolic', 'diastolic'] as const)).map((part) => ({
    ...asPart(part, isComponent ? 'component.valueQuantity' : 'valueQuantity'),
    part,
    instance: isComponent ? (entry.instance ?? entry.key) : undefined,
  }));
}
