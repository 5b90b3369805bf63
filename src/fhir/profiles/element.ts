import { remember, sole, unique } from '../../collections.js';
import { isChoice, isPrimitive, isResourceType, jsonKey, structureAt, structureOf } from '../definitions.js';
import type { ElementDefinition } from '../structure.js';
import { emptyLayer, type ProfileLayer } from './layer.js';
import { baseRules, type ElementRules, isAbstractResource, type NodeType, type Slicing, tighten } from './rules.js';

/** The layers of the profile at a URL; none when it is not loaded. */
export type LayerFinder = (url: string) => readonly ProfileLayer[];

/** An element of a resolved profile. What lies below it is worked out on first use, since types are recursive. */
export interface ElementNode extends Readonly<ElementRules> {
  /** As in a StructureDefinition: `Observation.code.coding:loinc.system`. */
  readonly id: string;
  /** With `[x]` for a choice. */
  readonly name: string;
  readonly sliceName?: string;
  /** The element in R4 itself. `base.repeats` says whether its JSON is a list. */
  readonly base: ElementDefinition;
  /** Whether any profile says something about this element or one below it. It ends a walk of the tree. */
  readonly isConstrained: boolean;
  /** Each has the rules of the sliced element too, but its own `min`. */
  readonly slices: readonly ElementNode[];
  /** The elements of its type, under the type's profile if it has just one. None for a choice: see `ofType`. */
  readonly children: readonly ElementNode[];
  /** The ids of children that a profile constrains and R4 does not have. */
  unknownIds(): string[];
  /** By name, or by JSON name: `valueQuantity` is `value[x]` as a Quantity. */
  child(name: string): ElementNode | undefined;
  /** The element when it has this type, with the rules of its slice for the type; nothing if the type is not allowed. */
  ofType(code: string): ElementNode | undefined;
}

interface NodeOrigin {
  id: string;
  base: ElementDefinition;
  sliceName?: string;
  layers: readonly ProfileLayer[];
  findLayers: LayerFinder;
  /** The rules before the layers. */
  start?: ElementRules;
  /** The layers whose rules are in `start` already, and whose children still count. */
  inherited?: readonly ProfileLayer[];
}

const BY_URL: Slicing = { discriminators: [{ type: 'value', path: 'url' }], rules: 'open', ordered: false };
const BY_TYPE: Slicing = { discriminators: [{ type: 'type', path: '$this' }], rules: 'open', ordered: false };

export const isResource = ({ code }: { code: string }): boolean => isResourceType(code) || isAbstractResource(code);

export function rootElement(type: string, layers: readonly ProfileLayer[], findLayers: LayerFinder): ElementNode {
  const base: ElementDefinition = { name: type, repeats: true, types: [{ code: type }] };
  return createNode({ id: type, base, layers, findLayers });
}

function createNode(origin: NodeOrigin): ElementNode {
  const { id, base, sliceName, layers, inherited = [], findLayers } = origin;
  const own = layers.reduce(applyLayer, origin.start ?? startOf(base));
  const type = sole(own.types);
  const ofProfile = type?.profiles.length === 1 ? type.profiles.flatMap(findLayers) : [];
  // The root of a resource's profile is judged with that resource as %resource, so its rules stay apart.
  const rules = type && !isResource(type) ? withTypeProfile(own, ofProfile) : own;
  const all = [...inherited, ...layers];
  const sliceNames = unique(layers.flatMap(({ slices }) => [...slices.keys()]));
  const slices = sliceNames.map((name) => createSlice(origin, own, name));
  const implied = isChoice(base) ? BY_TYPE : type?.code === 'Extension' && !sliceName ? BY_URL : undefined;
  const narrowed = new Map<string, ElementNode | undefined>();
  let children: ElementNode[] | undefined;

  const node: ElementNode = {
    ...rules,
    slicing: rules.slicing ?? (slices.length > 0 ? (implied ?? origin.start?.slicing) : undefined),
    id,
    name: base.name,
    sliceName,
    base,
    isConstrained: all.length > 0,
    slices,
    get children() {
      children ??= type ? createChildren(origin, type, unique([...ofProfile, ...all])) : [];
      return children;
    },
    unknownIds() {
      // What is said below a choice or any resource may be meant for another of its types.
      if (!type || isChoice(base) || isAbstractResource(sole(base.types)?.code ?? '')) return [];
      const known = node.children.flatMap(({ base: child }) => [
        child.name,
        child.name.replace('[x]', ''),
        ...child.types.map(({ code }) => jsonKey(child, code)),
      ]);
      const stated = all
        .flatMap((layer) => [...layer.children])
        .filter(
          ([
            ,
            {
              rules: [first],
            },
          ]) => first?.max !== '0',
        );
      return unique(stated.flatMap(([name]) => (known.includes(name) ? [] : `${id}.${name}`)));
    },
    child(name) {
      for (const child of node.children) {
        if (child.name === name || child.name === `${name}[x]`) return child;
        const named = isChoice(child.base) && child.types.find(({ code }) => jsonKey(child.base, code) === name);
        if (named) return child.ofType(named.code);
      }
      return undefined;
    },
    ofType: (code) =>
      remember(narrowed, code, () => {
        const slice = isChoice(base) ? slices.find(({ types }) => sole(types)?.code === code) : undefined;
        if (slice || type?.code === code) return slice ?? node;
        const allowed =
          own.types.find((one) => one.code === code) ??
          own.types.find((one) => isAbstractResource(one.code) && isResourceType(code));
        const start = allowed && { ...own, types: [{ ...allowed, code }] };
        return start && createNode({ ...origin, start, layers: [], inherited: all });
      }),
  };
  return node;
}

function startOf(base: ElementDefinition): ElementRules {
  const type = sole(base.types);
  return baseRules(base, type && !isPrimitive(type.code) ? structureOf(type).invariants : []);
}

function applyLayer(rules: ElementRules, { rules: given, source }: ProfileLayer): ElementRules {
  return given.reduce((tighter, element) => tighten(tighter, element, source), rules);
}

function withTypeProfile(own: ElementRules, layers: readonly ProfileLayer[]): ElementRules {
  const merged = layers.reduce(applyLayer, own);
  const { min, types, fixed = merged.fixed, pattern = merged.pattern } = own;
  // Only an extension's definition says how often it may be used.
  const { max } = types[0]?.code === 'Extension' ? merged : own;
  const binding = own.binding?.strength === 'required' ? own.binding : merged.binding;
  return { ...merged, min, max, types, fixed, pattern, binding };
}

function createSlice(sliced: NodeOrigin, rules: ElementRules, sliceName: string): ElementNode {
  const { base, inherited = [] } = sliced;
  const named = isChoice(base) ? rules.types.filter(({ code }) => jsonKey(base, code) === sliceName) : [];
  const layers = sliced.layers.flatMap(({ slices }) => slices.get(sliceName) ?? []);
  const isSlicedAgain = layers.some(({ slices }) => slices.size > 0);
  return createNode({
    ...sliced,
    id: `${sliced.sliceName ? sliced.id.slice(0, -sliced.sliceName.length - 1) : sliced.id}:${sliceName}`,
    sliceName,
    layers,
    inherited: [...inherited, ...sliced.layers],
    start: {
      ...rules,
      min: 0,
      mustSupport: false,
      types: named.length > 0 ? named : rules.types,
      slicing: isSlicedAgain && rules.slicing ? { ...rules.slicing, rules: 'open' } : undefined,
    },
  });
}

function createChildren(
  { id, findLayers }: NodeOrigin,
  type: NodeType,
  layers: readonly ProfileLayer[],
): ElementNode[] {
  const { elements } = isPrimitive(type.code) ? structureAt('Element') : structureOf(type);
  const ofPrimitive = isPrimitive(type.code) ? [{ name: 'value', types: [{ code: type.code }] }] : [];
  return [...elements, ...ofPrimitive].map((base) =>
    createNode({
      id: `${id}.${base.name}`,
      base,
      findLayers,
      layers: layers.flatMap((parent) => layersAt(parent, base, type.code === 'Extension')),
    }),
  );
}

/** `valueQuantity` in a differential is short for the slice of `value[x]` that has that type. */
function layersAt({ children, source }: ProfileLayer, base: ElementDefinition, isInExtension: boolean): ProfileLayer[] {
  const direct = children.get(base.name) ?? children.get(base.name.replace('[x]', ''));
  const renamed = (isChoice(base) ? base.types : []).flatMap(({ code }) => {
    const key = jsonKey(base, code);
    const layer = children.get(key);
    return layer ? [layer, ...layer.slices.values()].map((part) => ({ code, key, part })) : [];
  });
  const slices = renamed.map(({ code, key, part }): ProfileLayer => {
    const isRequired = part.rules.some(({ min = 0 }) => min > 0);
    return {
      ...emptyLayer(source),
      rules: isRequired ? [{ path: base.name, min: 1, type: [{ code }] }] : [],
      slices: new Map([[key, { ...part, slices: new Map() }]]),
    };
  });
  // As in HL7's snapshot generator, an extension that names types this way allows no others.
  const closing = isInExtension && !direct && renamed.length > 0;
  const rules = [{ path: base.name, type: renamed.map(({ code }) => ({ code })) }];
  return [...(direct ? [direct] : []), ...(closing ? [{ ...emptyLayer(source), rules }] : []), ...slices];
}
