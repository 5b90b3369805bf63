import { resourcesOf } from '../dictionary/resource-cell.js';
import {
  isPrimitive,
  isResourceType,
  isTypeName,
  requiredConcepts,
  resourceTypes,
  structureAt,
  structureOf,
} from '../fhir/definitions.js';
import { traitsOf } from '../fhir/resource-types.js';
import type { ElementDefinition, ElementType } from '../fhir/structure.js';
import { didYouMean } from '../input/names.js';
import type { Reading } from '../input/value.js';
import { resolveSpelt } from '../plan/infer/destination.js';
import { quote } from '../wording.js';

const MOST_CODES = 40;

/** Every element has these, so they say nothing about one. */
const EVERYWHERE = ['id', 'meta', 'implicitRules', 'language', 'contained', 'extension', 'modifierExtension'];

export interface ElementDescription {
  path: string;
  cardinality?: string;
  types?: string[];
  /** With the codes where no others are allowed. */
  binding?: { strength: string; valueSet: string; codes?: string[]; moreCodes?: number };
  invariants?: string[];
  /** Of a resource: where a row without a path goes, and a row that says when. */
  usualPaths?: { value?: string; date?: string };
  /** Each as `name cardinality types`. */
  children?: string[];
}

const cardinalityOf = ({ required, repeats }: ElementDefinition): string => `${required ? 1 : 0}..${repeats ? '*' : 1}`;
const typeName = ({ code, targets }: ElementType): string => (targets ? `${code}(${targets.join('|')})` : code);

const childrenOf = (elements: readonly ElementDefinition[]): string[] =>
  elements
    .filter(({ name }) => !EVERYWHERE.includes(name))
    .map((child) => `${child.name} ${cardinalityOf(child)} ${child.types.map(typeName).join(', ')}`);

/** What R4 says of a type, or of an element such as `Patient.gender`. The path may be spelt as in a dictionary. */
export function describeElement(path: string): Reading<ElementDescription> {
  const [head = '', ...rest] = path.trim().split('.');
  const [type = head] = isTypeName(head) ? [head] : resourcesOf(head, '').resources;
  if (!isTypeName(type)) {
    const fix = didYouMean(head, resourceTypes()) ?? 'Start with a type, as in Patient.gender.';
    return { problem: { code: 'unknown-resource-type', message: `R4 has no type ${quote(head)}.`, fix } };
  }
  if (rest.length === 0) {
    const { value, date } = traitsOf(type);
    const usualPaths = isResourceType(type) && (value ?? date) ? { value, date } : undefined;
    return { value: { path: type, usualPaths, children: childrenOf(structureAt(type).elements) } };
  }
  const { value: steps = [], problem } = resolveSpelt(type, rest.join('.'), []);
  const last = steps.at(-1);
  if (!last) return { problem: problem ?? { code: 'unknown-path', message: 'The path names no element.' } };
  const { element } = last;
  const isOpenChoice = element.types.length > 1 && !rest.at(-1)?.toLowerCase().startsWith(last.key.toLowerCase());
  const names = [type, ...steps.slice(0, -1).map(({ key }) => key), isOpenChoice ? element.name : last.key];
  const hasChildren = !isOpenChoice && !isPrimitive(last.type.code);
  return {
    value: {
      path: names.join('.'),
      cardinality: cardinalityOf(element),
      types: (isOpenChoice ? element.types : [last.type]).map(typeName),
      binding: bindingOf(element),
      invariants: element.invariants?.map(({ key, human }) => `${key}: ${human}`),
      children: hasChildren ? childrenOf(structureOf(last.type).elements) : undefined,
    },
  };
}

function bindingOf(element: ElementDefinition): ElementDescription['binding'] {
  const codes = requiredConcepts(element)?.map(({ code }) => code);
  if (!element.binding || !codes) return element.binding;
  const moreCodes = codes.length > MOST_CODES ? codes.length - MOST_CODES : undefined;
  return { ...element.binding, codes: codes.slice(0, MOST_CODES), moreCodes };
}
