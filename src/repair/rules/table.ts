import { alignInputs, alignOutputs, produceId } from './calls.js';
import { addSource, carryIdentifier, completeElement, supplySubject } from './elements.js';
import type { RepairRule } from './rule.js';
import {
  respellField,
  respellFunction,
  respellGenerated,
  respellPath,
  respellReference,
  respellSystem,
} from './typos.js';
import { guardUnit, makeOptional, sendAsText, splitPressure } from './values.js';

/** The rule for each code of error. A wrong clinical code has none: only the dictionary may say what is meant. */
export const REPAIR_RULES: Partial<Record<string, RepairRule>> = {
  'unknown-function': respellFunction,
  'wrong-input-count': alignInputs,
  'wrong-output-count': alignOutputs,
  'unknown-generated-value': (fault) => respellGenerated(fault) ?? produceId(fault),
  'unknown-path': respellPath,
  'unknown-reference': respellReference,
  'misspelt-field': respellField,
  'wrong-system': respellSystem,
  'unguarded-unit': guardUnit,
  'required-field-empty': makeOptional,
  'handler-mismatch': sendAsText,
  'unsplit-blood-pressure': splitPressure,
  'missing-element': (fault) => supplySubject(fault) ?? completeElement(fault),
  'missing-subject': supplySubject,
  'untraceable-subject': carryIdentifier,
  'missing-source': addSource,
};
