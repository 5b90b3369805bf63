import type { FieldType } from '../../dictionary/dictionary.js';
import { constantIn, isConstantRow } from '../../dictionary/formulas/value-text.js';
import { formatPath } from '../../fhir/paths.js';
import { ownCodeKey, traitsOf } from '../../fhir/resource-types.js';
import { measureOf } from '../../fhir/terminology/measures.js';
import { unitsMentioned } from '../../fhir/terminology/units.js';
import { looksNumeric } from '../../input/numbers.js';
import type { Basis } from '../basis.js';
import { assumed, inferred } from '../basis.js';
import type { Planning } from '../planning.js';
import type { InferredField, PlanRow } from '../row.js';
import { codingOf } from '../row.js';
import type { Destination } from './destination.js';
import { findDestination, findReference, usualPath } from './destination.js';
import { fitsElement, isYesOrNo, TYPE_OF_ELEMENT, typeShownBy } from './field-type.js';
import { givesVerdicts } from './verdicts.js';

/** Gives a row its type and its element. Nothing when it has an error, which is reported. */
export function locateField(entry: PlanRow, planning: Planning): InferredField | undefined {
  const type = entry.type ?? inferType(entry);
  const destination = entry.refersTo ? locateReference(entry, entry.refersTo, planning) : locate(entry, type, planning);
  if (!destination) return undefined;
  const { value, when, missing, isShared, refersTo, systemField, extensionUrls } = entry;
  const { key, sheet, row, description, resourceType, person, visit, instance, part, repeats } = entry;
  const {
    steps,
    form,
    basis: path = entry.path === '' ? assumed(`The row names no path, and this is the usual one.`) : entry.basis.path,
  } = destination;
  const basis = {
    ...entry.basis,
    path,
    ...(!entry.type && { type: inferred(`The type ${type} is inferred from the path and the samples.`) }),
  };
  return {
    field: key,
    ...{ sheet, row, description, type, resourceType, path: formatPath(steps), form, coding: codingOf(entry) },
    ...{ value, when, missing, isShared, refersTo, systemField, extensionUrls },
    ...{ part, subject: person, visit, instance, repeats, basis, steps, entry },
  };
}

function inferType(entry: PlanRow): FieldType {
  const { resourceType, path, values, options, unit, code } = entry;
  const shown = typeShownBy(values);
  // A path settles the type only when it leads to the same element whatever the type.
  const [asText, asNumber] = (['text', 'numeric'] as const).map(
    (type) => findDestination(resourceType, path, type).value?.typeCode,
  );
  const implied =
    path !== '' && asText !== undefined && asText === asNumber ? (TYPE_OF_ELEMENT[asText] ?? 'text') : undefined;
  if (isConstantRow(entry))
    return (
      implied ??
      (entry.system
        ? 'coded'
        : unit
          ? 'numeric'
          : path === '' && code === undefined
            ? 'coded'
            : (shown ?? typeShownBy([constantIn(entry)]) ?? 'text'))
    );
  if (findDestination(resourceType, path, 'text', entry.extensionUrls?.at(-1)).value?.form === 'position')
    return 'text';
  if (shown === 'multi-select') return shown;
  const mayBePresence = code !== undefined && resourceType !== 'Observation' && (implied ?? 'coded') === 'coded';
  if (mayBePresence && options.length === 0 && values.every(isYesOrNo)) return 'boolean';
  if (mayBePresence && (shown === 'date' || shown === 'datetime')) return shown;
  if (implied && !(resourceType === 'Observation' && path === 'code' && code !== undefined)) return implied;
  if (options.length > 0 || entry.systemField) return 'coded';
  if (unit !== undefined || entry.unitColumn || measureOf(codingOf(entry))) return 'numeric';
  // "Not detected" among a viral load's numbers does not make it text.
  if (unitsMentioned(entry.description).length > 0 && values.some(looksNumeric)) return 'numeric';
  return shown ?? (resourceType === 'Encounter' && path === '' ? 'datetime' : 'text');
}

/** It has a basis when it is not simply where the path leads. */
type Location = Destination & { basis?: Basis };

function locateReference(entry: PlanRow, target: string, planning: Planning): Location | undefined {
  const { value, problem } = findReference(entry.resourceType, entry.path, target);
  if (problem) planning.fail(entry, problem);
  return value;
}

function locate(entry: PlanRow, type: FieldType, planning: Planning): Location | undefined {
  const { resourceType, code } = entry;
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
  const find = (wanted: string, ground?: string): Location | undefined => {
    const { value, problem } = findDestination(
      resourceType,
      wanted,
      type === 'integer' && hasUnit && resourceType === 'Observation' ? 'numeric' : type,
      entry.extensionUrls?.at(-1),
    );
    if (problem) planning.fail(entry, problem);
    return value && ground !== undefined ? { ...value, basis: inferred(ground) } : value;
  };
  const found = find(path);
  if (!found) return undefined;
  if (isConstantRow(entry)) return found;
  const codeKey = ownCodeKey(resourceType);
  const isOnCode = found.form === 'concept' && formatPath(found.steps) === codeKey;
  const isTaken = "The row's own code fills the code element, so the value belongs beside it.";
  if (isOnCode && code !== undefined && resourceType === 'Observation') return find('value[x]', isTaken);
  const time = traitsOf(resourceType).date;
  if (isOnCode && code !== undefined && time && (type === 'date' || type === 'datetime')) return find(time, isTaken);

  const isFlag =
    type === 'boolean' ||
    (code !== undefined &&
      found.form === 'concept' &&
      type !== 'multi-select' &&
      resourceType !== 'Observation' &&
      givesVerdicts(entry, planning));
  if (isFlag && resourceType !== 'Observation' && found.typeCode !== 'boolean' && (code !== undefined || isOnCode)) {
    const concept =
      found.form === 'concept' && !codeKey
        ? found
        : codeKey && (isOnCode ? found : find(codeKey, 'A yes or no decides on the code.'));
    if (concept) return { ...concept, form: 'presence' };
  }
  if (fitsElement(type, found.typeCode)) return found;
  const message = `The type is ${type}, but ${resourceType}.${formatPath(found.steps)} holds a ${found.typeCode}.`;
  planning.fail(entry, { code: 'type-mismatch', message, fix: 'Change the type or the path.' });
  return undefined;
}
