import { unique } from '../collections.js';
import { codeElement, subjectElement } from '../fhir/resource-types.js';
import type { Coding } from '../fhir/structure.js';
import { labelOfSystem } from '../fhir/terminology/systems.js';
import { textOf } from '../input/value.js';
import type { Assignment, Operand, Program, ProgramResource } from '../template/program.js';
import {
  conditionsOf,
  constantAt,
  fieldsBehind,
  flowsOf,
  isCondition,
  namesOfKind,
  onceForEach,
  operandAt,
} from '../template/trace.js';

/** The resources that others stand in. Their fields say who and when, and not what. */
const CONTEXTS = ['Patient', 'Encounter', 'EpisodeOfCare'];

export const isContext = ({ type }: ProgramResource): boolean => CONTEXTS.includes(type);

export const shortName = ({ name }: Pick<ProgramResource, 'name'>): string => name.replace(/^urn:uuid:/, '');

/** The elements that hold what the record says, without the resource's id, source, patient and references. */
export function contentOf(resource: ProgramResource): Assignment[] {
  const { type, assignments } = resource;
  const plumbing = assignments.length > 0 ? ['id', 'meta', subjectElement(type)?.key] : [];
  return assignments.filter(
    ({ path, steps, target }) => !target && !plumbing.includes(steps[0]?.key ?? path.split('.')[0]),
  );
}

/** Finds the fields of the dictionary that each part of a template is about. */
export class Subjects {
  readonly #own: ReadonlyMap<ProgramResource, string[]>;

  constructor(...programs: Program[]) {
    this.#own = new Map(programs.flatMap((program) => [...ownFieldsIn(program)]));
  }

  /** Every field that the resource is there for. */
  own(resource: ProgramResource): string[] {
    return this.#own.get(resource) ?? [];
  }

  /** The resource's own fields that reach a path, or an element below it. */
  under(resource: ProgramResource, path: string): string[] {
    const inside = contentOf(resource).filter((assignment) => `${assignment.path}.`.startsWith(`${path}.`));
    return this.#behind(resource, inside);
  }

  /** The fields nearest to a path: those in its element, else in its component, else the resource's main ones. */
  near(resource: ProgramResource, path = ''): string[] {
    const segments = path.split('.');
    for (let length = segments.length; length > 0; length--) {
      const fields = this.under(resource, segments.slice(0, length).join('.'));
      // What a whole visit adds up to is about the Encounter.
      if (fields.length > 0) return isContext(resource) && fields.length > 2 ? [] : fields;
    }
    if (isContext(resource)) return [];
    const values = contentOf(resource).filter((assignment) => assignment.path.startsWith('value'));
    const main = this.#behind(resource, values);
    return main.length > 0 ? main : this.own(resource);
  }

  #behind(resource: ProgramResource, assignments: Assignment[]): string[] {
    const operands = assignments.map(({ operand }) => operand);
    const ownAmong = (fields: string[]): string[] => fields.filter((field) => this.own(resource).includes(field));
    // A field that only a condition reads is not what the elements hold.
    const held = ownAmong(fieldsBehind(operands, resource.forEach, isCondition));
    return held.length > 0 ? held : ownAmong(fieldsBehind(operands, resource.forEach));
  }
}

const ownFieldsIn = onceForEach(({ resources }): ReadonlyMap<ProgramResource, string[]> => {
  const flows = resources.filter(isContext).flatMap(flowsOf);
  const ofContexts = new Set(flows.map(({ field }) => field));
  return new Map(resources.map((resource) => [resource, ownFields(resource, ofContexts)]));
});

function ownFields(resource: ProgramResource, ofContexts: ReadonlySet<string>): string[] {
  const { main, others } = fieldsAbout(resource);
  return unique([...main, ...others.filter((field) => !ofContexts.has(field))]);
}

/** The `others` are the resource's own only where no context holds them. */
const fieldsAbout = onceForEach((resource: ProgramResource): { main: string[]; others: string[] } => {
  const content = contentOf(resource);
  const operands = content.map(({ operand }) => operand);
  if (isContext(resource)) return { main: fieldsBehind(operands, resource.forEach), others: [] };
  const read = new Set(namesOfKind('field', resource));
  const used = fieldsBehind([...operands, ...conditionsOf(resource)], resource.forEach);
  const isContent = new Set(content);
  const held = flowsOf(resource).filter(({ assignment }) => isContent.has(assignment));
  return {
    main: held.filter(({ assignment }) => /(^|\.)value/.test(assignment.path)).map(({ field }) => field),
    others: [...used.filter((field) => read.has(field)), ...held.map(({ field }) => field)],
  };
});

/** The constant Coding at a path. */
export function codingAt(resource: ProgramResource, path: string): Coding | undefined {
  const [system = '', code, display] = ['system', 'code', 'display'].map((part) =>
    constantAt(resource, `${path}.${part}`),
  );
  return code ? { system, code, display } : undefined;
}

/** The path of the Coding that says what the resource is about, or the component that holds `path`. */
export function conceptPath({ type, assignments }: ProgramResource, path = ''): string {
  const component = /^component\.\d+\./.exec(path)?.[0] ?? '';
  return `${component}${(assignments.length > 0 && codeElement(type)?.key) || 'code'}.coding.0`;
}

export function conceptOf(resource: ProgramResource, path = ''): Coding | undefined {
  return codingAt(resource, conceptPath(resource, path));
}

/** "LOINC 8302-2". */
export function codeLabel({ system = '', code = '' }: Partial<Coding>): string {
  const label = labelOfSystem(system).replace('http://terminology.hl7.org/CodeSystem/', '');
  return `${label} ${code}`.trim();
}

/** A constant, also one that is written only beside a value. */
function guardedConstant(operand: Operand | undefined): string | undefined {
  const call = operand?.producer?.call;
  const value = call?.type === 'addValueIfNotEmpty' ? call.inputs[1] : operand;
  return value?.kind === 'constant' ? textOf(value.value) : undefined;
}

/** The unit of the Quantity at a path: its code, or else its text. */
export function unitAt(resource: ProgramResource, path: string): string | undefined {
  return guardedConstant(operandAt(resource, `${path}.code`)) ?? guardedConstant(operandAt(resource, `${path}.unit`));
}
