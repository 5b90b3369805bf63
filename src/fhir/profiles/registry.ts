import { remember, unique } from '../../collections.js';
import { parseShape } from '../../input/json.js';
import { isTypeName, listedConcepts } from '../definitions.js';
import type { Coding } from '../structure.js';
import { CORE, lastSegment, withoutVersion } from './canonical.js';
import { coreDefinition, coreUrls } from './core.js';
import { type ElementNode, rootElement } from './element.js';
import { layerOf, type ProfileLayer } from './layer.js';
import { type Definition, type DefinitionOf, definitionSchema } from './resources.js';
import { compileValueSet, listedValueSet, UNKNOWN_VALUE_SET, type ValueSet } from './value-sets.js';

export interface PackageId {
  name: string;
  version: string;
}

export interface LoadedDefinition {
  definition: Definition;
  package?: PackageId;
}

export interface ProfileSummary {
  url: string;
  name: string;
  version?: string;
  /** The R4 resource type or data type that it constrains. */
  type: string;
  /** The URL of the definition that it builds on. */
  base?: string;
  /** Absent for a definition that came in no package. */
  package?: PackageId;
}

export interface Profile extends ProfileSummary {
  root: ElementNode;
  /** Its own URL, and those of the profiles that it builds on, nearest first. */
  lineage: readonly string[];
  /** A profile that it builds on and that is not loaded, so that its rules are missing from the tree. */
  missingBase?: string;
  /** Absent for an R4 type itself. */
  definition?: DefinitionOf<'StructureDefinition'>;
}

interface Stack {
  layers: ProfileLayer[];
  missingBase?: string;
}

export const CORE_PACKAGE: PackageId = { name: 'hl7.fhir.r4.core', version: '4.0.1' };

/** R4's own definitions, and those that were loaded on top. It never changes, so all that is derived from it is kept. */
export class Registry {
  readonly #loaded: readonly LoadedDefinition[];
  readonly #byUrl = new Map<string, LoadedDefinition | undefined>();
  readonly #stacks = new Map<string, Stack | undefined>();
  readonly #profiles = new Map<string, Profile | undefined>();
  readonly #globals = new Map<string, string[]>();
  readonly #valueSets = new Map<string, ValueSet>();
  /** The dependencies of the loaded packages that were not found, as `name#version`. */
  readonly missingPackages: readonly string[];

  /** Of two definitions with one URL, the later is meant unless a version is asked for. */
  constructor(loaded: readonly LoadedDefinition[] = [], missingPackages: readonly string[] = []) {
    this.#loaded = loaded;
    this.missingPackages = missingPackages;
    for (const entry of loaded) {
      const { resourceType, url, version } = entry.definition;
      this.#byUrl.set(`${resourceType} ${url}`, entry).set(`${resourceType} ${url}|${version}`, entry);
    }
  }

  /** A registry that also has these conformance resources, given as parsed JSON. */
  extend(resources: readonly unknown[], from?: PackageId): Registry {
    const added = resources.map((json) => ({
      definition: parseShape(definitionSchema, json, 'invalid-definition', {}),
      package: from,
    }));
    return new Registry([...this.#loaded, ...added], this.missingPackages);
  }

  packages(): PackageId[] {
    return unique(this.#loaded.flatMap((entry) => entry.package ?? []));
  }

  /** The loaded profiles and extensions, in the order of loading. With `core`, R4's own follow. */
  profiles({ core = false } = {}): ProfileSummary[] {
    const loaded = this.loaded('StructureDefinition').map(({ url }) => url);
    return unique([...loaded, ...(core ? coreUrls('StructureDefinition') : [])]).flatMap(
      (url) => this.#summary(url) ?? [],
    );
  }

  /** The profiles that a loaded ImplementationGuide applies to every resource of the type. */
  globalProfiles(type: string): readonly string[] {
    return remember(this.#globals, type, () =>
      this.loaded('ImplementationGuide').flatMap(({ global = [] }) =>
        global.flatMap((one) => (one.type === type ? one.profile : [])),
      ),
    );
  }

  /** The definitions of one type that came from packages and files, in the order of loading. */
  loaded<T extends Definition['resourceType']>(resourceType: T): DefinitionOf<T>[] {
    return this.#loaded.flatMap(({ definition }) =>
      definition.resourceType === resourceType ? (definition as DefinitionOf<T>) : [],
    );
  }

  /** The resolved profile at a canonical URL, with or without `|version`. The URL of an R4 type gives that type. */
  profile(canonical: string): Profile | undefined {
    return remember(this.#profiles, canonical, () => {
      const summary = this.#summary(canonical);
      const stack = this.#stack(canonical);
      if (!summary || !stack) return undefined;
      return {
        ...summary,
        root: rootElement(summary.type, stack.layers, (url) => this.#layers(url)),
        lineage: unique([summary.url, ...stack.layers.map(({ source }) => source).reverse()]),
        missingBase: stack.missingBase,
        definition: coreTypeAt(canonical) ? undefined : this.definition('StructureDefinition', canonical),
      };
    });
  }

  /** Of a value set that is not loaded, nothing can be told. */
  valueSet(canonical: string): ValueSet {
    return remember(this.#valueSets, canonical, () => {
      // A value set that includes itself finds this.
      this.#valueSets.set(canonical, UNKNOWN_VALUE_SET);
      const found = this.#find('ValueSet', canonical);
      const listed = found?.package === CORE_PACKAGE ? listedConcepts(withoutVersion(canonical)) : undefined;
      if (listed) return listedValueSet(listed);
      return found?.definition.resourceType === 'ValueSet'
        ? compileValueSet(found.definition, this)
        : UNKNOWN_VALUE_SET;
    });
  }

  /** A ValueSet resource that is not loaded, such as a contained one. */
  valueSetFrom(json: object): ValueSet {
    const { data } = definitionSchema.safeParse({ url: '', ...json });
    return data?.resourceType === 'ValueSet' ? compileValueSet(data, this) : UNKNOWN_VALUE_SET;
  }

  /** Every concept of a value set; nothing when they cannot all be listed. */
  expand(canonical: string): readonly Coding[] | undefined {
    return this.valueSet(canonical).concepts;
  }

  codeSystem(url: string): DefinitionOf<'CodeSystem'> | undefined {
    return this.definition('CodeSystem', url);
  }

  definition<T extends Definition['resourceType']>(resourceType: T, canonical: string): DefinitionOf<T> | undefined {
    return this.#find(resourceType, canonical)?.definition as DefinitionOf<T> | undefined;
  }

  /** Whether the definition came from a package or file of the user's, and not with R4. */
  isLoaded(resourceType: Definition['resourceType'], canonical: string): boolean {
    const found = this.#find(resourceType, canonical);
    return found !== undefined && found.package !== CORE_PACKAGE;
  }

  #find(resourceType: string, canonical: string): LoadedDefinition | undefined {
    return remember(this.#byUrl, `${resourceType} ${canonical}`, () => {
      const url = withoutVersion(canonical);
      if (url !== canonical) return this.#find(resourceType, url);
      const definition = coreDefinition(resourceType, url);
      return definition && { definition, package: CORE_PACKAGE };
    });
  }

  #summary(canonical: string): ProfileSummary | undefined {
    const coreType = coreTypeAt(canonical);
    if (coreType) return { url: CORE + coreType, name: coreType, type: coreType, package: CORE_PACKAGE };
    const found = this.#find('StructureDefinition', canonical);
    if (found?.definition.resourceType !== 'StructureDefinition') return undefined;
    const { url, name = lastSegment(url), version, kind, baseDefinition: base } = found.definition;
    const type = lastSegment(found.definition.type);
    return kind !== 'logical' && isTypeName(type)
      ? { url, name, version, type, base, package: found.package }
      : undefined;
  }

  /** `url#id` names one element of a profile, as the extension elementdefinition-profile-element does. */
  #layers(reference: string): readonly ProfileLayer[] {
    const [url = reference, id = ''] = reference.split('#');
    const steps = id.split('.').slice(1);
    return steps.reduce((layers, step) => {
      const [name = step, slice] = step.split(':');
      const named = layers.flatMap(({ children }) => children.get(name) ?? []);
      return slice ? named.flatMap(({ slices }) => slices.get(slice) ?? []) : named;
    }, this.#stack(url)?.layers ?? []);
  }

  #stack(canonical: string): Stack | undefined {
    return remember(this.#stacks, canonical, () => {
      if (coreTypeAt(canonical)) return { layers: [] };
      // A profile that builds on itself finds its base missing.
      this.#stacks.set(canonical, undefined);
      const definition = this.definition('StructureDefinition', canonical);
      if (!definition) return undefined;
      const { url, baseDefinition, derivation, differential, snapshot } = definition;
      // A "specialization" that has the name of an R4 type can only mean constraints on that type.
      const isOnType = baseDefinition === undefined || derivation === 'specialization';
      const base = isOnType
        ? { layers: [] }
        : (this.#stack(baseDefinition) ?? { layers: [], missingBase: baseDefinition });
      if (snapshot && (base.missingBase || !differential)) return { layers: [layerOf(url, snapshot.element)] };
      return { ...base, layers: [...base.layers, layerOf(url, differential?.element ?? [])] };
    });
  }
}

function coreTypeAt(canonical: string): string | undefined {
  const name = canonical.startsWith(CORE) ? withoutVersion(canonical).slice(CORE.length) : '';
  return isTypeName(name) ? name : undefined;
}
