import type { FieldType } from '../../dictionary/dictionary.js';
import type { Member } from '../../fhir/definitions.js';
import { isChoice, isPrimitive, isQuantity, membersOf, structureAt, structureOf } from '../../fhir/definitions.js';
import type { PathStep } from '../../fhir/paths.js';
import { isIndex, memberOf, resolvePath, splitPath } from '../../fhir/paths.js';
import { codeElement, traitsOf } from '../../fhir/resource-types.js';
import type { Structure } from '../../fhir/structure.js';
import { GEOLOCATION_EXTENSION } from '../../fhir/terminology/systems.js';
import type { Reading } from '../../input/value.js';
import type { CompoundForm, ValueForm } from '../mapping.js';
import { ELEMENTS_FOR_TYPE } from './field-type.js';

export interface Destination {
  steps: readonly PathStep[];
  form: ValueForm;
  /** The type of the element at the end. */
  typeCode: string;
}

/** Where a value goes when the path stops at a complex type or a backbone element. */
const MAIN_PARTS: Record<string, string> = {
  Identifier: 'value',
  HumanName: 'text',
  Address: 'text',
  ContactPoint: 'value',
  Annotation: 'text',
  Attachment: 'url',
  Period: 'start',
  Reference: 'display',
  Dosage: 'text',
  Narrative: 'div',
  'Composition.section': 'text',
  Money: 'value',
  Extension: 'value[x]',
  'Observation.component': 'value[x]',
  'QuestionnaireResponse.item': 'answer',
  'QuestionnaireResponse.item.answer': 'value[x]',
};

/** The path of a row that gives none. */
export function usualPath(resourceType: string, type: FieldType): string | undefined {
  const { value, date } = traitsOf(resourceType);
  return value ?? (type === 'date' || type === 'datetime' ? date : codeElement(resourceType)?.key);
}

/** A member by a name as people write it: in any letter case, or as a choice that the `preferred` types settle. */
function memberNamed(
  structure: Structure,
  name: string,
  preferred: readonly string[],
  next: string | undefined,
): Member | undefined {
  const members = [...membersOf(structure).values()];
  const wanted = name.toLowerCase();
  const named = members.find(({ key }) => key.toLowerCase() === wanted);
  if (named) return named;
  const choices = members.filter(
    ({ element, type }) =>
      isChoice(element) &&
      element.name.toLowerCase() === `${wanted.replace(/\[x\]$/, '')}[x]` &&
      (next === undefined || (!isPrimitive(type.code) && membersOf(structureOf(type)).has(next))),
  );
  return preferred.flatMap((code) => choices.find((choice) => choice.type.code === code) ?? [])[0] ?? choices[0];
}

/** Follows a path whose names may be spelt as people write them. A primitive's extensions stand under `_name`. */
export function resolveSpelt(
  resourceType: string,
  path: string,
  preferred: readonly string[],
): Reading<readonly PathStep[]> {
  const segments = splitPath(path.replace(/\s+/g, '').replaceAll('[]', ''));
  let structure: Structure | undefined = structureAt(resourceType);
  const spelt = segments.map((segment, position) => {
    if (isIndex(segment) || !structure) return segment;
    const next = segments.slice(position + 1).find((later) => !isIndex(later));
    const named = memberNamed(structure, segment, preferred, next);
    const isExtended = named && isPrimitive(named.type.code) && next?.toLowerCase() === 'extension';
    const member: Member | undefined = isExtended ? memberOf(structure, `_${named.key}`) : named;
    structure = member && structureOf(member.type);
    return member?.key ?? segment;
  });
  return resolvePath(resourceType, spelt.join('.'));
}

/** With only the indexes that the dictionary gave. */
export const writtenPath = (steps: readonly PathStep[]): string =>
  steps.flatMap(({ key, index }) => (index === undefined ? key : [key, index])).join('.');

/** By the type or the backbone element at which a path stops. */
const COMPOUNDS: Record<string, CompoundForm> = {
  Ratio: 'ratio',
  Range: 'range',
  'Observation.referenceRange': 'range',
  'Location.position': 'position',
};

/** Finds the Reference that a path means: the one that it names, or the one in the element at which it stops. */
export function findReference(resourceType: string, path: string, target: string): Reading<Destination> {
  const bare = path.replace(/\.(reference|identifier(\.value)?)$/i, '');
  const { value: steps = [], problem } =
    bare === '' ? { value: [], problem: undefined } : resolveSpelt(resourceType, bare, ['Reference']);
  if (problem) return { problem };
  const last = steps.at(-1);
  const takes = ({ type }: Member): boolean => type.code === 'Reference' && (type.targets?.includes(target) ?? true);
  const inside =
    last && isPrimitive(last.type.code)
      ? []
      : membersOf(last ? structureOf(last.type) : structureAt(resourceType)).values();
  const fitting = last?.type.code === 'Reference' ? [] : [...inside].filter(takes);
  const end = last && takes(last) ? steps : [...steps, ...(fitting.length === 1 ? fitting : [])];
  if (end.slice(-1).some(takes)) return { value: { steps: end, form: 'reference', typeCode: 'Reference' } };
  const at = [resourceType, bare].filter(Boolean).join('.');
  const targets = last?.type.targets;
  const message = targets
    ? `${at} refers to a ${targets.join(' or ')}, and not to a ${target}.`
    : `${at} is not a reference to a ${target}.`;
  const fix =
    fitting.length > 0 ? `Add one of ${fitting.map(({ key }) => key).join(', ')}.` : 'Change the type or the path.';
  return { problem: { code: 'type-mismatch', message, fix } };
}

/** Finds the element that a dictionary's path means. `url` is that of the last extension on it. */
export function findDestination(
  resourceType: string,
  path: string,
  type: FieldType,
  url?: string,
): Reading<Destination> {
  const { value: steps, problem } = resolveSpelt(resourceType, path, ELEMENTS_FOR_TYPE[type]);
  if (problem) return { problem };
  const [last, parent, grandparent] = steps.toReversed() as [PathStep, ...PathStep[]];
  const endingAt = (end: PathStep, form: ValueForm): Reading<Destination> => ({
    value: { steps: steps.slice(0, steps.indexOf(end) + 1), form, typeCode: end.type.code },
  });
  // The first coding stands for the whole concept, with its text. Each further one is an element of its own.
  if (last.key === 'code' && grandparent?.type.code === 'CodeableConcept' && !parent?.index)
    return endingAt(grandparent, 'concept');
  if (last.key === 'coding' && parent && !last.index) return endingAt(parent, 'concept');
  if (last.key === 'code' && parent?.type.code === 'Coding') return endingAt(parent, 'coding');
  if (last.key === 'value' && parent && isQuantity(parent.type)) return endingAt(parent, 'quantity');
  if (last.type.code === 'CodeableConcept') return endingAt(last, 'concept');
  if (last.type.code === 'Coding') return endingAt(last, 'coding');
  if (isQuantity(last.type)) return endingAt(last, 'quantity');
  if (isPrimitive(last.type.code)) return endingAt(last, 'primitive');
  const structure = structureOf(last.type);
  const compound =
    last.type.code === 'Extension' && url === GEOLOCATION_EXTENSION ? 'position' : COMPOUNDS[structure.path];
  if (compound) return endingAt(last, compound);
  const spelt = writtenPath(steps);
  const part = MAIN_PARTS[structure.path];
  if (part) return findDestination(resourceType, `${spelt}.${part}`, type);
  const parts = structure.elements
    .map(({ name }) => name)
    .filter((name) => !/^(id|extension|modifierExtension)$/.test(name));
  const message = `${resourceType}.${spelt} has parts, and cannot hold a single value.`;
  return { problem: { code: 'unknown-path', message, fix: `Add one of ${parts.join(', ')}.` } };
}
