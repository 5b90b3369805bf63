import { groupBy, unique } from '../../collections.js';
import type { Program, ProgramResource } from '../../template/program.js';
import { contextOf, patientName } from './context.js';

/** All resources of one type that belong to the resources of the node above. */
export interface DiagramNode {
  type: string;
  /** For one of a few patients. */
  name?: string;
  amount: number;
  /** The other types that they refer to. */
  refersTo: string[];
  children: DiagramNode[];
}

/** From the outermost. A resource belongs to the innermost that it refers to. */
const CONTEXTS = ['Patient', 'EpisodeOfCare', 'Encounter'];
const MOST_PATIENTS = 3;

function parentOf(resource: ProgramResource): ProgramResource | undefined {
  const outer = CONTEXTS.includes(resource.type) ? CONTEXTS.slice(0, CONTEXTS.indexOf(resource.type)) : CONTEXTS;
  return outer.map((type) => contextOf(resource, type)).findLast(Boolean);
}

function typesReferredTo({ assignments, type }: ProgramResource): string[] {
  return assignments.flatMap(({ target, operand }) => {
    const call = operand.producer?.call;
    const named = call?.type === 'referenceByIdentifier' ? call.inputs[2] : undefined;
    if (named?.kind === 'constant') return String(named.value);
    return target && (!CONTEXTS.includes(target.type) || target.type === type) ? target.type : [];
  });
}

/** A template by its types, so that its size grows with those and not with its rows or visits. */
export function diagramOf(program: Program): DiagramNode[] {
  const { resources } = program;
  const byParent = groupBy(resources, parentOf);
  const patients = resources.filter(({ type }) => type === 'Patient').length;
  const isNamed = ({ type }: ProgramResource): boolean =>
    type === 'Patient' && patients > 1 && patients <= MOST_PATIENTS;
  const nodesOf = (level: readonly ProgramResource[]): DiagramNode[] =>
    [...groupBy(level, (resource) => (isNamed(resource) ? resource : resource.type)).values()].map((alike) => ({
      type: alike[0].type,
      name: isNamed(alike[0]) ? patientName(alike[0], program) : undefined,
      amount: alike.length,
      refersTo: unique(alike.flatMap(typesReferredTo)),
      children: nodesOf(alike.flatMap((parent) => byParent.get(parent) ?? [])),
    }));
  return nodesOf(byParent.get(undefined) ?? []);
}
