import { unique } from '../../collections.js';
import { isResourceType } from '../definitions.js';
import type { ElementDefinition, ElementType, Invariant } from '../structure.js';
import { CORE, choiceOf, extensionValue, lastSegment } from './canonical.js';
import type { RawElement, RawExtension } from './resources.js';

export interface NodeType extends ElementType {
  /** The value must conform to one of these. */
  profiles: readonly string[];
  /** What a reference points to must conform to one of these; none for any resource. */
  targetProfiles: readonly string[];
  /** Whether a profile has named the targets, and not only R4. */
  isNarrowed?: boolean;
  aggregation?: readonly string[];
  versioning?: string;
}

export interface Binding {
  strength: string;
  valueSet: string;
}

/** A required additional binding that holds only in some uses. */
export interface ConditionalBinding {
  valueSet: string;
  /** UsageContexts, any of which makes it hold. */
  usages: readonly unknown[];
}

export interface ProfileInvariant extends Invariant {
  severity: 'error' | 'warning';
  /** The URL of the profile that states it; absent for a rule of R4 itself. */
  source?: string;
}

export interface Discriminator {
  /** value, pattern, type, exists or profile. */
  type: string;
  path: string;
}

export interface Slicing {
  discriminators: readonly Discriminator[];
  /** open, closed or openAtEnd. */
  rules: string;
  ordered: boolean;
}

/** All that holds for one element, with R4 and each profile above it merged. */
export interface ElementRules {
  min: number;
  /** `Infinity` for `*`. */
  max: number;
  types: readonly NodeType[];
  fixed?: unknown;
  pattern?: unknown;
  minValue?: unknown;
  maxValue?: unknown;
  minLength?: number;
  maxLength?: number;
  regex?: string;
  binding?: Binding;
  /** Value sets that a code must be in besides: a maximum value set, and required additional bindings. */
  alsoRequired: readonly string[];
  conditionalBindings: readonly ConditionalBinding[];
  invariants: readonly ProfileInvariant[];
  mustSupport: boolean;
  isModifier: boolean;
  slicing?: Slicing;
}

const ADDITIONAL_BINDING = /(\/additional-binding|ElementDefinition\.binding\.additional)$/;
const VITAL_UNITS = 'http://hl7.org/fhir/ValueSet/ucum-vitals-common';
const TYPED_RULES = ['fixed', 'pattern', 'minValue', 'maxValue'] as const;
/** The checker has its own tests for these, and dom-6 only advises a narrative. */
const BUILT_IN = ['ele-1', 'ext-1', 'dom-6', 'txt-1', 'txt-2'];

export const isAbstractResource = (code: string): boolean => code === 'Resource' || code === 'DomainResource';

export function baseRules(element: ElementDefinition, ofStructure: readonly Invariant[]): ElementRules {
  return {
    min: element.required ? 1 : 0,
    max: element.repeats ? Number.POSITIVE_INFINITY : 1,
    types: element.types.map((type) => ({
      profiles: [],
      targetProfiles: type.targets?.map((target) => CORE + target) ?? [],
      ...type,
    })),
    binding: element.binding,
    alsoRequired: [],
    conditionalBindings: [],
    invariants: [...ofStructure, ...(element.invariants ?? [])].map((rule) => ({ ...rule, severity: 'error' })),
    mustSupport: false,
    isModifier: false,
  };
}

/** A profile can only tighten, so of two bounds the stricter stands. */
export function tighten(rules: ElementRules, given: RawElement, source: string): ElementRules {
  const { min = 0, max = '*', binding, slicing } = given;
  const further = (binding?.extension ?? []).flatMap(requiredBy);
  const next: ElementRules = {
    ...rules,
    min: Math.max(rules.min, min),
    max: Math.min(rules.max, max === '*' ? Number.POSITIVE_INFINITY : Number(max)),
    types: narrowTypes(rules.types, given),
    maxLength: given.maxLength ?? rules.maxLength,
    minLength: numberOr(extensionValue(given, `${CORE}minLength`), rules.minLength),
    regex: regexOf(given) ?? rules.regex,
    alsoRequired: unique([
      ...rules.alsoRequired,
      ...further.flatMap(({ valueSet, usages }) => (usages.length === 0 ? valueSet : [])),
    ]),
    conditionalBindings: [...rules.conditionalBindings, ...further.filter(({ usages }) => usages.length > 0)],
    invariants: [...rules.invariants, ...newInvariants(rules, given, source)],
    mustSupport: rules.mustSupport || given.mustSupport === true,
    isModifier: rules.isModifier || given.isModifier === true,
  };
  for (const name of TYPED_RULES) next[name] = choiceOf(given, name)?.value ?? rules[name];
  const valueSet = binding?.valueSet ?? rules.binding?.valueSet;
  if (binding && valueSet) next.binding = { strength: binding.strength ?? rules.binding?.strength ?? '', valueSet };
  // R4 binds every type of a component's value to units by mistake. HL7's validator relaxes it in the same way.
  if (source.startsWith(CORE) && given.path === 'Observation.component.value[x]' && valueSet?.startsWith(VITAL_UNITS)) {
    next.binding = { strength: 'extensible', valueSet };
  }
  if (slicing) {
    next.slicing = {
      discriminators: slicing.discriminator ?? rules.slicing?.discriminators ?? [],
      rules: slicing.rules ?? rules.slicing?.rules ?? 'open',
      ordered: slicing.ordered ?? rules.slicing?.ordered ?? false,
    };
  }
  return next;
}

const numberOr = (value: unknown, otherwise?: number): number | undefined =>
  typeof value === 'number' ? value : otherwise;

function regexOf(given: RawElement): string | undefined {
  return [given, ...(given.type ?? [])]
    .map((holder) => extensionValue(holder, `${CORE}regex`))
    .find((regex) => typeof regex === 'string');
}

function requiredBy(extension: RawExtension): ConditionalBinding[] {
  if (extension.url === `${CORE}elementdefinition-maxValueSet`) {
    return [{ valueSet: String(choiceOf(extension, 'value')?.value), usages: [] }];
  }
  const isRequired = ['required', 'maximum'].includes(String(extensionValue(extension, 'purpose')));
  const valueSet = extensionValue(extension, 'valueSet');
  if (!ADDITIONAL_BINDING.test(extension.url) || !isRequired || typeof valueSet !== 'string') return [];
  const usages = (extension.extension ?? []).flatMap((part) => (part.url === 'usage' ? [part.valueUsageContext] : []));
  return [{ valueSet, usages }];
}

function newInvariants({ invariants }: ElementRules, given: RawElement, source: string): ProfileInvariant[] {
  return (given.constraint ?? []).flatMap(({ key, severity, expression, human = expression ?? key }) => {
    const isKnown = invariants.some((known) => known.key === key && (!known.source || known.expression === expression));
    if (!expression || isKnown || BUILT_IN.includes(key)) return [];
    return { key, human, expression, source, severity: severity === 'warning' ? 'warning' : 'error' };
  });
}

function narrowTypes(types: readonly NodeType[], { type: given = [] }: RawElement): readonly NodeType[] {
  const narrowed = new Map<string, NodeType>();
  for (const { code: written = '', profile, _profile, targetProfile, aggregation, versioning } of given) {
    const code = lastSegment(written);
    const isResource = isResourceType(code) || isAbstractResource(code);
    const wider =
      types.find((type) => type.code === code) ?? types.find((type) => isResource && isAbstractResource(type.code));
    if (!wider) continue;
    const profiles = profile?.map((url, at) => {
      const element = extensionValue(_profile?.[at], `${CORE}elementdefinition-profile-element`);
      return element ? `${url}#${element}` : url;
    });
    // Older tools write a type once for each of its profiles.
    const twin = narrowed.get(code);
    narrowed.set(code, {
      ...wider,
      code,
      profiles: [...(twin?.profiles ?? []), ...(profiles ?? wider.profiles)],
      targetProfiles: [...(twin?.targetProfiles ?? []), ...(targetProfile ?? wider.targetProfiles)],
      isNarrowed: targetProfile !== undefined || wider.isNarrowed,
      aggregation: aggregation ?? wider.aggregation,
      versioning: versioning ?? wider.versioning,
    });
  }
  return narrowed.size > 0 ? [...narrowed.values()] : types;
}
