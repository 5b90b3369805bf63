import { encounterElement, subjectElement } from '../../fhir/resource-types.js';
import { isWithin } from '../../input/cells.js';
import { quote } from '../../wording.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';
import { isIdentifying, repeatOf } from '../row.js';
import type { Outline } from './resources.js';

const innermost = (repeats: readonly (string | undefined)[]): string | undefined =>
  repeats.reduce((inner, repeat) => (isWithin(inner, repeat) ? inner : repeat), undefined);

/** The repeat for whose items each resource is made: that of its fields, its Patient or its Encounter. */
export function repeatFinder(
  outlines: readonly Outline[],
  planning: Planning,
): (outline: Outline) => string | undefined {
  const patients = outlines.filter(({ resourceType }) => resourceType === 'Patient');
  const encounters = outlines.filter(({ resourceType }) => resourceType === 'Encounter');
  const deciding = ({ resourceType, fields }: Outline): readonly InferredField[] => {
    if (resourceType === 'Patient') return fields.filter(({ entry }) => isIdentifying(entry));
    if (resourceType === 'Encounter') return fields.filter(({ path }) => path === 'period.start');
    return resourceType === 'EpisodeOfCare' ? [] : fields;
  };
  const repeatsOf = (outline: Outline | undefined): (string | undefined)[] => {
    if (!outline) return [];
    const { resourceType, subject, visit } = outline;
    const hasEncounter = visit !== undefined && resourceType !== 'Encounter' && encounterElement(resourceType);
    return [
      ...deciding(outline).map(repeatOf),
      ...(subjectElement(resourceType) ? repeatsOf(patients.find((other) => other.subject === subject)) : []),
      ...(hasEncounter ? repeatsOf(encounters.find((other) => other.visit === visit)) : []),
    ];
  };
  return (outline) => {
    const around = repeatsOf(outline);
    const repeat = innermost(around);
    for (const field of outline.fields) {
      const outside = [...around, repeatOf(field)].find((other) => !isWithin(repeat, other));
      if (outside === undefined) continue;
      const message = `The field needs a resource for each item of the repeat ${quote(outside)}, and its ${outline.resourceType} is not made for those.`;
      const fix = "Map it to another resource, or put the person's name or the visit's date in the same repeat.";
      planning.fail(field.entry, { code: 'repeat-mismatch', message, fix });
    }
    return repeat;
  };
}
