import { unique } from '../../collections.js';
import { fold } from '../../input/names.js';
import { isUcum } from './ucum.js';

interface UnitWords {
  ucum: string;
  /** Spellings that mean the unit wherever they stand. */
  always: string;
  /** Spellings that are also everyday words or initials: they count only in brackets or after "in". */
  marked?: string;
}

const UNITS: UnitWords[] = [
  { ucum: 'kg', always: 'kg|kgs|kilogram|kilograms|kilo' },
  { ucum: 'g', always: 'gram|grams', marked: 'g|gr' },
  { ucum: 'mg', always: 'mg|milligram|milligrams|miligram' },
  { ucum: 'ug', always: 'mcg|μg|microgram|micrograms', marked: 'ug' },
  { ucum: '[lb_av]', always: 'lbs|pounds', marked: 'lb|pound' },
  { ucum: '[oz_av]', always: 'ounces', marked: 'oz|ounce' },
  { ucum: 'cm', always: 'cm|centimeter|centimeters|centimetre|centimetres|sentimeter' },
  { ucum: 'mm', always: 'millimeter|millimeters|millimetre|millimetres|milimeter', marked: 'mm' },
  { ucum: 'm', always: 'meters|metres', marked: 'm|meter|metre' },
  { ucum: '[in_i]', always: 'inches', marked: 'in|inch|inci' },
  { ucum: '[ft_i]', always: '', marked: 'ft|feet' },
  { ucum: 'mL', always: 'ml|milliliters|millilitres|mililiter', marked: 'cc' },
  { ucum: 'L', always: 'liters|litres', marked: 'l|liter|litre' },
  {
    ucum: 'Cel',
    always: '°c|° c|celsius|celcius|degrees celsius|derajat celsius|derajat celcius|degc',
    marked: 'c|cel',
  },
  { ucum: '[degF]', always: '°f|° f|fahrenheit|degrees fahrenheit|degf', marked: 'f' },
  { ucum: 'mm[Hg]', always: 'mmhg|mm hg|mm[hg]' },
  {
    ucum: '/min',
    always:
      'bpm|/min|/menit|x/min|x/menit|x/mnt|kali/menit|beats/min|breaths/min|beats/minute|breaths/minute|per minute|per menit|beats per minute|breaths per minute|kali per menit',
  },
  { ucum: '%', always: '%|percent|persen' },
  { ucum: 'g/dL', always: 'g/dl|gr/dl|g%|gr%' },
  { ucum: 'g/L', always: 'g/l' },
  { ucum: 'mg/dL', always: 'mg/dl' },
  { ucum: 'mg/L', always: 'mg/l' },
  { ucum: 'mmol/L', always: 'mmol/l' },
  { ucum: 'umol/L', always: 'umol/l|μmol/l' },
  { ucum: 'ng/mL', always: 'ng/ml' },
  { ucum: 'U/L', always: 'u/l' },
  { ucum: 'kg/m2', always: 'kg/m2|kg/m^2' },
  { ucum: 'mL/min/{1.73_m2}', always: 'ml/min/1.73m2|ml/min/1.73 m2|ml/min/1,73m2|ml/menit/1,73m2|ml/menit/1.73m2' },
  { ucum: '10*3/uL', always: 'ribu/ul|ribu/μl|10^3/ul|10^3/μl' },
  { ucum: '10*6/uL', always: 'juta/ul|juta/μl|10^6/ul|10^6/μl' },
  { ucum: '/mm3', always: 'sel/mm3|cells/mm3' },
  { ucum: 'mm/h', always: 'mm/jam|mm/hr|mm/hour' },
  { ucum: '[IU]', always: 'iu' },
  { ucum: 'kcal', always: 'kcal|kkal' },
  { ucum: 'a', always: '', marked: 'years|year|yrs|tahun|thn' },
  { ucum: 'mo', always: '', marked: 'months|month|bulan|bln' },
  { ucum: 'wk', always: '', marked: 'weeks|week|wks|wk|minggu|mgg' },
  { ucum: 'd', always: '', marked: 'days|day|hari' },
  { ucum: 'h', always: '', marked: 'hours|hour|hrs|jam' },
  { ucum: 'min', always: '', marked: 'minutes|minute|mins|menit' },
  { ucum: 's', always: '', marked: 'seconds|secs|detik' },
];

const SPELLINGS = new Map(
  UNITS.flatMap(({ ucum, always, marked = '' }) =>
    [...always.split('|'), ...marked.split('|')]
      .filter(Boolean)
      .map((spelling) => [spelling, { ucum, needsMark: !always.split('|').includes(spelling) }] as const),
  ),
);

const ANY_SPELLING = [...SPELLINGS.keys()]
  .sort((a, b) => b.length - a.length)
  .map((spelling) => spelling.replace(/[[\]^.]/g, '\\$&'))
  .join('|');

// Part of a longer unit (mg in mg/kg, or mg per day) is not the unit.
const MENTION = new RegExp(String.raw`(?<![\p{L}\d/°])(${ANY_SPELLING})(?![\p{L}\d/]| per )`, 'gu');
const INTRODUCED = /(?:^|\W)(?:in|dalam|satuan|how many|number of|berapa|jumlah)(?: completed)? $/;

// The masculine ordinal, º, is often typed for the degree sign.
const foldUnit = (text: string): string => fold(text.replaceAll('º', '°')).replace(/ ?\/ ?/g, '/');

/** The UCUM code for a unit as people write it, or the text itself when that is UCUM. */
export function unitOf(text: string): string | undefined {
  if (UNITS.some(({ ucum }) => ucum === text)) return text;
  // Millimolar, which only its capital tells from millimetres.
  if (text === 'mM') return 'mmol/L';
  return SPELLINGS.get(foldUnit(text).replace(/\.$/, ''))?.ucum ?? (isUcum(text) ? text : undefined);
}

/** The units that a description or field name gives for its value, in order. */
export function unitsMentioned(text: string): string[] {
  const folded = foldUnit(text.replaceAll('_', ' '));
  const found: string[] = [];
  for (const { 0: spelling, index } of folded.matchAll(MENTION)) {
    const unit = SPELLINGS.get(spelling);
    const [before, after] = [folded.slice(0, index), folded.slice(index + spelling.length)];
    // "After 22 weeks" and "200 mg tablets" tell about something else; "suhu_kf1_c" does not.
    if (!unit || (/(?<![\p{L}\d])\d+ $/u.test(before) && !text.includes('_'))) continue;
    const isBracketed = /(^| )[([]$/.test(before) && /^[)\]]/.test(after);
    const isLast = after === '' && spelling.length > 2 && (text.includes('_') || /[,:–-] $/.test(before));
    const isAlternative = found.length > 0 && / (and\/or|or|and|atau|dan) $/.test(before);
    if (!unit.needsMark || isBracketed || isLast || isAlternative || INTRODUCED.test(before)) found.push(unit.ucum);
  }
  const compounds = [...text.matchAll(/(?:\(|\bin )([^\s()]*\/[^\s(),.]+)(?![^\s(),.]|[.,]\d)/g)].map(
    ([, code = '']) => code,
  );
  return unique(found.length > 0 ? found : compounds.filter((code) => code.length > 3 && isUcum(code)));
}

/** What `Quantity.unit` shows a reader. */
export function unitLabel(ucum: string): string {
  return ucum === 'mm[Hg]' ? 'mmHg' : ucum;
}
