import { remember } from '../collections.js';
import { withoutIndexes } from '../fhir/paths.js';
import { textOf } from '../input/value.js';
import type { Assignment, ProgramResource } from '../template/program.js';
import { conditionsOf, fieldsBehind, fieldsReadBy, operandsOf } from '../template/trace.js';
import { overlap, Pairing } from './pairing.js';
import { codeLabel, conceptOf, isContext, type Subjects } from './subjects.js';

/** What an element holds, roughly, and without any name that the template made up. */
export function sketchOf({ operand, target }: Assignment, { forEach }: ProgramResource): string {
  if (target) return `${target.type} of ${fieldsBehind(operandsOf(target)).sort()}`;
  if (operand.kind === 'constant') return textOf(operand.value);
  return `${operand.producer?.call.type ?? operand.name} of ${fieldsBehind(operand, forEach)}`;
}

interface Fingerprint {
  all: Set<string>;
  own: Set<string>;
  /** What it is about, for whom and in which visit. */
  concept?: string;
}

function traitsOf(resource: ProgramResource, subjects: Subjects): Fingerprint {
  const own = new Set(subjects.own(resource));
  const coding = conceptOf(resource);
  const context = fieldsReadBy(resource).filter((field) => !own.has(field));
  const all = resource.assignments.map((it) => `${withoutIndexes(it.path)}=${sketchOf(it, resource)}`);
  return {
    all: new Set([...all, `when ${fieldsBehind(conditionsOf(resource))}`]),
    own,
    concept: coding && `${codeLabel(coding)} ${context.sort()}`,
  };
}

/** A resource is known by its `fullUrl`, and where that is gone or new, by its fields, its code and its content. */
export function matchResources(
  older: readonly ProgramResource[],
  newer: readonly ProgramResource[],
  subjects: Subjects,
): Pairing<ProgramResource> {
  const known = new Map<ProgramResource, Fingerprint>();
  const traits = (resource: ProgramResource): Fingerprint =>
    remember(known, resource, () => traitsOf(resource, subjects));
  const content = (resource: ProgramResource): string => `${resource.type} ${[...traits(resource).all].sort()}`;
  const isOnly = ({ type }: ProgramResource): boolean =>
    [older, newer].every((resources) => resources.filter((other) => other.type === type).length === 1);
  const score = (before: ProgramResource, after: ProgramResource): number => {
    if (before.type !== after.type) return 0;
    const [a, b] = [traits(before), traits(after)];
    const identity = overlap(a.own, b.own) + Number(a.concept !== undefined && a.concept === b.concept);
    const isAnonymous = a.own.size + b.own.size === 0 && !a.concept && !b.concept;
    return identity > 0 || isAnonymous ? identity + overlap(a.all, b.all) : 0;
  };
  return new Pairing(older, newer)
    .by(({ type, definition }) => (definition.fullUrl ? `${type} ${definition.fullUrl}` : undefined))
    .by((resource) => `${resource.name} ${content(resource)}`)
    .by(content)
    .byScore(score)
    .by((resource) => (isContext(resource) && isOnly(resource) ? resource.type : undefined))
    .by(({ type, name }) => `${type} ${name}`);
}
