import { lazy } from '../../collections.js';
import type { Coding } from '../structure.js';
import { type CodeTable, tableOf } from './code-table.js';
import { measureOf } from './measures.js';
import { LOINC, SNOMED_CT } from './systems.js';

/** Something that forms often record, with the codes that stand for it and what people call it. */
export interface Topic {
  /** In each system, the usual code comes first. */
  codings: Required<Coding>[];
  /** English and Indonesian, each written as its `nameKey`. */
  labels: string[];
}

const loinc = (code: string, display: string): Required<Coding> => ({ system: LOINC, code, display });
const snomed = (code: string, display: string): Required<Coding> => ({ system: SNOMED_CT, code, display });

/** All the codes of the measure that has this one. */
function measure(code: string): Required<Coding>[] {
  return Object.entries(measureOf({ system: LOINC, code })?.codes ?? {}).map((entry) => loinc(...entry));
}

const topic = (labels: string, ...codings: Required<Coding>[]): Topic => ({ codings, labels: labels.split(', ') });

export const TOPICS: readonly Topic[] = [
  topic('weight, body weight, berat, berat badan, bb', ...measure('29463-7'), snomed('27113001', 'Body weight')),
  topic(
    'birth weight, birthweight, weight at birth, body weight at birth, berat lahir, berat badan lahir, bb lahir, bbl',
    ...measure('8339-4'),
    snomed('364589006', 'Birth weight'),
  ),
  topic(
    'height, body height, length, body length, stature, tinggi badan, panjang badan, panjang lahir, tb, pb',
    ...measure('8302-2'),
    snomed('50373000', 'Body height measure'),
  ),
  topic('head circumference, lingkar kepala, lk', ...measure('9843-4'), snomed('363812007', 'Head circumference')),
  topic('arm circumference, muac, lingkar lengan, lila', snomed('284473002', 'Mid upper arm circumference')),
  topic(
    'waist circumference, lingkar pinggang, lingkar perut',
    loinc('8280-0', 'Waist Circumference at umbilicus by Tape measure'),
    snomed('276361009', 'Waist circumference'),
  ),
  topic('body mass index, bmi, indeks massa tubuh, imt', ...measure('39156-5')),
  topic('temperature, suhu, temperatur', ...measure('8310-5'), snomed('386725007', 'Body temperature')),
  topic(
    'heart rate, pulse, pulse rate, nadi, denyut jantung',
    ...measure('8867-4'),
    snomed('364075005', 'Heart rate'),
    snomed('78564009', 'Pulse rate'),
  ),
  topic(
    'respiratory rate, respiration, breathing rate, pernapasan, pernafasan, napas, nafas',
    ...measure('9279-1'),
    snomed('86290005', 'Respiratory rate'),
  ),
  topic(
    'systolic, systolic bp, sistolik, sistole, sistol, tekanan darah sistolik, tensi sistolik',
    ...measure('8480-6'),
    snomed('271649006', 'Systolic blood pressure'),
  ),
  topic(
    'diastolic, diastolic bp, diastolik, diastole, diastol, tekanan darah diastolik, tensi diastolik',
    ...measure('8462-4'),
    snomed('271650006', 'Diastolic blood pressure'),
  ),
  topic('blood pressure, bp, tekanan darah, tensi', ...measure('85354-9')),
  topic('oxygen saturation, spo2, oximetry, pulse oximetry, pulse ox, saturasi', ...measure('2708-6')),
  topic(
    'fundal height, fundus height, height of fundus, uterine height, sfh, tinggi fundus, tfu',
    ...measure('11881-0'),
    snomed('249016007', 'Height of uterine fundus'),
  ),
  topic(
    'fetal heart rate, foetal heart rate, fetal pulse, fhr, denyut jantung janin, nadi janin, djj',
    ...measure('55283-6'),
    snomed('249043002', 'Fetal heart rate'),
  ),
  topic('gestational age, length of gestation, usia kehamilan, umur kehamilan, usia gestasi', ...measure('18185-9')),
  topic('hemoglobin, haemoglobin, hb', ...measure('718-7')),
  topic('last menstrual period, lmp, haid terakhir, hpht', loinc('8665-2', 'Date last menstrual period')),
  topic(
    'due date, estimated date of delivery, expected date of delivery, edd, perkiraan lahir, taksiran persalinan, hpl',
    loinc('11778-8', 'Delivery date Estimated'),
  ),
  topic('gravida, gravidity, number of pregnancies, jumlah kehamilan', loinc('11996-6', '[#] Pregnancies')),
  topic('parity, paritas', loinc('11977-6', '[#] Parity')),
];

export function topicOf({ system, code }: Coding): Topic | undefined {
  return TOPICS.find(({ codings }) => codings.some((coding) => coding.system === system && coding.code === code));
}

/** The codes of the topics, as a table for each system. */
export const commonTables = lazy((): CodeTable[] =>
  [LOINC, SNOMED_CT].map((system) =>
    tableOf(
      { system, source: 'the common concepts', complete: [] },
      TOPICS.flatMap(({ codings }) => codings)
        .filter((coding) => coding.system === system)
        .map(({ code, display }) => ({ code, names: [display] })),
    ),
  ),
);
