import type { Coding } from '../structure.js';
import type { Range } from './limits.js';
import { scaleOf } from './limits.js';
import { LOINC } from './systems.js';
import { convertUnit } from './ucum.js';

export interface Measure {
  /** LOINC code → display. */
  codes: Record<string, string>;
  /** The units in use for it, the usual one first. */
  units: [string, ...string[]];
  category: 'vital-signs' | 'exam' | 'laboratory';
}

export const SYSTOLIC: Coding = { system: LOINC, code: '8480-6', display: 'Systolic blood pressure' };
export const DIASTOLIC: Coding = { system: LOINC, code: '8462-4', display: 'Diastolic blood pressure' };
export const BLOOD_PRESSURE_PANEL: Coding = {
  system: LOINC,
  code: '85354-9',
  display: 'Blood pressure panel with all children optional',
};
export const BLOOD_PRESSURE_PANELS = [BLOOD_PRESSURE_PANEL.code, '55284-4'];

const named = ({ code, display = code }: Coding): Record<string, string> => ({ [code]: display });

const MEASURES: Measure[] = [
  {
    codes: {
      '29463-7': 'Body weight',
      '3141-9': 'Body weight Measured',
      '56077-1': 'Body weight --pre current pregnancy',
    },
    units: ['kg', 'g', '[lb_av]'],
    category: 'vital-signs',
  },
  { codes: { '8339-4': 'Birth weight Measured' }, units: ['g', 'kg'], category: 'vital-signs' },
  {
    codes: { '8302-2': 'Body height', '8306-3': 'Body height --lying', '89269-5': 'Body height Measured --at birth' },
    units: ['cm', 'm', '[in_i]'],
    category: 'vital-signs',
  },
  {
    codes: {
      '9843-4': 'Head Occipital-frontal circumference',
      '8290-9': 'Head Occipital-frontal circumference --at birth- by Tape measure',
    },
    units: ['cm', 'mm'],
    category: 'vital-signs',
  },
  { codes: { '8310-5': 'Body temperature' }, units: ['Cel', '[degF]'], category: 'vital-signs' },
  { codes: { '8867-4': 'Heart rate' }, units: ['/min'], category: 'vital-signs' },
  { codes: { '9279-1': 'Respiratory rate' }, units: ['/min'], category: 'vital-signs' },
  { codes: named(SYSTOLIC), units: ['mm[Hg]'], category: 'vital-signs' },
  { codes: named(DIASTOLIC), units: ['mm[Hg]'], category: 'vital-signs' },
  { codes: named(BLOOD_PRESSURE_PANEL), units: ['mm[Hg]'], category: 'vital-signs' },
  {
    codes: {
      '2708-6': 'Oxygen saturation in Arterial blood',
      '59408-5': 'Oxygen saturation in Arterial blood by Pulse oximetry',
    },
    units: ['%'],
    category: 'vital-signs',
  },
  { codes: { '39156-5': 'Body mass index (BMI) [Ratio]' }, units: ['kg/m2'], category: 'vital-signs' },
  { codes: { '11881-0': 'Uterus Fundal height Tape measure' }, units: ['cm'], category: 'exam' },
  { codes: { '55283-6': 'Fetal heart rate' }, units: ['/min'], category: 'exam' },
  {
    codes: { '18185-9': 'Gestational age', '76516-4': 'Gestational age--at birth' },
    units: ['wk', 'd'],
    category: 'exam',
  },
  {
    codes: { '718-7': 'Hemoglobin [Mass/volume] in Blood' },
    units: ['g/dL', 'g/L'],
    category: 'laboratory',
  },
];

/** Bounds that hold for a unit whatever is measured in it. */
const UNIT_RANGES = new Map<string, Range>([
  ['Cel', [-90, 60]],
  ['mm[Hg]', [0, 800]],
  ['/min', [0, 400]],
  ['kg', [-100, 450]],
  ['cm', [-50, 275]],
]);

export function measureOf(coding: Coding | undefined): Measure | undefined {
  return coding?.system === LOINC ? MEASURES.find(({ codes }) => Object.hasOwn(codes, coding.code)) : undefined;
}

export function loincDisplay(code: string): string | undefined {
  return measureOf({ system: LOINC, code })?.codes[code];
}

/** Whether a unit can measure the thing. */
export const canMeasure = ({ units: [usual] }: Measure, unit: string): boolean =>
  convertUnit(1, usual, unit) !== undefined;

/** The bounds that a unit sets, for a code that has no limits of its own. */
export const rangeOfUnit = (coding: Coding | undefined, unit: string): Range | undefined =>
  scaleOf(coding, unit) ? undefined : UNIT_RANGES.get(unit);
