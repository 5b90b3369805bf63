import { remember } from '../../collections.js';
import { CORE } from '../../fhir/profiles/canonical.js';
import type { Profile } from '../../fhir/profiles/registry.js';
import { encounterElement } from '../../fhir/resource-types.js';
import { type ProfileChoice, profilePicker } from '../../targets/pick-profile.js';
import { listSome } from '../../wording.js';
import { inferred } from '../basis.js';
import type { PlannedResource } from '../mapping.js';
import { referenceAt } from '../mapping.js';
import type { Planning, Settlement } from '../planning.js';
import type { InferredField } from '../row.js';

/** Chooses each resource's profile by its type and code. `first` is the field at whose row a Question is asked. */
export function profileChooser(
  planning: Planning,
): (resource: PlannedResource, first?: InferredField) => Settlement | undefined {
  const { registry, target } = planning.conventions.standards;
  const pick = profilePicker(registry, target);
  const shared = new Map<string, Settlement>();
  const settle = (type: string, { fitting, possible }: ProfileChoice, first?: InferredField): Settlement => {
    const [usual = CORE + type, ...others] = fitting.map(({ url }) => url);
    const candidates = [usual, ...others, ...possible.map(({ url }) => url)];
    if (candidates.length === 1 || !first) return { answer: usual, basis: inferred('It fits the type and the code.') };
    const ask = (question: string, why: string): Settlement =>
      planning.ask(first.entry.source, { kind: 'profile', question, candidates, default: usual, why });
    if (others.length > 0)
      return ask(`Which profile does this ${type} follow?`, 'Several fit, and this one was loaded first.');
    // Nothing tells one such resource from the next, so they share a Question.
    return remember(shared, candidates.join(), () =>
      ask(`Which profile do this ${type} and the others like it follow?`, 'Nothing shows that a narrower one fits.'),
    );
  };
  return ({ resourceType, coding, isPatch }, first) => {
    const codings = coding ? [coding] : [];
    const query = isPatch ? { resourceType: 'Parameters', codings, patches: resourceType } : { resourceType, codings };
    const settlement = settle(query.resourceType, pick(query), first);
    return settlement.answer === CORE + query.resourceType ? undefined : settlement;
  };
}

const needsEncounter = (profile: Profile | undefined): boolean =>
  Boolean(profile?.root.child(encounterElement(profile.type)?.key ?? '')?.min);

/** Reports what the dictionary lacks for the target, and marks the resources that must join a visit. */
export function placeInVisits(resources: readonly PlannedResource[], planning: Planning): PlannedResource[] {
  const { registry } = planning.conventions.standards;
  const { visitTypes = [], visitNumber } = planning.requirements;
  const encounters = resources.filter(({ resourceType }) => resourceType === 'Encounter');
  const dated = encounters.filter(
    ({ fields, repeat }) => repeat === undefined && fields.some(({ path }) => path === 'period.start'),
  );
  const loose = resources.filter(
    (resource) =>
      resource.visit === undefined &&
      !resource.isPatch &&
      (visitTypes.includes(resource.resourceType) || needsEncounter(registry.profile(resource.profile ?? ''))) &&
      !referenceAt(resource, encounterElement),
  );
  if (loose.length > 0 && dated.length === 0) {
    const fields = listSome(loose.flatMap((resource) => resource.fields[0]?.field ?? []));
    const message = `The target requires an Encounter for ${fields}, and no row gives one outside a repeat.`;
    planning.fail(undefined, { code: 'missing-encounter', message, fix: 'Add a row for Encounter period.start.' });
  }
  for (const { visit = '', fields, profile = '' } of encounters) {
    if (registry.profile(profile)?.root.child('period')?.min && !fields.some(({ path }) => path === 'period.start')) {
      const message = `The profile requires a date for the visit ${visit}, and no row gives one.`;
      planning.fail(undefined, {
        code: 'missing-encounter',
        message,
        fix: 'Add a row for its Encounter period.start.',
      });
    }
    const problem = visitNumber?.(visit)?.problem;
    if (problem && fields[0]) planning.warn(fields[0], problem);
  }
  return resources.map((resource) => (loose.includes(resource) ? { ...resource, joinsFirstVisit: true } : resource));
}
