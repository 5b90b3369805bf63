import { lazy } from '../../collections.js';
import type { Words } from '../../locales/locale.js';
import { WORDS } from '../../locales/words.js';
import type { Coding } from '../structure.js';
import { type CodeTable, tableOf } from './code-table.js';
import { measureOf } from './measures.js';
import { LOINC, SNOMED_CT } from './systems.js';

/** Something that forms often record, with the codes that stand for it and what people call it. */
export interface Topic {
  /** In each system, the usual code comes first. */
  codings: Required<Coding>[];
  /** In every language, each written as its `nameKey`. */
  labels: readonly string[];
}

const loinc = (code: string, display: string): Required<Coding> => ({ system: LOINC, code, display });
const snomed = (code: string, display: string): Required<Coding> => ({ system: SNOMED_CT, code, display });

/** All the codes of the measure that has this one. */
function measure(code: string): Required<Coding>[] {
  return Object.entries(measureOf({ system: LOINC, code })?.codes ?? {}).map((entry) => loinc(...entry));
}

const topic = (name: keyof Words['measurements'], ...codings: Required<Coding>[]): Topic => ({
  codings,
  labels: WORDS.measurements[name],
});

export const TOPICS: readonly Topic[] = [
  topic('weight', ...measure('29463-7'), snomed('27113001', 'Body weight')),
  topic('birthWeight', ...measure('8339-4'), snomed('364589006', 'Birth weight')),
  topic('height', ...measure('8302-2'), snomed('50373000', 'Body height measure')),
  topic('headCircumference', ...measure('9843-4'), snomed('363812007', 'Head circumference')),
  topic('armCircumference', snomed('284473002', 'Mid upper arm circumference')),
  topic(
    'waistCircumference',
    loinc('8280-0', 'Waist Circumference at umbilicus by Tape measure'),
    snomed('276361009', 'Waist circumference'),
  ),
  topic('bodyMassIndex', ...measure('39156-5')),
  topic('temperature', ...measure('8310-5'), snomed('386725007', 'Body temperature')),
  topic('heartRate', ...measure('8867-4'), snomed('364075005', 'Heart rate'), snomed('78564009', 'Pulse rate')),
  topic('respiratoryRate', ...measure('9279-1'), snomed('86290005', 'Respiratory rate')),
  topic('systolic', ...measure('8480-6'), snomed('271649006', 'Systolic blood pressure')),
  topic('diastolic', ...measure('8462-4'), snomed('271650006', 'Diastolic blood pressure')),
  topic('bloodPressure', ...measure('85354-9')),
  topic('oxygenSaturation', ...measure('2708-6')),
  topic('fundalHeight', ...measure('11881-0'), snomed('249016007', 'Height of uterine fundus')),
  topic('fetalHeartRate', ...measure('55283-6'), snomed('249043002', 'Fetal heart rate')),
  topic('gestationalAge', ...measure('18185-9')),
  topic('hemoglobin', ...measure('718-7')),
  topic('lastMenstrualPeriod', loinc('8665-2', 'Date last menstrual period')),
  topic('dueDate', loinc('11778-8', 'Delivery date Estimated')),
  topic('gravidity', loinc('11996-6', '[#] Pregnancies')),
  topic('parity', loinc('11977-6', '[#] Parity')),
];

export function topicOf({ system, code }: Coding): Topic | undefined {
  return TOPICS.find(({ codings }) => codings.some((coding) => coding.system === system && coding.code === code));
}

/** Common on forms, and not among the names that are distilled from FHIR R4. */
const OTHER_CODES: readonly Required<Coding>[] = [
  loinc('4548-4', 'Hemoglobin A1c/Hemoglobin.total in Blood'),
  loinc('72166-2', 'Tobacco smoking status'),
];

/** The codes of the topics and those others, as a table for each system. */
export const topicTables = lazy((): CodeTable[] =>
  [LOINC, SNOMED_CT].map((system) =>
    tableOf(
      { system, source: 'common measurements', complete: [] },
      [...TOPICS.flatMap(({ codings }) => codings), ...OTHER_CODES]
        .filter((coding) => coding.system === system)
        .map(({ code, display }) => ({ code, names: [display] })),
    ),
  ),
);
