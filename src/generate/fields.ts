import { isConstantRow } from '../dictionary/formulas/value-text.js';
import { formatPath, inSpecificationOrder, stepsOf } from '../fhir/paths.js';
import { ownCodeKey } from '../fhir/resource-types.js';
import type { Value } from '../input/value.js';
import { isFiller, saysNothingFound } from '../input/yes-no.js';
import type { MappedField } from '../plan/mapping.js';
import { isCompound } from '../plan/mapping.js';
import { literal } from '../template/expression.js';
import { withdrawReasonBesideValue, writeAbsenceReason } from './absence-reason.js';
import { settleFlagAndDetail, turnOf, writeInTurn } from './alternatives.js';
import { forEachChoice, forOwnChoice } from './choices.js';
import { writeCompound } from './compound.js';
import { choiceListOf, isWordingOf, writeChoiceList, writeChoicesAsText, writeConcept } from './concept.js';
import { anchorOf, isPlainConstant, writeConstant } from './constant.js';
import type { Draft, Slot } from './draft.js';
import type { Naming, WrittenRow } from './existence.js';
import { namingOf, writeExistence } from './existence.js';
import type { FieldRules } from './field-draft.js';
import { answerTextPath, type FieldDraft, startField, stemOf } from './field-draft.js';
import { writePresence } from './presence.js';
import { writePrimitive } from './primitive.js';
import { writeQuantity } from './quantity.js';
import { requireSubject, writeReference } from './reference.js';

/** Writes a resource's own code and its fields, and the condition under which they make a resource. */
export function writeFields(draft: Draft, rules: FieldRules): void {
  const { resourceType, coding, text, fields } = draft.plan;
  const codeKey = ownCodeKey(resourceType);
  const naming = namingOf(draft.plan);
  // Options with codes say more than the row's code for the question.
  const isNamedByOptions = naming.namer?.form === 'concept' && naming.namer.options?.some(({ code }) => code);
  if (codeKey && coding && !isNamedByOptions) draft.code(`${codeKey}.coding.0`, coding);
  if (codeKey && text) draft.require(`${codeKey}.text`, literal(text));
  // A period's end needs its start, and a unit its number.
  const ordered = inSpecificationOrder(
    resourceType,
    fields
      .filter((field) => !isWrittenWithNumber(field, fields))
      .map((field) => ({
        field,
        steps: stepsOf(resourceType, field.form === 'quantity' ? `${field.path}.value` : field.path),
      })),
  ).map(({ field }) => field);
  const written = new Map<MappedField, WrittenRow>();
  const wordings = ordered.filter((row) => row.path.endsWith('.text') && fields.some((it) => isWordingOf(row, it)));
  const early = new Map(wordings.map((field) => [field, writeRow(draft, field, naming, rules)]));
  for (const field of ordered.filter((it) => !isConstantRow(it)))
    written.set(field, early.get(field) ?? writeRow(draft, field, naming, rules));
  // A constant goes with the answers around it, so they come first.
  const answers = [...draft.slots];
  for (const field of ordered.filter(isConstantRow)) written.set(field, writeConstantRow(draft, field, answers, rules));
  settleFlagAndDetail(draft);
  withdrawReasonBesideValue(draft);
  requireSubject(draft);
  writeExistence(draft, written, naming, rules);
}

function writeRow(draft: Draft, field: MappedField, { namer, deciders }: Naming, rules: FieldRules): WrittenRow {
  const part = startField(draft, field, turnOf(draft, field));
  const decides = deciders.includes(field);
  writeLabels(part);
  const said = writeAbsenceReason(part, (guarded) =>
    writeInTurn(guarded, () => {
      writeExtensionUrls(guarded);
      return writeField(guarded, decides, field.path === namer?.path, rules);
    }),
  );
  if (
    part.reason &&
    !field.handler &&
    !decides &&
    field.type !== 'multi-select' &&
    ['primitive', 'concept', 'quantity'].includes(field.form)
  )
    draft.reasons.set(field.path, part.reason.code);
  const reason = field.handler ? part.reason?.code : undefined;
  const answer = (): Value => draft.any([part.answer, reason ?? []].flat(), part.name('answered'));
  return { ground: field.form === 'presence' || decides ? said() : undefined, answer };
}

function writeConstantRow(draft: Draft, field: MappedField, answers: readonly Slot[], rules: FieldRules): WrittenRow {
  const { guard, standsAlone } = anchorOf(draft, field, answers);
  const { condition: own } = turnOf(draft, field);
  const condition = own && guard ? draft.compute('allHold', [own, guard], `${stemOf(field)}_counts`) : (own ?? guard);
  const plain = { ...startField(draft, field, { condition: undefined }), condition };
  const isPlain = isPlainConstant(plain, rules);
  const part = isPlain ? plain : startField(draft, field, { condition });
  writeLabels(part);
  writeAbsenceReason(part, (guarded) => {
    const section = standsAlone && !guarded.condition ? 'require' : 'offer';
    writeInTurn(guarded, () => {
      writeExtensionUrls(guarded);
      return isPlain ? writeConstant(guarded, section) : writeField(guarded, false, false, rules);
    });
  });
  return { ground: own, answer: () => own };
}

function isWrittenWithNumber({ field, path }: MappedField, fields: readonly MappedField[]): boolean {
  const numbers = fields.filter((other) => other.form === 'quantity' && path.startsWith(`${other.path}.`));
  return numbers.some((number) => number.recordedUnit?.field === field || path.endsWith('.comparator'));
}

/** What says which question a value answers: a component's code, an item's link, a section's title. */
function writeLabels({ draft, field, steps }: FieldDraft): void {
  const { coding, description } = field;
  const top = formatPath(steps.slice(0, 1));
  const isStated = (key: string): boolean =>
    isConstantRow(field) || draft.plan.fields.some(({ path }) => path === `${top}.${key}`);
  if (field.resourceType === 'QuestionnaireResponse' && steps[0]?.key === 'item' && !isStated('linkId')) {
    draft.offer(`${top}.linkId`, literal(field.field));
    draft.offer(`${top}.text`, description ? literal(description) : undefined);
  }
  const isNamed = draft.plan.fields.some(({ path }) => path === `${top}.code` || path === `${top}.code.text`);
  if (field.resourceType === 'Observation' && steps[0]?.key === 'component' && (coding || !isNamed)) {
    if (coding && coding.code !== draft.plan.coding?.code) draft.code(`${top}.code.coding.0`, coding, 'offer');
    else if (!isConstantRow(field) && !isNamed) draft.offer(`${top}.code.text`, literal(description || field.field));
  }
  if (field.resourceType === 'Composition' && steps[0]?.key === 'section' && !isStated('title')) {
    draft.offer(`${top}.title`, description ? literal(description) : undefined);
  }
}

/** An extension's URL stands inside the element, so it takes turns as the value does. */
function writeExtensionUrls({ draft, field, steps }: FieldDraft): void {
  const extensions = steps.flatMap(({ type }, depth) =>
    type.code === 'Extension' ? formatPath(steps.slice(0, depth + 1)) : [],
  );
  for (const [at, path] of extensions.entries()) {
    const url = field.extensionUrls?.[at] ?? field.system;
    draft.offer(`${path}.url`, url && literal(url));
  }
}

/** Returns how to get a value that is empty when the field gives no reason to send its resource. */
function writeField(given: FieldDraft, decides: boolean, isName: boolean, rules: FieldRules): () => Value {
  const { defaults } = rules;
  const { draft, field, name } = given;
  const constant = (value: Value) => (): Value => value;
  if (field.form === 'presence') return constant(writePresence(given, decides, defaults));
  if (field.form === 'reference') return constant(writeReference(given));
  if (isCompound(field.form)) return constant(writeCompound(given, field.form));
  let part = forOwnChoice(given);
  if (field.type === 'multi-select') {
    const isSplit = defaults['multi-select'] === 'resource-per-choice';
    const isOwnResource = isName || (field.handler !== undefined && given.steps.length === 1);
    const list = isSplit && choiceListOf(given);
    if (isSplit && isOwnResource && !draft.forEach) part = forEachChoice(given, defaults);
    else if (list) return constant(writeChoiceList(given, list));
    else {
      const text = writeChoicesAsText(given);
      return () => affirmed({ ...given, input: text, field: { ...field, options: undefined } });
    }
  }
  if (decides) part = { ...part, input: affirmed(part) };
  if (field.form === 'concept' || field.form === 'coding') {
    const { code, text } = writeConcept(part);
    const isJudged = !field.options || (decides && field.stancesKept);
    const label = (): Value => (isJudged ? text : draft.compute('unlessNo', [text], name('label')));
    return () => draft.any([code ?? [], label()].flat(), name('found'));
  }
  const value = field.form === 'quantity' ? writeQuantity(part) : writePrimitive(part, rules);
  const textPath = answerTextPath(part);
  if (textPath) draft.offer(textPath, draft.compute('keepUnreadText', [part.input, value], name('unread')));
  return constant(value);
}

/** The answer, unless it gives no reason to send its resource. */
function affirmed({ draft, field, input, name }: FieldDraft): Value {
  const { options = [], stancesKept } = field;
  if (stancesKept) return draft.compute('asFinding', [input, options, stancesKept], name('affirmed'));
  return hasCodeForNo(field) ? input : draft.compute('unlessNo', [input], name('affirmed'));
}

/** 0 may be a dose or a score, and an option may give it or "no complaints" a real code. */
function hasCodeForNo({ options = [], type }: MappedField): boolean {
  if (type === 'numeric' || type === 'integer' || type === 'boolean') return true;
  return options.some(
    ({ answer, code, display }) =>
      code && (isFiller(answer) || (/^\d/.test(answer) && saysNothingFound(answer) && !saysNothingFound(display))),
  );
}
