import { groupBy, lazy } from '../collections.js';
import { lastSegment } from '../fhir/profiles/canonical.js';
import type { Profile, ProfileSummary, Registry } from '../fhir/profiles/registry.js';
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

export interface ProfileChoice {
  /** The most specific profiles that the resource is shown to fit. Several when the choice is open. */
  fitting: Profile[];
  /** Those for a kind of resource that this one may be, though nothing shows it. */
  possible: Profile[];
}

/** Why a profile may be a resource's. */
interface Fit {
  profile: Profile;
  /** `named`: it is for just this code or patch. `category`: it is for this code's category. `open`: it says neither. */
  kind: 'named' | 'category' | 'open';
  /** The value set or category. One that it only inherits shows nothing about it. */
  ground?: string;
}

function fitOf(profile: Profile, { codings, patches }: ProfileQuery, registry: Registry): Fit | undefined {
  const { root, url, type } = profile;
  const namedIf = (holds: boolean, ground?: string): Fit | undefined =>
    holds ? { profile, kind: 'named', ground } : undefined;
  if (patches !== undefined) {
    const values = (root.child('parameter')?.child('part')?.slices ?? []).flatMap((part) => part.child('value') ?? []);
    const allowed = values.flatMap(({ fixed, binding }) => [
      fixed,
      ...(registry.expand(binding?.valueSet ?? '') ?? []).map(({ code }) => code),
    ]);
    return namedIf(allowed.includes(patches));
  }
  const code = root.child(codeElement(type)?.key ?? '');
  const codesIn = (optional: boolean): string[] =>
    (code ? fixedValuesOf(code, optional) : []).flatMap(({ path, value }) => (path === 'coding.code' ? value : []));
  if (codesIn(false).length > 0) return namedIf(codings.some((coding) => codesIn(true).includes(coding.code)));
  const valueSet = code?.binding?.strength === 'required' ? code.binding.valueSet : undefined;
  const bound = valueSet && registry.expand(valueSet);
  if (bound && codings.length > 0) {
    const isGiven = (known: Coding): boolean =>
      codings.some((it) => known.system === it.system && known.code === it.code);
    return namedIf(bound.some(isGiven), valueSet);
  }
  const open: Fit = { profile, kind: 'open' };
  if (type !== 'Observation' || url.endsWith('/Observation')) return open;
  // An Observation's profile that names no code is for a kind of Observation, which at most its category shows.
  const category = root.child('category');
  const kinds = (category ? [category, ...category.slices] : [])
    .filter(({ min }) => min > 0)
    .flatMap((node) => fixedValuesOf(node).map(({ value }) => value));
  if (kinds.length === 0) return category?.min ? undefined : open;
  const isOfKind = codings.some((coding) => kinds.includes(measureOf(coding)?.category ?? ''));
  return isOfKind ? { profile, kind: 'category', ground: kinds.join() } : undefined;
}

/** What stands before the type's name in a profile's, as `au-core-` in `au-core-patient`. */
function prefixOf({ url, type }: ProfileSummary): string | undefined {
  const name = lastSegment(url).toLowerCase();
  return name.endsWith(type.toLowerCase()) ? name.slice(0, -type.length) : undefined;
}

/**
 * Whether a profile is for every resource of its type. A guide says so in `global`, or by naming it after the type
 * alone, behind the prefix that it gives other types too.
 */
function wholeTypeTest(registry: Registry): (profile: Profile) => boolean {
  const byPrefix = lazy(() => groupBy(registry.profiles(), prefixOf));
  return (profile) => {
    const prefix = prefixOf(profile);
    const isShared =
      prefix !== undefined &&
      byPrefix()
        .get(prefix)
        ?.some(({ type }) => type !== profile.type);
    return prefix === '' || isShared || registry.globalProfiles(profile.type).includes(profile.url);
  };
}

const buildsOn = (profile: Profile, base: Profile): boolean => profile !== base && profile.lineage.includes(base.url);

/**
 * The profiles for a resource. Under a target with profiles they must build on the target's, or else name the
 * resource's code and come from a guide that builds on the target.
 */
export function profilePicker(
  registry: Registry,
  { profileBase }: Target,
  { onlyTargets = false } = {},
): (traits: ProfileQuery) => ProfileChoice {
  const byType = lazy(() => groupBy(registry.profiles(), ({ type }) => type));
  const isForWholeType = wholeTypeTest(registry);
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
      .flatMap((profile) => fitOf(profile, traits, registry) ?? [])
      .filter(
        ({ profile, kind }) => isTargets(profile) || (kind === 'named' && guides().has(profile.package?.name ?? '')),
      );
    const isInherited = ({ profile, ground }: Fit): boolean =>
      ground !== undefined && fits.some((other) => other.ground === ground && buildsOn(profile, other.profile));
    const isShown = (fit: Fit): boolean => (fit.kind !== 'open' && !isInherited(fit)) || isForWholeType(fit.profile);
    const rivals = fits.some(({ kind }) => kind === 'named') ? fits.filter(({ kind }) => kind === 'named') : fits;
    const shown = rivals.filter(isShown).map(({ profile }) => profile);
    const isNarrowest = (profile: Profile): boolean => !shown.some((other) => buildsOn(other, profile));
    return {
      fitting: shown.filter(isNarrowest),
      possible: rivals.flatMap(({ profile }) => (!shown.includes(profile) && isNarrowest(profile) ? profile : [])),
    };
  };
}
