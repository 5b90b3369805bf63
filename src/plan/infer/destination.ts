import type { FieldType } from '../../dictionary/dictionary.js';
import type { Member } from '../../fhir/definitions.js';
import { isChoice, isPrimitive, isQuantity, membersOf, structureAt, structureOf } from '../../fhir/definitions.js';
import type { PathStep } from '../../fhir/paths.js';
import { isIndex, resolvePath, splitPath } from '../../fhir/paths.js';
import { codeElement, traitsOf } from '../../fhir/resource-types.js';
import type { Structure } from '../../fhir/structure.js';
import type { Reading } from '../../input/value.js';
import type { ValueForm } from '../mapping.js';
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

/** A member by a name as people write it: in any letter case, or as a choice that the field's type settles. */
function memberNamed(
  structure: Structure,
  name: string,
  type: FieldType,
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
  return (
    ELEMENTS_FOR_TYPE[type].flatMap((code) => choices.find((choice) => choice.type.code === code) ?? [])[0] ??
    choices[0]
  );
}

/** The path with each name as R4 spells it, as far as it can be followed. */
function respell(resourceType: string, path: string, type: FieldType): string {
  const segments = splitPath(path.replace(/\s+/g, '').replaceAll('[]', ''));
  let structure: Structure | undefined = structureAt(resourceType);
  const spelt = segments.map((segment, position) => {
    if (isIndex(segment) || !structure) return segment;
    const next = segments.slice(position + 1).find((later) => !isIndex(later));
    const member = memberNamed(structure, segment, type, next);
    structure = member && structureOf(member.type);
    return member?.key ?? segment;
  });
  return spelt.join('.');
}

/** Finds the element that a dictionary's path means. */
export function findDestination(resourceType: string, path: string, type: FieldType): Reading<Destination> {
  const spelt = respell(resourceType, path, type);
  const { value: steps, problem } = resolvePath(resourceType, spelt);
  if (problem) return { problem };
  const [last, parent, grandparent] = steps.toReversed() as [PathStep, ...PathStep[]];
  const endingAt = (end: PathStep, form: ValueForm): Reading<Destination> => ({
    value: { steps: steps.slice(0, steps.indexOf(end) + 1), form, typeCode: end.type.code },
  });
  if (last.key === 'code' && grandparent?.type.code === 'CodeableConcept') return endingAt(grandparent, 'concept');
  if (last.key === 'coding' && parent) return endingAt(parent, 'concept');
  if (last.key === 'code' && parent?.type.code === 'Coding') return endingAt(parent, 'coding');
  if (last.key === 'value' && parent && isQuantity(parent.type)) return endingAt(parent, 'quantity');
  if (last.type.code === 'CodeableConcept') return endingAt(last, 'concept');
  if (last.type.code === 'Coding') return endingAt(last, 'coding');
  if (isQuantity(last.type)) return endingAt(last, 'quantity');
  if (isPrimitive(last.type.code)) return endingAt(last, 'primitive');
  const structure = structureOf(last.type);
  const part = MAIN_PARTS[structure.path];
  if (part) return findDestination(resourceType, `${spelt}.${part}`, type);
  const parts = structure.elements
    .map(({ name }) => name)
    .filter((name) => !/^(id|extension|modifierExtension)$/.test(name));
  const message = `${resourceType}.${spelt} has parts, and cannot hold a single value.`;
  return { problem: { code: 'unknown-path', message, fix: `Add one of ${parts.join(', ')}.` } };
}
