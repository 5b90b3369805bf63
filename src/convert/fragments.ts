import { remember, sole, unique } from '../collections.js';
import { requiredConcepts } from '../fhir/definitions.js';
import type { PathStep } from '../fhir/paths.js';
import { inSpecificationOrder } from '../fhir/paths.js';
import { subjectElement } from '../fhir/resource-types.js';
import { isConstant } from '../template/constants.js';
import type { ProgramResource } from '../template/program.js';
import { fieldsBehind, onceForEach } from '../template/trace.js';
import { settlingField } from './answers.js';
import { type Assignments, byMember, type Filler, layOutMember, type ValueSlot } from './layout.js';
import type { SlottedLayout } from './stencil.js';

type Dependence =
  /** One field's answer settles it, as with a value and its dataAbsentReason. */
  | { kind: 'answer'; field: string }
  /** Within a record, those with one signature have one text, as the subject of a hundred resources has. */
  | { kind: 'record'; signature: string };

/** Whole elements of a resource, each after a comma, and what their text depends on. */
export type Fragment = { kind: 'constant'; text: string } | (Dependence & SlottedLayout);

type Whole = SlottedLayout['layout'];

/** A resource's JSON from the end of its id onwards. `known` holds the template's elements so far, by their signatures. */
export function fragmentsOf(
  resource: ProgramResource,
  filler: Filler,
  known: Map<string, Fragment | undefined>,
): Fragment[] {
  const elements = elementsOf(resource).flatMap(([element, dependence]) => {
    const make = (): Fragment | undefined => fragmentOf(element, filler, dependence);
    return (dependence.kind === 'answer' ? make() : remember(known, dependence.signature, make)) ?? [];
  });
  const fragments: Fragment[] = [{ kind: 'constant', text: '"' }];
  for (const next of [...elements, { kind: 'constant', text: '}' } as const]) {
    const both = merged(fragments.at(-1) as Fragment, next);
    if (both) fragments.pop();
    fragments.push(both ?? next);
  }
  return fragments;
}

const elementsOf = onceForEach((resource: ProgramResource): [Assignments, Dependence][] => {
  const assignments = resource.assignments.filter(({ path }) => path !== 'id');
  return byMember(inSpecificationOrder(resource.type, assignments)).map((element) => {
    const field = fieldThatSettles(element, resource);
    return [
      element,
      field === undefined ? { kind: 'record', signature: signatureOf(element, resource) } : { kind: 'answer', field },
    ];
  });
});

function fieldThatSettles(element: Assignments, resource: ProgramResource): string | undefined {
  const varying = element.filter(({ operand, target }) => target || !isConstant(operand));
  return sole(
    unique(
      varying.map(({ operand, target }) => (target ? undefined : settlingField(operand.producer?.call, resource))),
    ),
  );
}

function fragmentOf(element: Assignments, filler: Filler, dependence: Dependence): Fragment | undefined {
  const slots: ValueSlot[] = [];
  const leaf: Filler['leaf'] = (assignment) => {
    const made = filler.leaf(assignment);
    if (typeof made === 'object') slots.push(made);
    return made;
  };
  const gates: ValueSlot[] = [];
  const gate: Filler['gate'] = (target, key) => {
    const made = filler.gate(target, key);
    // An inner one is made first.
    gates.unshift(made);
    return made;
  };
  const part = layOutMember(element, { leaf, gate });
  if (typeof part !== 'function') return part === undefined ? part : { kind: 'constant', text: `,${part}` };
  const layout: Whole = (fill) => {
    const text = part(fill);
    return text === undefined ? '' : `,${text}`;
  };
  return { layout, slots, gates, ...dependence };
}

/** All resources of a type share their steps. */
const describedSteps = new WeakMap<readonly PathStep[], string>();

function describeSteps(steps: readonly PathStep[], type: string): string {
  const kinds = steps.map((step) => [step.type.code, step.element.repeats, requiredConcepts(step.element) && type]);
  return JSON.stringify([kinds, steps[0]?.key === subjectElement(type)?.key]);
}

/** All that an element's text and its warnings depend on, but for the name of the resource. */
function signatureOf(element: Assignments, { type, forEach }: ProgramResource): string {
  const lines = element.map(({ path, steps, section, target, operand }) => {
    const { producer } = operand;
    // One name may stand for the outputs of different calls.
    const value = producer ? `${producer.call.index}#${producer.position}` : JSON.stringify(operand);
    return `${path} ${remember(describedSteps, steps, () => describeSteps(steps, type))} ${section} ${target?.index} ${value}`;
  });
  return `${JSON.stringify(forEach && fieldsBehind(forEach))} ${lines.join('\n')}`;
}

/** Two fragments as one, where that is as easy to keep. A bare quotation mark or brace goes with its neighbour. */
function merged(first: Fragment, second: Fragment): Fragment | undefined {
  if (first.kind === 'constant' && second.kind === 'constant') return { ...first, text: first.text + second.text };
  if (first.kind === 'constant' && second.kind !== 'constant') {
    return first.text.length === 1 ? enclosed(first.text, second, '') : undefined;
  }
  if (first.kind !== 'constant' && second.kind === 'constant') {
    return second.text.length === 1 ? enclosed('', first, second.text) : undefined;
  }
  if (first.kind !== 'answer' || second.kind !== 'answer' || first.field !== second.field) return undefined;
  return {
    ...first,
    layout: (fill) => first.layout(fill) + second.layout(fill),
    slots: [...first.slots, ...second.slots],
  };
}

function enclosed(before: string, fragment: Exclude<Fragment, { kind: 'constant' }>, after: string): Fragment {
  const layout: Whole = (fill) => before + fragment.layout(fill) + after;
  if (fragment.kind === 'answer') return { ...fragment, layout };
  return { ...fragment, signature: before + fragment.signature + after, layout };
}
