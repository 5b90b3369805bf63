import { isConstantRow } from '../dictionary/formulas/value-text.js';
import { requiredConcepts } from '../fhir/definitions.js';
import { formatPath } from '../fhir/paths.js';
import type { Value } from '../input/value.js';
import type { MappedField } from '../plan/mapping.js';
import { literal } from '../template/expression.js';
import { choicesOf } from './choices.js';
import { answerTextPath, type FieldDraft, handleAbsence, startField, systemOf, withAbsence } from './field-draft.js';
import { decoded } from './primitive.js';

const CONCEPT_PARTS = ['system', 'code', 'display', 'text'] as const;
type ConceptExpressions = Partial<Record<(typeof CONCEPT_PARTS)[number], Value>>;

const TEXT_HANDLER = 'handleValueOrDataAbsentReason';

/** Writes a field to a CodeableConcept or a Coding. Returns its code and its text, of which an answer has one. */
export function writeConcept(part: FieldDraft): ConceptExpressions {
  const concept = conceptOf(part);
  place(part, part.field.path, concept);
  return concept;
}

function conceptOf(part: FieldDraft): ConceptExpressions {
  const { draft, field, input, name } = part;
  const { options, system, systemField, handler } = field;
  if (systemField !== undefined && !options?.some(({ code }) => code)) {
    const [url, code, text] = draft.call(
      'parseCoding',
      [withAbsence(part, decoded(part)), systemOf(part)],
      ['system', 'code', 'text'].map(name),
    );
    return { system: url, code, text };
  }
  if (options) {
    const [system, code, display, text] = handler
      ? handleAbsence(part, handler, [input, options], CONCEPT_PARTS)
      : draft.call('mapAnswer', [input, options], CONCEPT_PARTS.map(name));
    return { system, code, display, text };
  }
  const answer = withAbsence(part, input);
  if (system === undefined) return { text: answer };
  const [code, text] = draft.call('parseCode', [answer, literal(system)], [name('code'), name('text')]);
  return { system: literal(system), code, text };
}

/** Whether a row gives the text of a concept whose own answers may be text too. It is written first. */
export const isWordingOf = (row: MappedField, concept: MappedField): boolean =>
  row.path === `${concept.path}.text` &&
  concept.form === 'concept' &&
  (concept.options !== undefined || (concept.system ?? concept.systemField) === undefined) &&
  ![row, concept].some(isConstantRow) &&
  !row.path.includes('dataAbsentReason');

function place(part: FieldDraft, path: string, { system, code, display, text }: ConceptExpressions): void {
  const { draft, field, steps, name } = part;
  // Beside the row's own code, which is the first coding, the answer's is a second one.
  const coding =
    field.form === 'concept'
      ? `${path}.coding.${draft.valueAt(`${path}.coding.0.code`) === undefined || code === undefined ? 0 : 1}`
      : path;
  const textPath = field.form === 'concept' ? `${path}.text` : answerTextPath(part);
  // Under a required binding, text alone is invalid. The answer has been reported as outside the options.
  const isBound = steps.slice(-1).some(({ element }) => requiredConcepts(element));
  const isTaken = draft.plan.fields.some((other) => other.path === textPath);
  draft.offer(`${coding}.system`, system);
  draft.offer(`${coding}.code`, code);
  const wording =
    isBound || !draft.plan.fields.some((other) => isWordingOf(other, field))
      ? undefined
      : draft.valueAt(`${path}.text`);
  // An answer without a code is the text. Where a row of its own gives that, the answer is kept as a display.
  const ousted = wording && draft.compute('addValueIfNotEmpty', [wording, text], name('ousted'));
  if (wording) draft.replace(`${path}.text`, draft.any([wording, text], name('wording')));
  const uncoded = textPath || isBound ? ousted : text;
  const label = uncoded ? draft.any([display ?? uncoded, uncoded], name('label')) : display;
  // A row of its own names the code first.
  const named = label && draft.plan.fields.find((other) => other.path === `${coding}.display` && !isConstantRow(other));
  draft.offer(
    `${coding}.display`,
    named ? draft.any([decoded(startField(draft, named)), label], name('named')) : label,
  );
  if (textPath && !isBound && !isTaken) draft.offer(textPath, text);
}

/** Writes a whole multi-select answer as one text. */
export function writeChoicesAsText(part: FieldDraft): Value {
  const { draft, field, input } = part;
  const text = withAbsence(part, input, TEXT_HANDLER);
  if (field.form === 'primitive') draft.offer(field.path, text);
  else place(part, field.path, { text });
  return text;
}

/** The list in which each choice of a multi-select can be an item, if its element is one or is a questionnaire's answer. */
export function choiceListOf({ field, steps }: FieldDraft): { list: string; rest: string } | undefined {
  const at = steps.findLastIndex(
    ({ key, element }, depth) => element.repeats && (key === 'answer' || depth === steps.length - 1),
  );
  if (at < 0 || field.form === 'primitive' || !field.options) return undefined;
  const item = formatPath(steps.slice(0, at + 1));
  return { list: item.replace(/\.\d+$/, ''), rest: field.path.slice(item.length) };
}

/** Writes one item for each option, there when it is chosen, and one for all choices without a code. */
export function writeChoiceList(part: FieldDraft, { list, rest }: { list: string; rest: string }): Value {
  const { draft, field, name } = part;
  const { options = [], form } = field;
  const choices = choicesOf(part);
  const nextItem = (): string => `${list}.${draft.freeIndex(list, field.path)}`;
  for (const [position, { answer, system, code, display }] of options.entries()) {
    if (system === undefined || code === undefined) continue;
    const chosen = draft.compute('ifChosen', [choices, literal(answer), literal(code)], name(`choice_${position + 1}`));
    const coding = `${nextItem()}${rest}${form === 'concept' ? '.coding.0' : ''}`;
    draft.offer(`${coding}.code`, chosen);
    draft.code(coding, { system, code, display }, 'offer');
  }
  const others = draft.compute('otherChoices', [choices, options], name('others'));
  const textPart = form === 'concept' ? `${rest}.text` : answerTextPath(part) ? '.valueString' : `${rest}.display`;
  draft.offer(nextItem() + textPart, others);
  return choices;
}
