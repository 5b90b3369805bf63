import type { Coding } from '../structure.js';
import { LOINC, SNOMED_CT } from './systems.js';

export type Range = readonly [lowest: number, highest: number];

/** Nobody has a value outside `possible`. One outside `usual` is more often a slip than a finding. */
export interface Bounds {
  usual: Range;
  possible: Range;
}

interface MeasurementLimits extends Bounds {
  /** Completes "is no possible …". */
  name: string;
  loinc: string;
  snomed?: string;
  /** The units that it may come in, each as the amount of the first that it is. The bounds are in the first. */
  units: Record<string, number>;
  /** For the ages that have bounds of their own. */
  ages?: Partial<Record<AgeBand, Bounds>>;
}

/** In days. */
const AGES = {
  'a newborn': [0, 28],
  'an infant': [29, 365],
  'a child under five': [366, 1826],
  'an adult': [6575, Infinity],
} as const;

type AgeBand = keyof typeof AGES;

const MASS = { kg: 1, g: 0.001, '[lb_av]': 0.45359237, '[oz_av]': 0.028349523125 };
const LENGTH = { cm: 1, m: 100, mm: 0.1, '[in_i]': 2.54, '[ft_i]': 30.48 };
const RATE = { '/min': 1, '{beats}/min': 1, '{breaths}/min': 1 };
const PRESSURE = { 'mm[Hg]': 1 };
const NUMBER = { '': 1, '1': 1, '{score}': 1, '{#}': 1 };
const SALT = { 'mmol/L': 1, 'meq/L': 1 };

/** The lowest possible, the lowest usual, the highest usual and the highest possible value. */
const within = (least: number, low: number, high: number, most: number): Bounds => ({
  usual: [low, high],
  possible: [least, most],
});

/** docs/truth.md says where each figure comes from. */
// biome-ignore format: a table
const LIMITS: readonly MeasurementLimits[] = [
  {
    name: 'body weight', loinc: '29463-7 3141-9 3142-7', snomed: '27113001', units: MASS, ...within(0.2, 0.4, 250, 650),
    ages: {
      'a newborn': within(0.2, 0.4, 7.9, 16), 'an infant': within(0.2, 0.5, 16.3, 33),
      'a child under five': within(2, 4, 38.8, 78), 'an adult': within(8, 25, 250, 650),
    },
  },
  { name: 'body weight', loinc: '56077-1', units: MASS, ...within(8, 25, 250, 650) },
  { name: 'birth weight', loinc: '8339-4', snomed: '364589006', units: MASS, ...within(0.1, 0.4, 6.5, 11) },
  {
    name: 'body height', loinc: '8302-2 8306-3 3137-7', snomed: '50373000', units: LENGTH, ...within(15, 24, 240, 275),
    ages: {
      'a newborn': within(15, 24, 66, 90), 'an infant': within(20, 30, 90, 120),
      'a child under five': within(35, 58.6, 138, 175), 'an adult': within(50, 110, 240, 275),
    },
  },
  { name: 'length at birth', loinc: '89269-5', units: LENGTH, ...within(15, 24, 66, 90) },
  {
    name: 'head circumference', loinc: '9843-4 8287-5', snomed: '363812007', units: LENGTH, ...within(12, 18, 65, 98),
    ages: { 'a newborn': within(12, 18, 42.9, 75), 'an infant': within(12, 20, 52.5, 98), 'a child under five': within(25, 38.1, 58.2, 98) },
  },
  { name: 'head circumference at birth', loinc: '8290-9', units: LENGTH, ...within(12, 18, 42.9, 75) },
  {
    name: 'arm circumference', loinc: '56072-2', snomed: '284473002', units: LENGTH, ...within(3, 6, 55, 85),
    ages: { 'an infant': within(3, 6, 21.3, 43), 'a child under five': within(4, 8, 26.6, 54) },
  },
  { name: 'waist circumference', loinc: '8280-0', snomed: '276361009', units: LENGTH, ...within(10, 25, 200, 305) },
  { name: 'body mass index', loinc: '39156-5', snomed: '60621009', units: { 'kg/m2': 1 }, ...within(3, 8, 80, 250) },
  { name: 'body temperature', loinc: '8310-5 8331-1', snomed: '386725007', units: { Cel: 1, '[degF]': 5 / 9 }, ...within(11, 30, 43, 47) },
  { name: 'heart rate', loinc: '8867-4', snomed: '364075005 78564009', units: RATE, ...within(0, 25, 250, 390) },
  { name: 'fetal heart rate', loinc: '55283-6', snomed: '249043002', units: RATE, ...within(0, 50, 250, 390) },
  { name: 'respiratory rate', loinc: '9279-1', snomed: '86290005', units: RATE, ...within(0, 4, 120, 330) },
  { name: 'systolic pressure', loinc: '8480-6', snomed: '271649006', units: PRESSURE, ...within(0, 40, 280, 375) },
  { name: 'diastolic pressure', loinc: '8462-4', snomed: '271650006', units: PRESSURE, ...within(0, 15, 180, 375) },
  { name: 'oxygen saturation', loinc: '2708-6 59408-5', units: { '%': 1 }, ...within(0, 40, 100, 100) },
  { name: 'fundal height', loinc: '11881-0', snomed: '249016007', units: LENGTH, ...within(0, 0, 50, 70) },
  { name: 'gestational age', loinc: '18185-9 76516-4 49051-6 11884-4 11885-1', units: { wk: 1, d: 1 / 7 }, ...within(0, 0, 44, 54) },
  { name: 'Apgar score', loinc: '9272-6 9274-2 9271-8', units: NUMBER, ...within(0, 0, 10, 10) },
  { name: 'Glasgow coma score', loinc: '9269-2', units: NUMBER, ...within(3, 3, 15, 15) },
  { name: 'number of pregnancies or births', loinc: '11996-6 11977-6', units: NUMBER, ...within(0, 0, 20, 45) },
  { name: 'hemoglobin', loinc: '718-7', units: { 'g/dL': 1, 'g/L': 0.1, 'mmol/L': 1.611 }, ...within(0.5, 2, 25, 30) },
  { name: 'hematocrit', loinc: '4544-3 20570-8', units: { '%': 1 }, ...within(1, 6, 75, 100) },
  {
    name: 'blood glucose', loinc: '2339-0 2345-7 41653-7 15074-8 14749-6', snomed: '271062006',
    units: { 'mg/dL': 1, 'mmol/L': 18.016, 'g/L': 100 }, ...within(0, 15, 900, 2700),
  },
  { name: 'creatinine', loinc: '2160-0 14682-9', units: { 'mg/dL': 1, 'umol/L': 1 / 88.42 }, ...within(0, 0.1, 30, 80) },
  { name: 'cholesterol', loinc: '2093-3 14647-2', units: { 'mg/dL': 1, 'mmol/L': 38.67 }, ...within(0, 32, 600, 4000) },
  { name: 'sodium', loinc: '2951-2', units: SALT, ...within(50, 100, 190, 275) },
  { name: 'potassium', loinc: '2823-3', units: SALT, ...within(0, 1.2, 10, 15) },
];

const BY_CODE = new Map(
  LIMITS.flatMap((limits) =>
    [
      ...limits.loinc.split(' ').map((code) => `${LOINC}|${code}`),
      ...(limits.snomed?.split(' ') ?? []).map((code) => `${SNOMED_CT}|${code}`),
    ].map((key) => [key, limits] as const),
  ),
);

/** Of R4's profiles of vital signs, only that of the body mass index requires `value[x]`. */
export const needsValue = (coding: Coding | undefined): boolean =>
  coding?.code === '39156-5' && coding.system === LOINC;

/** What is known of one measurement in one unit. */
export interface Scale {
  name: string;
  unit: string;
  dependsOnAge: boolean;
  /** R4's profile for the code allows no dataAbsentReason in place of the value. */
  isRequired: boolean;
  /** The bounds at an age in days, and whom they hold for when that is not everyone. */
  at(age?: number): Bounds & { whom?: string };
}

export const hasLimits = (coding: Coding | undefined): boolean => BY_CODE.has(`${coding?.system}|${coding?.code}`);

/** Nothing when the code or the unit is not in the table. */
export function scaleOf(coding: Coding | undefined, unit: string): Scale | undefined {
  const limits = BY_CODE.get(`${coding?.system}|${coding?.code}`);
  const size = limits && Object.hasOwn(limits.units, unit) ? limits.units[unit] : undefined;
  if (!limits || size === undefined) return undefined;
  const zero = unit === '[degF]' ? 32 : 0;
  const inUnit = ([low, high]: Range): Range =>
    [low, high].map((bound) => Number((bound / size + zero).toPrecision(3))) as [number, number];
  const scaled = ({ usual, possible }: Bounds): Bounds => ({ usual: inUnit(usual), possible: inUnit(possible) });
  const general = scaled(limits);
  const bands = Object.entries(limits.ages ?? {}).map(([whom, bounds]) => ({
    whom,
    days: AGES[whom as AgeBand],
    ...scaled(bounds),
  }));
  return {
    name: limits.name,
    unit,
    dependsOnAge: bands.length > 0,
    isRequired: needsValue(coding),
    at: (age = -1) => bands.find(({ days: [from, to] }) => age >= from && age <= to) ?? general,
  };
}
