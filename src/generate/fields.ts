import { formatPath, inSpecificationOrder, stepsOf } from '../fhir/paths.js';
import { ownCodeKey, traitsOf } from '../fhir/resource-types.js';
import type { Value } from '../input/value.js';
import { isFiller, saysNothingFound } from '../input/yes-no.js';
import type { Defaults } from '../plan/defaults.js';
import type { MappedField } from '../plan/mapping.js';
import { EACH_VALUE, fromField, literal, parseExpression } from '../template/expression.js';
import { writeAbsenceReason } from './absence-reason.js';
import { choiceListOf, writeChoiceList, writeChoicesAsText, writeConcept } from './concept.js';
import type { Draft } from './draft.js';
import type { FieldRules } from './field-draft.js';
import { answerTextPath, type FieldDraft, startField } from './field-draft.js';
import { writePresence } from './presence.js';
import { writePrimitive } from './primitive.js';
import { writeQuantity } from './quantity.js';

/** Writes a resource's own code and its fields, and the condition under which they make a resource. */
export function writeFields(draft: Draft, rules: FieldRules): void {
  const { defaults, requirements } = rules;
  const { resourceType, coding, text, fields } = draft.plan;
  const codeKey = ownCodeKey(resourceType);
  const wording = fields.find(({ path }) => resourceType !== 'Observation' && path === `${codeKey}.text`);
  const namer = fields.find(({ path }) => path === codeKey) ?? wording;
  // Options with codes say more than the row's code for the question.
  const isNamedByOptions = namer?.form === 'concept' && namer.options?.some(({ code }) => code);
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
  );
  const decider = namer ?? fields.find((field) => field.coding);
  const hasGapHandler = fields.some(({ handler }) => handler);
  const isDecided =
    codeKey !== undefined && decider !== undefined && !(resourceType === 'Observation' && decider !== namer);
  const grounds: Value[] = [];
  const verdicts = new Map<MappedField, Value>();
  for (const { field } of ordered) {
    const part = startField(draft, field);
    writeLabels(part);
    // A diagnosis that is given only in words is still a diagnosis.
    const decides = isDecided && (field === decider || (field === wording && !coding));
    const said = writeAbsenceReason(part, (guarded) => writeField(guarded, decides, field === namer, rules));
    if (field.form === 'presence') verdicts.set(field, said());
    if (!decides) continue;
    grounds.push(said());
    draft.certain.add(field.path);
  }
  if (grounds.length > 0) draft.conditions.push(draft.any(grounds, `${draft.stem}_named`));
  if (requirements.codedTypes?.includes(resourceType) && namer) requireCode(draft, codeKey, grounds);
  const isAlways = traitsOf(resourceType).isContext || (hasGapHandler && defaults['blank-value'] !== 'omit');
  if (isDecided || isAlways || fields.length === 0) return;
  const answers = fields
    .filter(({ handler }) => handler || !hasGapHandler)
    .map((field) => verdicts.get(field) ?? fromField(field.field));
  if (!draft.forEach) draft.conditions.push(draft.any(answers, `${draft.stem}_answered`));
}

function isWrittenWithNumber({ field, path }: MappedField, fields: readonly MappedField[]): boolean {
  const number = fields.find((other) => other.form === 'quantity' && path.startsWith(`${other.path}.`));
  return number !== undefined && (number.recordedUnit?.field === field || path.endsWith('.comparator'));
}

/** Skips a resource whose answer has come out as text alone. */
function requireCode(draft: Draft, codeKey: string | undefined, grounds: Value[]): void {
  const code = draft.valueAt(`${codeKey}.coding.0.code`);
  if (code === undefined || parseExpression(code).kind === 'constant') return;
  draft.conditions.push(
    draft.compute('requireCode', [code, draft.any(grounds, `${draft.stem}_named`)], `${draft.stem}_coded`),
  );
}

/** What says which question a value answers: a component's code, an item's link, an extension's URL. */
function writeLabels({ draft, field, steps }: FieldDraft): void {
  const { coding, description, system } = field;
  const top = formatPath(steps.slice(0, 1));
  if (field.resourceType === 'QuestionnaireResponse' && steps[0]?.key === 'item') {
    draft.offer(`${top}.linkId`, literal(field.field));
    draft.offer(`${top}.text`, description ? literal(description) : undefined);
  }
  if (field.resourceType === 'Observation' && steps[0]?.key === 'component') {
    if (coding && coding.code !== draft.plan.coding?.code) draft.code(`${top}.code.coding.0`, coding, 'offer');
    else draft.offer(`${top}.code.text`, literal(description || field.field));
  }
  if (field.resourceType === 'Composition' && steps[0]?.key === 'section') {
    draft.offer(`${top}.title`, description ? literal(description) : undefined);
  }
  const extension = steps.findLastIndex(({ type }) => type.code === 'Extension');
  if (extension >= 0) draft.offer(`${formatPath(steps.slice(0, extension + 1))}.url`, system && literal(system));
}

/** Returns how to get a value that is empty when the field gives no reason to send its resource. */
function writeField(given: FieldDraft, decides: boolean, isName: boolean, rules: FieldRules): () => Value {
  const { defaults } = rules;
  const { draft, field, name } = given;
  const constant = (value: Value) => (): Value => value;
  if (field.form === 'presence') return constant(writePresence(given, decides, defaults));
  let part = given;
  if (field.type === 'multi-select') {
    const isSplit = defaults['multi-select'] === 'resource-per-choice';
    const isOwnResource = isName || (field.handler !== undefined && given.steps.length === 1);
    const list = isSplit && choiceListOf(given);
    if (isSplit && isOwnResource && !draft.forEach) part = forEachChoice(given, defaults);
    else if (list) return constant(writeChoiceList(given, list));
    else {
      const text = writeChoicesAsText(given);
      return () => draft.compute('unlessNo', [text], name('affirmed'));
    }
  }
  if (decides && !hasCodeForNo(field))
    part = { ...part, input: draft.compute('unlessNo', [part.input], name('affirmed')) };
  if (field.form === 'concept' || field.form === 'coding') {
    const { code, text } = writeConcept(part);
    const affirmed = (): Value => (field.options ? draft.compute('unlessNo', [text], name('label')) : text);
    return () => draft.any([code ?? [], affirmed()].flat(), name('found'));
  }
  const value = field.form === 'quantity' ? writeQuantity(part) : writePrimitive(part, rules);
  const textPath = answerTextPath(part);
  if (textPath) draft.offer(textPath, draft.compute('keepUnreadText', [part.input, value], name('unread')));
  return constant(value);
}

/** 0 may be a dose or a score, and an option may give it or "no complaints" a real code. */
function hasCodeForNo({ options = [], type }: MappedField): boolean {
  if (type === 'numeric' || type === 'integer' || type === 'boolean') return true;
  return options.some(
    ({ answer, code, display }) =>
      code && (isFiller(answer) || (/^\d/.test(answer) && saysNothingFound(answer) && !saysNothingFound(display))),
  );
}

function forEachChoice(part: FieldDraft, defaults: Defaults): FieldDraft {
  const { draft, field, input, name } = part;
  const choices = draft.compute('splitChoices', [input, field.options ?? []], name('choices'));
  const keepsGap = field.handler !== undefined && defaults['blank-value'] !== 'omit';
  draft.forEach = keepsGap ? draft.compute('atLeastOne', [choices], name('items')) : choices;
  return { ...part, input: EACH_VALUE };
}
