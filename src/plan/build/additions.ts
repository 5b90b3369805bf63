import { groupBy, unique } from '../../collections.js';
import { isSameFormula } from '../../dictionary/formulas/formula.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import type { PathStep } from '../../fhir/paths.js';
import { formatPath, pathsCollide, withoutIndexes } from '../../fhir/paths.js';
import { encounterElement, subjectElement, traitsOf } from '../../fhir/resource-types.js';
import { isWithin } from '../../input/cells.js';
import { fold, slug, UniqueNames } from '../../input/names.js';
import { quote } from '../../wording.js';
import type { Basis } from '../basis.js';
import { revise } from '../basis.js';
import { mayShareResource, nearestTarget } from '../infer/position.js';
import { isBaby } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';
import { codeKey, isAddition, isObservedValue, refersInstead, repeatOf } from '../row.js';
import { ALL, SHARED_ELEMENTS } from './grouping.js';
import { asGroup, isSameStep, joined, reportTaken } from './placement.js';
import type { Outline } from './resources.js';

/** A constant on one of these is as likely to hold for every resource of its type as for one. */
const GENERAL_ELEMENTS = [...SHARED_ELEMENTS, 'category', 'clinicalStatus', 'verificationStatus', 'intent'];

const fills = ({ fields }: Outline, { steps: [top] }: InferredField): boolean =>
  fields.some(({ steps }) => steps[0]?.element === top?.element);

function mayTake(outline: Outline, { entry, coding, repeats }: InferredField): boolean {
  const { instance, group, subject, code } = entry;
  const some = (test: (field: InferredField) => boolean): boolean => outline.fields.some(test);
  return (
    outline.resourceType === entry.resourceType &&
    outline.isPatch === entry.isPatch &&
    (instance === undefined || some((field) => fold(field.instance ?? '') === fold(instance))) &&
    (group === undefined ||
      outline.visit === slug(group) ||
      some((field) => fold(field.entry.group ?? '') === fold(group))) &&
    (subject === undefined || isBaby(outline.subject) === (subject === 'baby')) &&
    (code === undefined || some((field) => codeKey(field.coding) === codeKey(coding))) &&
    (repeats === undefined || some((field) => isWithin(repeatOf(field), repeats.at(-1))))
  );
}

const familyOf = (field: InferredField, all: readonly InferredField[]): InferredField[] =>
  all.filter(
    (other) =>
      other.path === field.path &&
      String(other.extensionUrls) === String(field.extensionUrls) &&
      mayShareResource(other.entry, field.entry),
  );

/** The resources that a row adds to. Among several, that is a Question. */
function ownersOf(
  field: InferredField,
  family: readonly InferredField[],
  candidates: readonly Outline[],
  planning: Planning,
): { owners: readonly Outline[]; basis?: Basis } {
  const named = candidates.filter(({ fields }) => fields.length > 0);
  const isOnlyOne = family.every((other) => other === field || other.when || field.when);
  const isForAll = isOnlyOne && (!isConstantRow(field) || field.resourceType === 'Encounter');
  if (candidates.length === 1 || named.length === 0 || isForAll) return { owners: candidates };
  const own = named.map(({ fields }) => fields.filter(({ entry }) => !isAddition(entry)));
  const nearest = named[own.indexOf(nearestTarget(field, family, own) ?? [])] as Outline;
  if (own.filter((fields) => field.when && fields.some(({ when }) => isSameFormula(when, field.when))).length === 1)
    return { owners: [nearest] };
  const rows = own.flat().map(({ row }) => row);
  const isAmongThem = field.row > Math.min(...rows) && field.row < Math.max(...rows);
  const isGeneral = isOnlyOne && !isAmongThem && GENERAL_ELEMENTS.includes(field.steps[0]?.element.name ?? '');
  const names = new UniqueNames(' ');
  const labels = named.map(({ fields: [first] }) => names.claim(first?.field || first?.path || ''));
  const { answer, basis } = planning.ask(field.entry.source, {
    kind: 'belongs-to',
    question: `The row fills ${withoutIndexes(field.path)}. Which ${field.resourceType} does it add to?`,
    candidates: [...labels, ALL],
    default: isGeneral ? ALL : (labels[named.indexOf(nearest)] as string),
    why: isGeneral ? 'It stands apart from their rows, and can hold for all.' : 'It stands nearest to that row.',
  });
  return { owners: named.filter((_, at) => answer === ALL || labels[at] === answer), basis };
}

/** The paths that put a constant into the items of lists that fields fill, the likeliest first. */
function itemsFor(
  field: InferredField,
  family: readonly InferredField[],
  group: readonly InferredField[],
  depth = 0,
): (readonly PathStep[])[] {
  const { steps } = field;
  const step = steps[depth];
  if (!step || depth === steps.length - 1 || step.type.code === 'Extension') return [steps];
  const inside = group.filter((other) => other.steps[depth]?.key === step.key && !isConstantRow(other));
  const items = [...groupBy(inside, (other) => other.steps[depth]?.index ?? 0).values()];
  if (items.length === 0) return [steps];
  const first = nearestTarget(family.find(({ row }) => row === field.row) ?? field, family, items);
  return [...items.slice(first ? items.indexOf(first) : 0), ...(step.index === undefined ? [] : items)]
    .filter(([{ steps: theirs }]) => step.index === undefined || isSameStep(step, theirs[depth]))
    .flatMap((item) =>
      itemsFor({ ...field, steps: steps.with(depth, item[0].steps[depth] as PathStep) }, family, item, depth + 1),
    );
}

function withField(
  outline: Outline,
  field: InferredField,
  family: readonly InferredField[],
  planning: Planning,
): Outline {
  const placed = { ...field, subject: outline.subject, visit: outline.visit };
  for (const wanted of [...itemsFor(placed, family, outline.fields), field.steps]) {
    const fields = joined(placed, asGroup(outline.fields), wanted, true);
    if (fields) return { ...outline, fields };
  }
  reportTaken(field, outline.fields, planning);
  return outline;
}

/** Adds constants, or references to the patient and the visit, to the resources that other rows make. */
export function withAdditions(
  given: readonly Outline[],
  additions: readonly InferredField[],
  planning: Planning,
): readonly Outline[] {
  return additions.reduce((outlines, field) => withAddition(outlines, field, additions, planning), given);
}

function withAddition(
  outlines: readonly Outline[],
  field: InferredField,
  additions: readonly InferredField[],
  planning: Planning,
): Outline[] {
  const candidates = outlines.filter((outline) => mayTake(outline, field));
  if (candidates.length === 0) return [...outlines, ...standingAlone(field, planning)];
  const family = familyOf(field, additions);
  const { owners, basis } = ownersOf(field, family, candidates, planning);
  const added = basis ? revise(field, {}, { instance: basis }) : field;

  // What holds for all gives way to a resource's own row.
  const isOwn = (outline: Outline): boolean =>
    owners.length > 1 &&
    outline.fields.some((other) => pathsCollide(other.steps, field.steps) && isSameFormula(other.when, field.when));
  return outlines.map((outline) =>
    owners.includes(outline) && !isOwn(outline) ? withField(outline, added, family, planning) : outline,
  );
}

/** A place or a person may be the same in every record. Of anything else, a constant alone says nothing. */
function standingAlone(field: InferredField, planning: Planning): Outline[] {
  const { resourceType, subject, entry } = field;
  const { isParty, isContext } = traitsOf(resourceType);
  if (isConstantRow(field) && (field.when || (isParty && !isContext)))
    return [{ resourceType, subject, fields: [field] }];
  const message = `No row with a field makes the ${resourceType} that this row adds to, so it is not sent.`;
  const fix = entry.instance
    ? `Give such a row the instance ${quote(entry.instance)}.`
    : 'Add such a row, or say in "when" for which records it holds.';
  planning.warn(entry, { code: 'constant-alone', message, fix });
  return [];
}

/** Where a dictionary only points to its patient or its visit, one such row serves all of its resources. */
export function shareReferences(
  outlines: readonly Outline[],
  references: readonly InferredField[],
  fields: readonly InferredField[],
): Outline[] {
  const elements = { Patient: subjectElement, Encounter: encounterElement };
  return Object.entries(elements).reduce(
    (shared, [type, elementOf]) => {
      const all = references.filter(({ refersTo }) => refersTo === type);
      const lent = all.filter(
        ({ resourceType, instance }) => resourceType === all[0]?.resourceType && instance === all[0]?.instance,
      );
      if (
        !refersInstead(fields, type) ||
        unique(all.map(({ field }) => field)).length > unique(lent.map(({ field }) => field)).length
      )
        return shared;
      return shared.map((outline) => {
        const { resourceType, isPatch } = outline;
        const element = isPatch ? undefined : elementOf(resourceType);
        const copies = lent.flatMap((field) =>
          element ? { ...field, resourceType, path: formatPath([element]), steps: [element] } : [],
        );
        return copies.some((copy) => fills(outline, copy))
          ? outline
          : { ...outline, fields: [...outline.fields, ...copies] };
      });
    },
    [...outlines],
  );
}

/** In a long table, the row for the time of a result holds whichever Observation a record turns out to be. */
export function shareWithConditional(outlines: readonly Outline[]): Outline[] {
  const observations = outlines.filter(({ resourceType, isPatch }) => resourceType === 'Observation' && !isPatch);
  const general = observations
    .flatMap(({ fields }) => fields)
    .filter(
      ({ coding, instance, when, steps, basis }) =>
        !coding &&
        !instance &&
        !when &&
        !basis.instance?.question &&
        SHARED_ELEMENTS.includes(steps[0]?.element.name ?? ''),
    );
  return outlines.map((outline) => {
    const values = outline.fields.filter(({ resourceType, path }) => isObservedValue(resourceType, path));
    if (!observations.includes(outline) || values.length === 0 || !values.every(({ when }) => when)) return outline;
    const readsSame = (field: InferredField): boolean =>
      observations.some(
        ({ fields }) =>
          fields.includes(field) && fields.some((other) => values.some((value) => value.field === other.field)),
      );
    const taken = general.filter(
      (field) => field.visit === outline.visit && !fills(outline, field) && readsSame(field),
    );
    return {
      ...outline,
      fields: [...outline.fields, ...taken.filter((field) => taken.find(({ path }) => path === field.path) === field)],
    };
  });
}
