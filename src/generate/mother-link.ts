import { isBaby, MAIN_SUBJECT, type Mapping, type PlannedResource } from '../plan/mapping.js';
import { motherScheme, ownScheme } from '../targets/national/countries.js';
import type { Draft } from './draft.js';
import { hl7Coding } from './patterns.js';

const linkName = (subject: string): string => `urn:uuid:mother-of-${subject}`;

/** Where a form has no national identifier to give a baby, R4's own way links the two: a RelatedPerson that the mother's Patient points to. */
export function motherLinks({ resources, defaults }: Mapping): PlannedResource[] {
  const patients = resources.filter(({ resourceType }) => resourceType === 'Patient');
  const holds = (subject: string, schemeOf: typeof ownScheme): boolean =>
    patients.some((patient) => patient.subject === subject && patient.fields.some(({ system }) => schemeOf(system)));
  if (defaults['baby-link'] === 'none' || holds(MAIN_SUBJECT, ownScheme)) return [];
  return patients
    .filter(({ subject, repeat }) => isBaby(subject) && repeat === undefined && !holds(subject, motherScheme))
    .map(({ subject }) => ({
      name: linkName(subject),
      resourceType: 'RelatedPerson',
      subject,
      fields: [],
      fixedCodes: {},
      basis: {},
    }));
}

export function writeMotherLinks(drafts: readonly Draft[]): void {
  const mother = drafts.find(({ plan }) => plan.resourceType === 'Patient' && plan.subject === MAIN_SUBJECT);
  for (const link of drafts.filter(({ plan }) => plan.name === linkName(plan.subject))) {
    link.code('relationship.0.coding.0', hl7Coding('v3-RoleCode', 'MTH'));
    const at = `link.${mother?.freeIndex('link')}`;
    mother?.offer(`${at}.other.reference`, link.plan.name);
    mother?.offer(`${at}.type`, 'seealso');
  }
}
