/** Where a concept goes, by what it is and by the answer that the form gives to it. */
import type { CodeMatch } from '../../codes/search.js';
import type { FieldType } from '../../dictionary/dictionary.js';
import { builtInTables } from '../../fhir/terminology/built-in.js';
import { nameKey } from '../../fhir/terminology/code-table.js';
import { hasLimits, scaleOf } from '../../fhir/terminology/limits.js';
import { canMeasure, measureOf } from '../../fhir/terminology/measures.js';
import { CVX, ICD_10, ICD_10_CM, LOINC, labelOfSystem } from '../../fhir/terminology/systems.js';
import { TOPICS, type Topic, topicOf } from '../../fhir/terminology/topics.js';
import { convertUnit } from '../../fhir/terminology/ucum.js';
import { WORDS } from '../../locales/words.js';
import { CLINICAL } from '../../locales/words-clinical.js';
import { says } from './label.js';

export type ConceptRole = 'finding' | 'situation' | 'act' | 'vaccine' | 'observable' | 'answer';

const ROLES_BY_SYSTEM: Record<string, ConceptRole> = {
  [LOINC]: 'observable',
  [CVX]: 'vaccine',
  [ICD_10]: 'finding',
  [ICD_10_CM]: 'finding',
};

const ROLES_BY_TAG: Record<string, ConceptRole> = {
  finding: 'finding',
  disorder: 'finding',
  situation: 'situation',
  procedure: 'act',
  'regime/therapy': 'act',
  'observable entity': 'observable',
  'qualifier value': 'answer',
};

/** A guide's own system does not say what kind of thing a code is. As the name of a question, it claims the least. */
const isLocal = (system: string): boolean => labelOfSystem(system) === system && builtInTables(system).length === 0;

export function roleOf({ system, code, kind = '' }: CodeMatch): ConceptRole | undefined {
  if (topicOf({ system, code })) return 'observable';
  // Of LOINC's answers, lists, parts and groups, none is a question.
  if (system === LOINC && code.startsWith('L')) return code.startsWith('LA') ? 'answer' : undefined;
  return ROLES_BY_SYSTEM[system] ?? ROLES_BY_TAG[kind] ?? (isLocal(system) ? 'observable' : undefined);
}

export interface CodedPlace {
  role: ConceptRole;
  types: readonly FieldType[];
  resource: string;
  path: string;
  /** It is proposed only to a row that names this resource already. */
  mustBeStated?: boolean;
}

const DATES = ['date', 'datetime'] as const;

/** Of two places for one role and type, the first is proposed. */
export const PLACES: readonly CodedPlace[] = [
  { role: 'finding', types: ['boolean'], resource: 'Condition', path: 'code' },
  { role: 'finding', types: ['boolean'], resource: 'Observation', path: 'valueBoolean', mustBeStated: true },
  { role: 'situation', types: ['boolean'], resource: 'Observation', path: 'valueBoolean' },
  { role: 'act', types: ['boolean'], resource: 'Procedure', path: 'code' },
  { role: 'act', types: DATES, resource: 'Procedure', path: 'performedDateTime' },
  { role: 'vaccine', types: ['boolean'], resource: 'Immunization', path: 'vaccineCode' },
  { role: 'vaccine', types: DATES, resource: 'Immunization', path: 'occurrenceDateTime' },
  { role: 'observable', types: ['numeric', 'integer'], resource: 'Observation', path: 'value[x]' },
  { role: 'observable', types: DATES, resource: 'Observation', path: 'valueDateTime' },
  { role: 'observable', types: ['coded', 'multi-select'], resource: 'Observation', path: 'valueCodeableConcept' },
  { role: 'observable', types: ['text'], resource: 'Observation', path: 'value[x]' },
];

/** A unit of each property that a LOINC name gives in brackets. Nothing for one that is not a number. */
const PROPERTY_UNITS = new Map([
  ['Mass/volume', 'g/L'],
  ['Moles/volume', 'mol/L'],
  ['#/volume', '/L'],
  ['Enzymatic activity/volume', 'U/L'],
  ['Volume Fraction', '%'],
]);
const WORDED_PROPERTIES = ['Presence', 'Type', 'Identifier', 'Interpretation', 'Susceptibility'];

/** Both are in moles to UCUM, which takes a mole for a number. */
const isMolar = (unit: string): boolean => unit.includes('mol');

const measures = (usual: string, unit: string): boolean =>
  isMolar(usual) === isMolar(unit) && convertUnit(1, usual, unit) !== undefined;

const isOfPatient = (name: string): boolean =>
  says(name, WORDS.fields.identifying) ||
  CLINICAL.questions.ofPatient.some((words) => ` ${nameKey(name)} `.includes(` ${words} `));

/** The common measurement that has this code or this name. */
const topicFor = (match: CodeMatch): Topic | undefined =>
  topicOf(match) ?? TOPICS.find(({ labels }) => labels.includes(nameKey(match.display)));

/** The usual type of the answer to a common measurement. */
export function usualType(match: CodeMatch): FieldType | undefined {
  const labels = match.kind === 'observable entity' || topicOf(match) ? topicFor(match)?.labels : undefined;
  const { bloodPressure, lastMenstrualPeriod, dueDate } = WORDS.measurements;
  if (!labels) return undefined;
  if (labels === bloodPressure) return 'text';
  return labels === lastMenstrualPeriod || labels === dueDate ? 'date' : 'numeric';
}

/** Whether an answer of this type, and in this unit, can be the value of an observable. */
export function canHold(match: CodeMatch, type: FieldType, unit: string | undefined): boolean {
  const [isNumber, isDate] = [type === 'numeric' || type === 'integer', type === 'date' || type === 'datetime'];
  const measure = measureOf(topicFor(match)?.codings[0]);
  const usual = usualType(match);
  if (measure && unit && !canMeasure(measure, unit)) return false;
  if (!measure && unit && hasLimits(match) && !scaleOf(match, unit)) return false;
  if (usual) return usual === (isNumber ? 'numeric' : isDate ? 'date' : type);
  if (isOfPatient(match.display) || isDate !== says(match.display, CLINICAL.questions.date)) return false;
  const property = match.system === LOINC ? /\[([^\]]+)\]/.exec(match.display)?.[1] : undefined;
  // Free text may be a remark on anything.
  if (property === undefined) return type !== 'text';
  if (WORDED_PROPERTIES.includes(property)) return !isNumber;
  // The same analyte has a code for its mass and one for its moles, and only the unit tells which.
  const needed = PROPERTY_UNITS.get(property);
  return isNumber && needed !== undefined && unit !== undefined && measures(needed, unit);
}
