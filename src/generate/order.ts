import { measureOf } from '../fhir/terminology/measures.js';
import { mentions } from '../input/names.js';
import { WORDS } from '../locales/words.js';
import { MAIN_SUBJECT, type PlannedResource } from '../plan/mapping.js';

/** The order of one person's resources. A baby's follow the mother's, and any other type comes last. */
const SECTIONS = [
  'Patient',
  'EpisodeOfCare',
  'Encounter',
  'Condition',
  'vital sign',
  'assessment',
  'measurement',
  'date',
  'obstetric history',
  'answer',
  'Procedure',
  'Immunization',
];

function sectionOf({ resourceType, coding, fields }: PlannedResource): string {
  if (resourceType !== 'Observation') return resourceType;
  const { type = 'text', field = '', description = '' } = fields.find(({ handler }) => handler) ?? {};
  if (measureOf(coding)?.category === 'vital-signs') return 'vital sign';
  if (type === 'date' || type === 'datetime') return 'date';
  if (mentions(`${field} ${description}`, WORDS.fields.obstetricHistory)) return 'obstetric history';
  if (type === 'numeric' || type === 'integer') return 'measurement';
  return type === 'text' ? 'assessment' : 'answer';
}

/** Sorts by section, and within one by the dictionary's order. */
export function inTemplateOrder(resources: readonly PlannedResource[]): PlannedResource[] {
  const subjects = [...new Set([MAIN_SUBJECT, ...resources.map(({ subject }) => subject)])];
  const rankOf = (resource: PlannedResource): number => {
    const section = SECTIONS.indexOf(sectionOf(resource));
    if (section >= 0) return subjects.indexOf(resource.subject) * SECTIONS.length + section;
    return subjects.length * SECTIONS.length + Number(resource.resourceType !== 'QuestionnaireResponse');
  };
  return resources
    .map((resource) => ({ resource, rank: rankOf(resource), row: resource.fields[0]?.row ?? 0 }))
    .sort((a, b) => a.rank - b.rank || a.row - b.row)
    .map(({ resource }) => resource);
}
