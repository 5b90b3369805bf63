import type { FieldType } from '../../dictionary/dictionary.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { formatPath } from '../../fhir/paths.js';
import { vitalSignProfiles } from '../../fhir/vital-signs.js';
import { looksNumeric } from '../../input/numbers.js';
import { textOf } from '../../input/value.js';
import { quote } from '../../wording.js';
import type { Basis } from '../basis.js';
import { assumed, inferred, revise } from '../basis.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';
import { findDestination, writtenPath } from './destination.js';

/** Gives an answer another type, where the samples or the defaults speak against the dictionary's. */
export function reconsiderType(field: InferredField, planning: Planning): InferredField {
  const { entry, type, steps, form, resourceType, coding, borrowed } = field;
  if (steps.at(-1)?.element.name !== 'value[x]' || field.part || borrowed?.input !== undefined) return field;
  if (isConstantRow(field) || form === 'reference') return field;
  const { values, options, system, code } = entry;
  const isVitalSign = resourceType === 'Observation' && vitalSignProfiles(coding ? [coding] : []).length > 0;
  if (isVitalSign && steps.length === 1 && form === 'primitive' && ['text', 'integer', 'numeric'].includes(type)) {
    return sentAs(
      field,
      'valueQuantity',
      'numeric',
      inferred("R4's profile of this vital sign allows only a Quantity."),
    );
  }
  if (Object.keys(borrowed?.fields ?? {}).some((path) => path.startsWith('valueCodeableConcept'))) {
    return sentAs(field, 'valueCodeableConcept', 'coded', inferred('The reference template gives its answers codes.'));
  }
  const isNumeric = type === 'numeric' || type === 'integer';
  if (isNumeric && values.length > 0 && !values.some((value) => looksNumeric(value) || /\d/.test(textOf(value)))) {
    const decision = planning.defaults['words-in-numeric'];
    const message = `The dictionary says ${type}, but every sample is words, such as ${quote(textOf(values[0]))}.`;
    const problem = { code: 'words-in-numeric', message, fix: 'Correct the type, or add a sample with a number.' };
    if (decision === 'error') planning.fail(entry, problem);
    // R4's profile of a vital sign allows no text, so its words are kept in the dataAbsentReason.
    if (decision !== 'text' || isVitalSign) return field;
    planning.warn(entry, { ...problem, message: `${message} The field is sent as text.` });
    return sentAs(field, 'valueString', 'text', inferred('Every sample is words, so it is text (words-in-numeric).'));
  }
  const holdsCodes = (system !== undefined && code === undefined) || field.systemField !== undefined;
  const isCoded = type === 'coded' || type === 'multi-select';
  if (isCoded && options.length === 0 && !holdsCodes && (form === 'concept' || form === 'coding')) {
    const basis = assumed('It has no options, so its answer is sent as text (coded-without-options).');
    const keepsConcept = planning.defaults['coded-without-options'] === 'concept-text' && form === 'concept';
    return revise(keepsConcept ? field : sentAs(field, 'valueString', type, basis), {}, { answers: basis });
  }
  if (
    resourceType !== 'Observation' ||
    form !== 'primitive' ||
    type !== 'text' ||
    !options.some((option) => option.code)
  )
    return field;
  const { answer, basis } = planning.ask(entry.source, {
    kind: 'coded-or-text',
    question: 'The type is text, but the options have codes. Which is sent?',
    candidates: ['coded', 'text'],
    default: 'coded',
    why: 'An answer outside the options is still kept as text.',
  });
  return answer === 'coded'
    ? sentAs(field, 'valueCodeableConcept', 'coded', basis)
    : revise(field, {}, { type: basis });
}

/** The field in another type of its value[x]. */
function sentAs(field: InferredField, key: string, type: FieldType, basis: Basis): InferredField {
  const wanted = [writtenPath(field.steps.slice(0, -1)), key].filter(Boolean).join('.');
  const { steps, form } = findDestination(field.resourceType, wanted, type).value ?? field;
  const path = formatPath(steps);
  return revise(
    field,
    { type, steps, form, path },
    { ...(type !== field.type && { type: basis }), ...(path !== field.path && { path: basis }) },
  );
}
