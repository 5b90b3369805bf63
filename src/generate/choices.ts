import { namesFinding } from '../functions/meanings.js';
import type { Value } from '../input/value.js';
import type { Defaults } from '../plan/defaults.js';
import { EACH_VALUE, literal } from '../template/expression.js';
import { type FieldDraft, startField } from './field-draft.js';

/** The choices of a multi-select, less those that stand for no value. */
export function choicesOf({ draft, field: { options = [], missing = [] }, input, name }: FieldDraft): string {
  const absent = missing.map(({ answer, reason }) => ({ answer, reason }));
  return draft.compute('splitChoices', [input, [...options, ...absent]], name('choices'));
}

const isChoice = ({ draft, name }: FieldDraft, answer: string): Value =>
  draft.compute('isOneOf', [EACH_VALUE, literal(answer)], name('is_other'));

/** Makes the resource once for each choice, and gives the field with one choice as its answer. */
export function forEachChoice(part: FieldDraft, defaults: Defaults): FieldDraft {
  const { draft, field, name } = part;
  const text = draft.plan.fields.find(({ otherChoice }) => otherChoice);
  const { answer = '', isImplied } = text?.otherChoice ?? {};
  const choices =
    text && isImplied
      ? draft.compute('addChoice', [choicesOf(part), literal(answer), startField(draft, text).input], name('all'))
      : choicesOf(part);
  const keepsGap = field.handler !== undefined && defaults['blank-value'] !== 'omit';
  draft.forEach = keepsGap ? draft.compute('atLeastOne', [choices], name('items')) : choices;
  const other = text && field.options?.find((option) => option.answer === answer);
  if (!other || namesFinding(other, [])) return { ...part, input: EACH_VALUE };
  // The resource of "Other" holds nothing of the list's answer. A guard tells validation so.
  const isListed = draft.compute('noneHolds', [isChoice(part, answer)], name('is_listed'));
  return { ...part, input: draft.compute('addValueIfNotEmpty', [isListed, EACH_VALUE], name('listed')) };
}

/** The text of "Other (specify)" is that one choice's, and not the text of the others. */
export function forOwnChoice(part: FieldDraft): FieldDraft {
  const { draft, field, input, name } = part;
  if (!field.otherChoice) return part;
  const isOwn = isChoice(part, field.otherChoice.answer);
  return { ...part, input: draft.compute('addValueIfNotEmpty', [isOwn, input], name('own')) };
}
