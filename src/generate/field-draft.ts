import { type PathStep, stepsOf } from '../fhir/paths.js';
import { isList, type Value } from '../input/value.js';
import { isPressure } from '../plan/build/grouping.js';
import { shortName } from '../plan/build/names.js';
import type { Borrowing, MappedField, Mapping } from '../plan/mapping.js';
import { fromField, literal, outputName, parseExpression } from '../template/expression.js';
import type { Draft } from './draft.js';

/** What steers the writing of a field, apart from its row. */
export type FieldRules = Pick<Mapping, 'defaults' | 'requirements'>;

/** One field on its way into a draft. */
export interface FieldDraft {
  draft: Draft;
  field: MappedField;
  steps: readonly PathStep[];
  /** The expression that holds the answer. */
  input: Value;
  /** The same before the reference template's functions. */
  answer: Value;
  /** Absent when the row always counts. */
  condition?: Value;
  /** For an answer that stands for no value: the code and the name of its reason. */
  reason?: { code: Value; display: Value };
  /** The name of a value that is made from this field. */
  name(suffix: string): string;
}

export function stemOf({ field, part, path = '' }: Pick<MappedField, 'field' | 'part'> & { path?: string }): string {
  return [shortName(field || path).replaceAll('-', '_') || 'field', part].filter(Boolean).join('_');
}

export const conditionOf = (draft: Draft, field: MappedField): Value =>
  field.when && draft.formula(field.when.formula, `${stemOf(field)}_when`);

/** When a row counts, where other rows share its element. */
export interface Turn {
  condition: Value;
  /** Holds when an earlier row takes the element though this one counts too. */
  isTaken?: Value;
}

export function startField(
  draft: Draft,
  field: MappedField,
  turn: Turn = { condition: conditionOf(draft, field) },
): FieldDraft {
  const { value, missing } = field;
  const name = (suffix: string): string => `${stemOf(field)}_${suffix}`;
  const borrowed = field.borrowed && writeBorrowed(draft, field.borrowed, name);
  const reasons: { code: Value; display: Value }[] = [];
  const due = (given: Value): Value => {
    const kept = turn.isTaken
      ? draft.compute(
          'unlessTaken',
          [draft.compute('onlyWhen', [given, conditionOf(draft, field)], name('own')), turn.isTaken],
          name('kept'),
        )
      : given;
    return turn.condition ? draft.compute('onlyWhen', [kept, turn.condition], name('due')) : kept;
  };
  const read = (key: string): Value => {
    if (!missing) return due(fromField(key));
    const [given, code, display] = draft.call(
      'unlessMissing',
      [due(fromField(key)), missing],
      ['given', 'reason', 'reason_display'].map(name),
    );
    reasons.push({ code, display });
    return given;
  };
  const formula = value?.formula ?? { field: field.field };
  const input =
    borrowed ?? ('constant' in formula ? due(draft.formula(formula, '')) : draft.formula(formula, name('text'), read));
  const [reason] = reasons;
  return {
    draft,
    field,
    steps: stepsOf(field.resourceType, field.path),
    input,
    answer: borrowed ? fromField(field.field) : input,
    condition: turn.condition,
    // Of a date and a time, the date's reason counts.
    reason,
    name,
  };
}

/** Copies the reference template's calls under names of this field. Returns what takes the field's place, if anything. */
function writeBorrowed(draft: Draft, { calls, input, fields }: Borrowing, name: FieldDraft['name']): Value {
  const renamed = new Map<string, string>();
  const rename = (value: Value): Value => {
    const expression = isList(value) ? undefined : parseExpression(value);
    return expression?.kind === 'generated' ? renamed.get(expression.name) : value;
  };
  for (const { type, input = [], output = [] } of calls) {
    const outputs = draft.call(
      type,
      input.map(rename),
      output.map((written) => name(outputName(written))),
    );
    for (const [position, written] of output.entries()) renamed.set(outputName(written), outputs[position] as string);
  }
  for (const [path, value] of Object.entries(fields)) draft.offer(path, rename(value));
  return rename(input);
}

const ABSENT_PARTS = ['system', 'code', 'display'] as const;

/**
 * Calls the field's handler and writes the dataAbsentReason that it gives. `values` names the handler's other outputs,
 * which are returned.
 */
export function handleAbsence<const Names extends readonly string[]>(
  { draft, field, input, condition, reason: statedReason, name }: FieldDraft,
  handler: string,
  inputs: Value[],
  values: Names,
): { [At in keyof Names]: string } {
  const outputs = draft.call(handler, inputs, [...values, ...ABSENT_PARTS.map((part) => `absent_${part}`)].map(name));
  const reason = field.path.replace(/value[A-Z]\w*$/, 'dataAbsentReason');
  // R4's profile of a blood pressure needs both components, also the one that a record does not give.
  const due = field.path.startsWith('component') && isPressure(field) ? undefined : condition;
  // A component that the record would name is not there without its name.
  const names = field.coding
    ? []
    : draft.slots.filter(
        (slot) =>
          slot.path.startsWith(reason.replace(/^(component\.\d+\.)?.*/, '$1code.')) &&
          slot.path.startsWith('component') &&
          parseExpression(slot.value).kind !== 'constant',
      );
  const named = draft.any(
    names.map(({ value }) => value),
    name('named'),
  );
  for (const [position, part] of ABSENT_PARTS.entries()) {
    const general = outputs[values.length + position];
    const own = part === 'system' ? undefined : statedReason?.[part];
    const given = own
      ? draft.compute(
          'addValueIfNotEmpty',
          [general, draft.any([own, general], name(`either_${part}`))],
          name(`stated_${part}`),
        )
      : general;
    const guarded = [due, named].reduce(
      (value, guard) => (guard ? draft.compute('onlyWhen', [value, guard], name(`due_${part}`)) : value),
      given,
    );
    draft.offer(`${reason}.coding.0.${part}`, guarded);
  }
  // The handler was given something made from the answer, which may have been unreadable.
  if (inputs[0] !== input)
    draft.offer(`${reason}.text`, draft.compute('keepUnreadText', [input, outputs[0]], name('unread')));
  return outputs as { [At in keyof Names]: string };
}

/** The system of a row's identifier or codes: its own, or the one that the record names. */
export function systemOf({ draft, field: { system, systemField }, condition, name }: FieldDraft): Value {
  if (systemField === undefined) return system && literal(system);
  const given = condition
    ? draft.compute('onlyWhen', [fromField(systemField), condition], name('system_due'))
    : fromField(systemField);
  return draft.compute('parseSystem', [given], name('system_url'));
}

/** The value, or in an Observation the value beside its dataAbsentReason. */
export function withAbsence(part: FieldDraft, value: Value, handler = part.field.handler): Value {
  return handler && part.field.handler ? handleAbsence(part, handler, [value], ['value'])[0] : value;
}

/** A questionnaire has no dataAbsentReason, so an answer that is not of its item's type is kept as text. */
export function answerTextPath({ field }: FieldDraft): string | undefined {
  const isAnswer =
    field.resourceType === 'QuestionnaireResponse' && /\.answer\.\d+\.value(?!String)\w+$/.test(field.path);
  return isAnswer ? field.path.replace(/\.\d+\.value\w+$/, '.1.valueString') : undefined;
}
