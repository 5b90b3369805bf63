import type { Profile } from '../../fhir/profiles/registry.js';
import { encounterElement } from '../../fhir/resource-types.js';
import { profilePicker } from '../../targets/pick-profile.js';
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
  return ({ resourceType, coding, isPatch }, first) => {
    const codings = coding ? [coding] : [];
    const [usual, ...others] = pick(
      isPatch ? { resourceType: 'Parameters', codings, patches: resourceType } : { resourceType, codings },
    );
    if (!usual || others.length === 0 || !first)
      return usual && { answer: usual.url, basis: inferred('It fits the type and the code.') };
    return planning.ask(first.entry.source, {
      kind: 'profile',
      question: `Which profile does this ${resourceType} follow?`,
      candidates: [usual, ...others].map(({ url }) => url),
      default: usual.url,
      why: 'Several fit, and this one was loaded first.',
    });
  };
}

const needsEncounter = (profile: Profile | undefined): boolean =>
  Boolean(profile?.root.child(encounterElement(profile.type)?.key ?? '')?.min);

/** Reports what the dictionary lacks for the target, and marks the resources that must join a visit. */
export function placeInVisits(resources: readonly PlannedResource[], planning: Planning): PlannedResource[] {
  const { registry } = planning.conventions.standards;
  const { codedTypes, visitNumber } = planning.requirements;
  const encounters = resources.filter(({ resourceType }) => resourceType === 'Encounter');
  const dated = encounters.filter(
    ({ fields, repeat }) => repeat === undefined && fields.some(({ path }) => path === 'period.start'),
  );
  const loose = resources.filter(
    (resource) =>
      resource.visit === undefined &&
      resource.profile &&
      needsEncounter(registry.profile(resource.profile)) &&
      !referenceAt(resource, encounterElement),
  );
  if (loose.length > 0 && dated.length === 0) {
    const fields = listSome(loose.flatMap((resource) => resource.fields[0]?.field ?? []));
    const message = `The profiles require an Encounter for ${fields}, and no row gives one outside a repeat.`;
    planning.fail(undefined, { code: 'missing-encounter', message, fix: 'Add a row for Encounter period.start.' });
  }
  for (const { resourceType, coding, fields } of resources) {
    const isCoded =
      coding !== undefined ||
      fields.some(
        ({ path, system, systemField, concept, options }) =>
          /^code(\.coding\.\d+)?$/.test(path) &&
          (system || systemField || concept || options?.some(({ code }) => code)),
      );
    if (isCoded || !fields[0] || !codedTypes?.includes(resourceType)) continue;
    const message = `The target takes no ${resourceType} without a code, and no row gives this one any.`;
    planning.fail(fields[0], {
      code: 'uncoded-resource',
      message,
      fix: 'Give it a code, a code_system or coded options.',
    });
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
