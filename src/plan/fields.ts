import type { FieldType } from '../dictionary/dictionary.js';
import { codeElement, formatPath, type PathStep, withoutIndexes } from '../fhir/paths.js';
import type { Coding } from '../fhir/structure.js';
import { measureOf } from '../fhir/terminology/measures.js';
import { unitsMentioned } from '../fhir/terminology/units.js';
import { vitalSignProfiles } from '../fhir/vital-signs.js';
import type { Option } from '../functions/options.js';
import { looksNumeric } from '../input/numbers.js';
import { textOf } from '../input/value.js';
import { quote } from '../wording.js';
import type { PressureEntry } from './blood-pressure.js';
import { borrowFunctions, borrowOptions } from './borrow.js';
import { type Destination, findDestination, TIME_ELEMENTS, usualPath } from './destination.js';
import { fitsElement, isYesOrNo, TYPE_OF_ELEMENT, typeShownBy } from './field-type.js';
import { identifierSystem } from './identifiers.js';
import type { MappedField } from './mapping.js';
import { planOptions } from './options.js';
import type { Planning, PlanRow } from './planning.js';
import { recordedUnit } from './quantity-columns.js';
import { chooseUnit } from './units.js';
import { givesVerdicts, verdictOptions } from './verdicts.js';

/** A mapped field before it has its resource, and with that its indexes. */
export interface LooseField extends MappedField {
  steps: readonly PathStep[];
  entry: PlanRow;
}

/** Each of these types has one resource for a person or a visit, and no code of its own. */
export const SINGLE_TYPES = ['Patient', 'Encounter', 'EpisodeOfCare', 'QuestionnaireResponse'];

const OBSERVED_VALUE = /^(component\.)?value[A-Z]\w*/;

export const isObservedValue = (resourceType: string, path: string): boolean =>
  resourceType === 'Observation' && OBSERVED_VALUE.test(withoutIndexes(path));

function codingOf({ system, code, display }: PlanRow): Coding | undefined {
  return system !== undefined && code !== undefined ? { system, code, ...(display && { display }) } : undefined;
}

/** Types and places one entry. Nothing when it has an error, which is reported. */
export function mapField(given: PressureEntry, planning: Planning): LooseField | undefined {
  const entry = { ...given, options: given.options.length > 0 ? given.options : borrowOptions(given, planning) };
  let type = entry.type ?? inferType(entry);
  if (entry.type === undefined) entry.reasons.push(`The type ${type} is inferred from the path and the samples.`);
  let destination = locate(entry, type, planning);
  if (!destination) return undefined;
  const borrowed = borrowFunctions(entry, destination, planning);
  const hasMapper = Object.keys(borrowed?.fields ?? {}).some((path) => path.startsWith('valueCodeableConcept'));
  const better = borrowed?.input === undefined ? reconsider(entry, type, destination, hasMapper, planning) : undefined;
  if (better) {
    const parent = formatGiven(destination.steps.slice(0, -1));
    type = better.type;
    destination = findDestination(entry.resourceType, `${parent}${better.key}`, type).value ?? destination;
  }
  const { steps, form } = destination;
  const { key, row, description, resourceType, person, visit, instance, part, reasons } = entry;
  const coding = codingOf(entry);
  const path = formatPath(steps);
  const options = optionsFor(entry, type, destination, planning);
  const field: LooseField = {
    ...{ field: key, sheet: entry.sheet, row, description, type, resourceType, path, form, coding },
    system:
      steps.at(-2)?.type.code === 'Identifier' ? identifierSystem(entry, planning) : coding ? undefined : entry.system,
    ...(form === 'quantity' && planUnit(entry, coding, planning)),
    ...{
      options: options.length > 0 ? options : undefined,
      part,
      borrowed,
      subject: person,
      visit,
      instance,
      repeats: entry.repeats,
      reasons,
      steps,
      entry,
    },
  };
  if (steps.some((step) => step.type.code === 'Extension') && field.system === undefined) {
    planning.fail(entry, {
      code: 'missing-extension-url',
      message: 'An extension needs its URL.',
      fix: 'Give it as the code_system, without a code.',
    });
    return undefined;
  }
  return field;
}

function optionsFor(entry: PlanRow, type: FieldType, destination: Destination, planning: Planning): Option[] {
  const { form, typeCode } = destination;
  const isAmount = form === 'quantity' || type === 'numeric' || (type === 'integer' && typeCode === 'integer');
  if (isAmount && TYPE_OF_ELEMENT[typeCode] !== 'coded') return unusedOptions(entry, planning);
  // A unit or a comparator is read together with its number, by the label of its option.
  if (entry.numberRow) return entry.options;
  if (form !== 'presence') return planOptions({ ...entry, type }, destination, planning);
  const verdicts = { ...entry, type, options: verdictOptions(entry) };
  return planOptions(verdicts, { ...destination, typeCode: 'boolean' }, planning);
}

function planUnit(entry: PlanRow, coding: Coding | undefined, planning: Planning): Partial<MappedField> {
  const { unit, unitColumn } = entry;
  if (!unitColumn) return chooseUnit(entry, measureOf(coding), planning);
  entry.reasons.push(`Its unit is read from ${unitColumn.key}.`);
  return { unit, recordedUnit: recordedUnit(unitColumn, { coding, unit }, planning) };
}

/** The path with only the indexes that the dictionary gave, and a dot to go on from. */
const formatGiven = (steps: readonly PathStep[]): string =>
  steps.map(({ key, index }) => (index === undefined ? `${key}.` : `${key}.${index}.`)).join('');

function inferType(entry: PlanRow): FieldType {
  const { resourceType, path, values, options, unit, code } = entry;
  const shown = typeShownBy(values);
  // A path settles the type only when it leads to the same element whatever the type.
  const [asText, asNumber] = (['text', 'numeric'] as const).map(
    (type) => findDestination(resourceType, path, type).value?.typeCode,
  );
  const implied =
    path !== '' && asText !== undefined && asText === asNumber ? (TYPE_OF_ELEMENT[asText] ?? 'text') : undefined;
  if (shown === 'multi-select') return shown;
  const mayBePresence = code !== undefined && resourceType !== 'Observation' && (implied ?? 'coded') === 'coded';
  if (mayBePresence && options.length === 0 && values.every(isYesOrNo)) return 'boolean';
  if (mayBePresence && (shown === 'date' || shown === 'datetime')) return shown;
  if (implied && !(resourceType === 'Observation' && path === 'code' && code !== undefined)) return implied;
  if (options.length > 0) return 'coded';
  if (unit !== undefined || entry.unitColumn || measureOf(codingOf(entry))) return 'numeric';
  // "Not detected" among a viral load's numbers does not make it text.
  if (unitsMentioned(entry.description).length > 0 && values.some(looksNumeric)) return 'numeric';
  return shown ?? (resourceType === 'Encounter' && path === '' ? 'datetime' : 'text');
}

function locate(entry: PlanRow, type: FieldType, planning: Planning): Destination | undefined {
  const { resourceType, code, options, values } = entry;
  const path = entry.path || usualPath(resourceType, type);
  if (path === undefined) {
    planning.fail(entry, {
      code: 'missing-path',
      message: `The row does not say where in the ${resourceType} its value goes.`,
    });
    return undefined;
  }
  // An integer cannot carry a unit.
  const hasUnit =
    entry.unit !== undefined ||
    entry.unitColumn !== undefined ||
    measureOf(codingOf(entry)) ||
    unitsMentioned(`${entry.description} ${entry.field}`).length > 0;
  const find = (wanted: string): Destination | undefined => {
    const { value, problem } = findDestination(
      resourceType,
      wanted,
      type === 'integer' && hasUnit && resourceType === 'Observation' ? 'numeric' : type,
    );
    if (problem) planning.fail(entry, problem);
    return value;
  };
  const found = find(path);
  if (!found) return undefined;
  const codeKey = SINGLE_TYPES.includes(resourceType) ? undefined : codeElement(resourceType)?.key;
  const isOnCode = found.form === 'concept' && formatPath(found.steps) === codeKey;
  // The row's own code fills the code element, so the value belongs beside it.
  if (isOnCode && code !== undefined && resourceType === 'Observation') return find('value[x]');
  const time = TIME_ELEMENTS[resourceType];
  if (isOnCode && code !== undefined && time && (type === 'date' || type === 'datetime')) return find(time);

  const saysYesOrNo =
    options.length > 0
      ? options.every((option) => !option.code && isYesOrNo(option.display ?? option.answer))
      : values.length > 0 &&
        values.every(isYesOrNo) &&
        values.some((value) => !/^(tidak ada|none)$/i.test(textOf(value)));
  const isVerdict = saysYesOrNo || (type !== 'multi-select' && givesVerdicts(entry));
  const isFlag = type === 'boolean' || (isVerdict && code !== undefined && found.form === 'concept');
  if (isFlag && resourceType !== 'Observation' && found.typeCode !== 'boolean' && (code !== undefined || isOnCode)) {
    const concept = found.form === 'concept' && !codeKey ? found : codeKey && find(codeKey);
    if (concept) return { ...concept, form: 'presence' };
  }
  if (fitsElement(type, found.typeCode)) return found;
  const message = `The type is ${type}, but ${resourceType}.${formatPath(found.steps)} holds a ${found.typeCode}.`;
  planning.fail(entry, { code: 'type-mismatch', message, fix: 'Change the type or the path.' });
  return undefined;
}

/** Another type for an answer, where the samples or the defaults speak against the dictionary's. */
function reconsider(
  entry: PressureEntry,
  type: FieldType,
  { steps, form }: Destination,
  hasMapper: boolean,
  planning: Planning,
): { type: FieldType; key: string } | undefined {
  if (steps.at(-1)?.element.name !== 'value[x]' || entry.part) return undefined;
  const { values, options, reasons, system, code, resourceType } = entry;
  const [asString, asConcept] = [{ key: 'valueString' }, { key: 'valueCodeableConcept' }];
  const isVitalSign = resourceType === 'Observation' && vitalSignProfiles([codingOf(entry) ?? []].flat()).length > 0;
  if (isVitalSign && steps.length === 1 && form === 'primitive' && ['text', 'integer', 'numeric'].includes(type)) {
    reasons.push("R4's profile of this vital sign allows only a Quantity.");
    return { key: 'valueQuantity', type: 'numeric' };
  }
  if (hasMapper) return { ...asConcept, type: 'coded' };
  const isNumeric = type === 'numeric' || type === 'integer';
  if (isNumeric && values.length > 0 && !values.some((value) => looksNumeric(value) || /\d/.test(textOf(value)))) {
    const decision = planning.defaults['words-in-numeric'];
    const message = `The dictionary says ${type}, but every sample is words, such as ${quote(textOf(values[0]))}.`;
    const problem = { code: 'words-in-numeric', message, fix: 'Correct the type, or add a sample with a number.' };
    if (decision === 'error') planning.fail(entry, problem);
    // R4's profile of a vital sign allows no text, so its words are kept in the dataAbsentReason.
    if (decision !== 'text' || isVitalSign) return undefined;
    planning.warn(entry, { ...problem, message: `${message} The field is sent as text.` });
    reasons.push('Every sample is words, so it is text (words-in-numeric).');
    return { ...asString, type: 'text' };
  }
  const holdsCodes = system !== undefined && code === undefined;
  const isCoded = type === 'coded' || type === 'multi-select';
  if (isCoded && options.length === 0 && !holdsCodes && (form === 'concept' || form === 'coding')) {
    reasons.push('It has no options, so its answer is sent as text (coded-without-options).');
    const keepsConcept = planning.defaults['coded-without-options'] === 'concept-text' && form === 'concept';
    return keepsConcept ? undefined : { ...asString, type };
  }
  if (
    resourceType !== 'Observation' ||
    form !== 'primitive' ||
    type !== 'text' ||
    !options.some((option) => option.code)
  )
    return undefined;
  const answer = planning.ask(entry.source, {
    kind: 'coded-or-text',
    question: 'The type is text, but the options have codes. Which is sent?',
    candidates: ['coded', 'text'],
    default: 'coded',
    why: 'An answer outside the options is still kept as text.',
  });
  return answer === 'coded' ? { ...asConcept, type: 'coded' } : undefined;
}

function unusedOptions(entry: PlanRow, planning: Planning): never[] {
  if (entry.options.length > 0) {
    const message = `The field is a number, so its options are not used: ${quote(entry.options[0]?.answer ?? '')} is sent as it is.`;
    planning.warn(entry, { code: 'options-unused', message, fix: 'If the numbers are codes, make the type coded.' });
  }
  return [];
}
