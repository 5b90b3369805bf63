import type { Registry } from '../../fhir/profiles/registry.js';
import { rangeOfUnit } from '../../fhir/terminology/measures.js';
import { convertUnit } from '../../fhir/terminology/ucum.js';
import { vitalSignProfiles } from '../../fhir/vital-signs.js';
import type { MappedField, PlannedResource } from '../mapping.js';
import type { Planning } from '../planning.js';

/** The units to which a resource's profiles limit its value; nothing when they leave it open. */
function allowedUnits({ profile, coding }: PlannedResource, registry: Registry): string[] | undefined {
  for (const url of [profile ?? [], vitalSignProfiles(coding ? [coding] : [])].flat()) {
    const { fixed, pattern = fixed, binding } = registry.profile(url)?.root.child('valueQuantity')?.child('code') ?? {};
    if (typeof pattern === 'string') return [pattern];
    const concepts = binding?.strength === 'required' ? registry.expand(binding.valueSet) : undefined;
    if (concepts) return concepts.map(({ code }) => code);
  }
  return undefined;
}

/** How many places the decimal mark moves between two units, where that alone converts them. */
function placesBetween(from: string, to: string): number | undefined {
  const [ofOne = 0, ofTwo] = [1, 2].map((amount) => convertUnit(amount, from, to));
  const places = Math.round(Math.log10(ofOne));
  return ofOne === Number(`1e${places}`) && ofTwo === ofOne * 2 ? places : undefined;
}

/** A unit that the profile forbids gives way to one that differs by a power of ten, as metres do to centimetres. */
export function inAllowedUnits(resource: PlannedResource, planning: Planning): PlannedResource {
  const convert = (field: MappedField): MappedField => {
    const { unit, recordedUnit, path, coding } = field;
    const allowed = path === 'valueQuantity' && allowedUnits(resource, planning.conventions.standards.registry);
    if (allowed && recordedUnit) {
      const units = allowed.map((code) => ({ code, range: rangeOfUnit(coding, code) }));
      return { ...field, recordedUnit: { ...recordedUnit, units, limit: 'listed' } };
    }
    if (!allowed || !unit || allowed.includes(unit)) return field;
    const [sentAs] = allowed.flatMap((other) => {
      const places = placesBetween(unit, other);
      return places === undefined ? [] : { unit: other, places };
    });
    const cause = `Its profile takes ${allowed.join(' or ')}, and not ${unit}`;
    if (!sentAs)
      planning.fail(field, { code: 'unit-does-not-fit', message: `${cause}.`, fix: 'Check the code and the unit.' });
    else
      planning.warn(field, {
        code: 'unit-converted',
        message: `${cause}, so 1 ${unit} is sent as ${Number(`1e${sentAs.places}`)} ${sentAs.unit}.`,
      });
    return { ...field, sentAs };
  };
  return resource.resourceType === 'Observation' ? { ...resource, fields: resource.fields.map(convert) } : resource;
}
