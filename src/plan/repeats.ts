import { groupBy } from '../collections.js';
import { encounterElement, subjectElement } from '../fhir/paths.js';
import { isWithin } from '../input/cells.js';
import { slug } from '../input/names.js';
import { quote } from '../wording.js';
import type { LooseField } from './fields.js';
import type { PlannedResource } from './mapping.js';
import type { Planning, PlanRow } from './planning.js';
import { isIdentifying, saysBaby, saysChild, saysMother } from './subjects.js';
import { isVisitDate } from './visits.js';

const repeatOf = ({ repeats }: { repeats?: readonly string[] }): string | undefined => repeats?.at(-1);

/** The innermost of `candidates` around the entry. */
const nearest = (entry: PlanRow, candidates: ReadonlySet<string | undefined>): string | undefined =>
  entry.repeats?.findLast((repeat) => candidates.has(repeat));

/** A repeat with an Encounter date is a visit for each item, and one that names a Patient a person for each item. */
export function labelRepeats(entries: readonly PlanRow[]): PlanRow[] {
  const visits = new Set(entries.filter(isVisitDate).map(repeatOf));
  const naming = entries.filter((entry) => entry.resourceType === 'Patient' && isIdentifying(entry));
  const main = naming.filter((entry) => !entry.repeats);
  const people = new Set(main.length > 0 ? naming.map(repeatOf) : []);
  const isMother = main.some(({ field, description, subject }) => subject || saysMother(`${field} ${description}`));
  const [babies] = [...groupBy(naming, repeatOf)].flatMap(([repeat, rows]) => {
    const isBaby = rows.some(({ key, subject }) => subject === 'baby' || saysBaby(key) || (isMother && saysChild(key)));
    return repeat !== undefined && people.has(repeat) && isBaby ? repeat : [];
  });
  return entries.map((entry) => {
    const person = entry.subject === 'mother' ? undefined : nearest(entry, people);
    const group = entry.group ?? nearest(entry, visits);
    if (person === undefined) return { ...entry, group };
    return person === babies ? { ...entry, group, subject: 'baby' } : { ...entry, group, member: `of-${slug(person)}` };
  });
}

type Outline = Pick<PlannedResource, 'resourceType' | 'subject' | 'visit'> & { fields: LooseField[] };

const innermost = (repeats: readonly (string | undefined)[]): string | undefined =>
  repeats.reduce((inner, repeat) => (isWithin(inner, repeat) ? inner : repeat), undefined);

/** The repeat for whose items each resource is made: that of its fields, its Patient or its Encounter. */
export function repeatFinder(
  outlines: readonly Outline[],
  planning: Planning,
): (outline: Outline) => string | undefined {
  const patients = outlines.filter(({ resourceType }) => resourceType === 'Patient');
  const encounters = outlines.filter(({ resourceType }) => resourceType === 'Encounter');
  const deciding = ({ resourceType, fields }: Outline): LooseField[] => {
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
      const stray = [...around, repeatOf(field)].find((other) => !isWithin(repeat, other));
      if (stray === undefined) continue;
      const message = `The field needs a resource for each item of the repeat ${quote(stray)}, and its ${outline.resourceType} is not made for those.`;
      const fix = "Map it to another resource, or put the person's name or the visit's date in the same repeat.";
      planning.fail(field.entry, { code: 'repeat-mismatch', message, fix });
    }
    return repeat;
  };
}
