import { type PathStep, stepsOf } from '../fhir/paths.js';
import { isList, type Value } from '../input/value.js';
import { shortName } from '../plan/build/resources.js';
import type { Borrowing, MappedField, Mapping } from '../plan/mapping.js';
import { fromField, outputName, parseExpression } from '../template/expression.js';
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
  /** The name of a value that is made from this field. */
  name(suffix: string): string;
}

export function stemOf({ field, part }: Pick<MappedField, 'field' | 'part'>): string {
  return [shortName(field).replaceAll('-', '_') || 'field', part].filter(Boolean).join('_');
}

export function startField(draft: Draft, field: MappedField): FieldDraft {
  const name = (suffix: string): string => `${stemOf(field)}_${suffix}`;
  const borrowed = field.borrowed && writeBorrowed(draft, field.borrowed, name);
  return {
    draft,
    field,
    steps: stepsOf(field.resourceType, field.path),
    input: borrowed ?? fromField(field.field),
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
  { draft, field, input, name }: FieldDraft,
  handler: string,
  inputs: Value[],
  values: Names,
): { [At in keyof Names]: string } {
  const outputs = draft.call(handler, inputs, [...values, ...ABSENT_PARTS.map((part) => `absent_${part}`)].map(name));
  const reason = field.path.replace(/value[A-Z]\w*$/, 'dataAbsentReason');
  for (const [position, part] of ABSENT_PARTS.entries())
    draft.offer(`${reason}.coding.0.${part}`, outputs[values.length + position]);
  // The handler was given something made from the answer, which may have been unreadable.
  if (inputs[0] !== input)
    draft.offer(`${reason}.text`, draft.compute('keepUnreadText', [input, outputs[0]], name('unread')));
  return outputs as { [At in keyof Names]: string };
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
