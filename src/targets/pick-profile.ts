import { groupBy, lazy } from '../collections.js';
import type { Profile, Registry } from '../fhir/profiles/registry.js';
import { codeElement } from '../fhir/resource-types.js';
import type { Coding } from '../fhir/structure.js';
import { measureOf } from '../fhir/terminology/measures.js';
import { fixedValuesOf } from './fixed-values.js';
import type { Target } from './target.js';

/** What is known of a resource when its profile is chosen. */
export interface ProfileQuery {
  resourceType: string;
  codings: readonly Coding[];
  /** For Parameters: the resource type that they patch. */
  patches?: string;
}

/** `named`: the profile is for just this code or patch. `general`: it is for any resource of the type. */
type Fit = 'named' | 'general' | undefined;

function fitOf({ root, url, type }: Profile, { codings, patches }: ProfileQuery, registry: Registry): Fit {
  if (patches !== undefined) {
    const values = (root.child('parameter')?.child('part')?.slices ?? []).flatMap((part) => part.child('value') ?? []);
    const allowed = values.flatMap(({ fixed, binding }) => [
      fixed,
      ...(registry.expand(binding?.valueSet ?? '') ?? []).map(({ code }) => code),
    ]);
    return allowed.includes(patches) ? 'named' : undefined;
  }
  const code = root.child(codeElement(type)?.key ?? '');
  const codesIn = (optional: boolean): string[] =>
    (code ? fixedValuesOf(code, optional) : []).flatMap(({ path, value }) => (path === 'coding.code' ? value : []));
  if (codesIn(false).length > 0)
    return codings.some((coding) => codesIn(true).includes(coding.code)) ? 'named' : undefined;
  const bound = code?.binding?.strength === 'required' ? registry.expand(code.binding.valueSet) : undefined;
  if (bound && codings.length > 0) {
    return bound.some((known) => codings.some(({ system, code }) => known.system === system && known.code === code))
      ? 'named'
      : undefined;
  }
  if (type !== 'Observation' || url.endsWith('/Observation')) return 'general';
  // An Observation's profile that names no code is for a kind of Observation, which at most its category shows.
  const category = root.child('category');
  const kinds = (category ? [category, ...category.slices] : [])
    .filter(({ min }) => min > 0)
    .flatMap((node) => fixedValuesOf(node));
  if (kinds.length === 0) return category?.min ? undefined : 'general';
  return codings.some((coding) => kinds.some(({ value }) => value === measureOf(coding)?.category))
    ? 'general'
    : undefined;
}

/**
 * The most specific profiles that fit a resource; several when the choice is open. Under a target with profiles they
 * must build on the target's, or else name the resource's code and come from a guide that builds on the target.
 */
export function profilePicker(
  registry: Registry,
  { profileBase }: Target,
  { onlyTargets = false } = {},
): (traits: ProfileQuery) => Profile[] {
  const byType = lazy(() => groupBy(registry.profiles(), ({ type }) => type));
  const isTargets = ({ lineage }: Profile): boolean =>
    profileBase === undefined || lineage.some((url) => url.startsWith(profileBase));
  const guides = lazy(
    () =>
      new Set(
        registry
          .profiles()
          .flatMap(({ base, package: from }) =>
            profileBase && base?.startsWith(profileBase) ? (from?.name ?? []) : [],
          ),
      ),
  );
  return (traits) => {
    const fits = (byType().get(traits.resourceType) ?? [])
      .filter(({ url }) => !onlyTargets || (profileBase !== undefined && url.startsWith(profileBase)))
      .flatMap(({ url }) => registry.profile(url) ?? [])
      .map((profile) => ({ profile, fit: fitOf(profile, traits, registry) }))
      .filter(({ profile, fit }) =>
        isTargets(profile) ? fit : fit === 'named' && guides().has(profile.package?.name ?? ''),
      );
    const best = fits.some(({ fit }) => fit === 'named') ? fits.filter(({ fit }) => fit === 'named') : fits;
    return best
      .map(({ profile }) => profile)
      .filter((profile, _, all) => !all.some((other) => other !== profile && other.lineage.includes(profile.url)));
  };
}
