import type { Member } from '../fhir/definitions.js';
import { isChoice, isPrimitive, isQuantity, requiredConcepts } from '../fhir/definitions.js';
import type { PathStep } from '../fhir/paths.js';
import { formatPath, stepsOf, withoutIndexes } from '../fhir/paths.js';
import { type RequiredElement, requiredElements, unknownConceptOf } from '../fhir/required.js';
import type { Coding } from '../fhir/structure.js';
import { DATA_ABSENT_EXTENSION, DATA_ABSENT_REASON } from '../fhir/terminology/systems.js';
import type { Value } from '../input/value.js';
import { textOf } from '../input/value.js';
import { parseExpression } from '../template/expression.js';
import type { Draft, Slot } from './draft.js';

export const isFromRecord = ({ value }: Slot): boolean =>
  !['constant', 'setting'].includes(parseExpression(value).kind);
const isWithin = (path: string, { path: inner }: { path: string }): boolean =>
  inner.startsWith(path) && (inner.length === path.length || inner[path.length] === '.');

/** Any other constant is left out together with the record's values beside it. A part marked absent is mark enough. */
const standsAlone = (slot: Slot): boolean =>
  isFromRecord(slot) || /(^|\.)(coding\.\d+\.code|reference|extension\.\d+\.valueCode)$/.test(slot.path);

/** Makes sure that every required element is there for every record, by FHIR's rules for missing data. */
export function completeRequired(draft: Draft): void {
  keepExtensionsWithCodes(draft);
  const done = new Set<string>();
  // What is added may have required parts of its own.
  for (let size = -1; size < done.size; ) {
    size = done.size;
    for (const required of requiredElements(
      draft.plan.resourceType,
      draft.slots.map(({ steps }) => steps),
    )) {
      if (!done.has(required.path)) completeElement(draft, required, required.parent === '');
      done.add(required.path);
    }
  }
}

/** Under a required binding, an extension cannot stand in for the code. */
function keepExtensionsWithCodes(draft: Draft): void {
  for (const slot of draft.slots) {
    const at = slot.steps.findIndex(
      ({ key, element }) => key.startsWith('_') && element.binding?.strength === 'required',
    );
    if (at < 0 || !isFromRecord(slot)) continue;
    const path = formatPath(slot.steps.slice(0, at + 1)).replace(/(^|\.)_/, '$1');
    const code = draft.valueAt(path);
    if (code)
      slot.value = draft.compute('requireBeside', [slot.value, code, withoutIndexes(path)], `${draft.stem}_extended`);
  }
}

/** `isAlways` says that the element's parent is there for every record. */
export function completeElement(draft: Draft, required: RequiredElement, isAlways: boolean): void {
  const { path, parent } = required;
  const section = isAlways ? 'require' : 'offer';
  // Any item of a list will do.
  const element = path.replace(/\.\d+$/, '');
  const own = draft.slots.filter((slot) => isWithin(element, slot));
  // An element that is marked as absent already has no value of its own.
  const holder = element.replace(/\w+$/, '_$&');
  if (draft.slots.some((slot) => slot.value === DATA_ABSENT_EXTENSION && isWithin(holder, slot))) return;
  const fixed = draft.plan.fixedCodes[path];
  if (own.length === 0) {
    if (fixed) writeCoding(draft, required, fixed, fixed.code, section);
    else writeUnknown(draft, required, (code) => code, section);
    return;
  }
  const fromRecord = own.filter(isFromRecord);
  const isCertain =
    own.some((slot) => slot.section !== 'optionalFields' && standsAlone(slot)) ||
    [...draft.certain].some((known) => isWithin(element, { path: known }));
  if (isCertain || fromRecord.length === 0) return;
  // A nested element is missed only when something else keeps its parent alive.
  const beside = draft.slots.filter(
    (slot) => slot.path.startsWith(parent) && isFromRecord(slot) && !own.includes(slot),
  );
  if (!isAlways && beside.length === 0) return;
  const name = (suffix: string): string => `${draft.stem}_${path.replace(/\W+/g, '_')}_${suffix}`;
  const anyOf = (slots: Slot[], suffix: string): Value =>
    draft.any(
      slots.map(({ value }) => value),
      name(suffix),
    );
  const whenMissing = (code: string): Value => {
    const reason =
      requiredConcepts(required.member.element) || isCoded(required.member) ? undefined : draft.reasons.get(path);
    const why = draft.any([reason ?? [], code].flat(), name('why'));
    const missing = draft.compute('addValueIfEmpty', [anyOf(fromRecord, 'given'), why], name('unknown'));
    return isAlways ? missing : draft.compute('addValueIfNotEmpty', [anyOf(beside, 'parent'), missing], name('missed'));
  };
  if (writeUnknown(draft, required, whenMissing, 'offer')) return;
  // The value set has no "unknown", and any other code would be invented. So the parent goes, or else the record.
  const codes = fromRecord.filter((slot) => slot.path === path || slot.path.endsWith('.code'));
  if (isAlways) for (const slot of codes) slot.section = 'requiredFields';
  else if (codes.length > 0)
    // cpt-2 asks for a system only beside a value.
    for (const slot of beside.filter((it) => required.member.element.required || it.path.endsWith('.value')))
      slot.value = draft.compute(
        'requireBeside',
        [slot.value, anyOf(codes, 'given'), withoutIndexes(path)],
        name('beside'),
      );
}

const isCoded = ({ type }: Member): boolean => type.code === 'CodeableConcept' || type.code === 'Coding';

/** Gives an element that has no other way to say so the reason that the dictionary states for its missing answer. */
export function writeStatedReasons(draft: Draft): void {
  for (const [path, reason] of draft.reasons) {
    const [leaf, parent] = stepsOf(draft.plan.resourceType, path).toReversed() as [PathStep, ...PathStep[]];
    const holder = isPrimitive(leaf.type.code) ? path.replace(/[a-z]\w*(\.\d+)?$/i, '_$&') : path;
    const isMarked = draft.slots.some(
      (slot) => isWithin(holder, slot) && [DATA_ABSENT_EXTENSION, DATA_ABSENT_REASON].includes(textOf(slot.value)),
    );
    // These are one statement, which is there or not. Under a required binding an element needs a code.
    const isInWhole = parent && (isQuantity(parent.type) || WHOLES.includes(parent.type.code));
    if (
      isMarked ||
      isInWhole ||
      leaf.key === 'id' ||
      // A reason there would say that the patient has died, or the illness has ended.
      /^(deceasedDateTime|abatement)/.test(leaf.key) ||
      leaf.type.code === 'xhtml' ||
      leaf.element.binding?.strength === 'required'
    )
      continue;
    // The other type of a choice would have to be kept from standing beside it.
    if (
      draft.slots.some(({ steps }) =>
        steps.some(
          (step) => step.element === leaf.element && isChoice(step.element) && step.key.replace(/^_/, '') !== leaf.key,
        ),
      )
    )
      continue;
    const extension = `${holder}.extension.${draft.freeIndex(`${holder}.extension`)}`;
    draft.offer(`${extension}.url`, DATA_ABSENT_EXTENSION);
    draft.offer(`${extension}.valueCode`, reason);
  }
}

const WHOLES = ['Identifier', 'ContactPoint', 'Extension', 'Reference', 'Coding', 'CodeableConcept'];

/** Returns false when the element has no way to say that it is unknown. */
function writeUnknown(
  draft: Draft,
  required: RequiredElement,
  guard: (code: string) => Value,
  section: 'require' | 'offer',
): boolean {
  const { path, member } = required;
  const { code: type } = member.type;
  if (isCoded(member) || requiredConcepts(member.element)) {
    const unknown = unknownConceptOf(member);
    if (unknown) writeCoding(draft, required, unknown, guard(unknown.code), section);
    return unknown !== undefined;
  }
  const holder = isPrimitive(type) ? path.replace(/[a-z]\w*(\.\d+)?$/i, '_$&') : path;
  const extension = `${holder}.extension.${draft.freeIndex(`${holder}.extension`)}`;
  draft[section](`${extension}.url`, DATA_ABSENT_EXTENSION);
  draft[section](`${extension}.valueCode`, guard('unknown'));
  return true;
}

function writeCoding(
  draft: Draft,
  { path, member }: RequiredElement,
  coding: Coding,
  code: Value,
  section: 'require' | 'offer',
): void {
  const { code: type } = member.type;
  const at = type === 'CodeableConcept' ? `${path}.coding.${draft.freeIndex(`${path}.coding`)}` : path;
  const codePath = type === 'code' ? path : `${at}.code`;
  const given = draft.slots.find((slot) => slot.path === codePath);
  if (given) given.value = draft.any([given.value, code], `${draft.stem}_${member.key}`);
  else draft[section](codePath, code);
  if (type !== 'code' && !given) draft.code(at, coding, section);
}
