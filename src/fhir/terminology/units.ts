import { unique } from '../../collections.js';
import { fold } from '../../input/names.js';
import { anyOf } from '../../locales/locale.js';
import { WORDS } from '../../locales/words.js';
import { isUcum } from './ucum.js';

const { certain, doubtful, introduction, conjunction } = WORDS.units;

const spellingsIn = (table: Record<string, readonly string[]>, needsMark: boolean): [string, Spelling][] =>
  Object.entries(table).flatMap(([ucum, spellings]) =>
    spellings.map((it): [string, Spelling] => [it, { ucum, needsMark }]),
  );

interface Spelling {
  ucum: string;
  /** It counts only in brackets or after an introduction. */
  needsMark: boolean;
}

const SPELLINGS = new Map([...spellingsIn(certain, false), ...spellingsIn(doubtful, true)]);
const ANY_SPELLING = anyOf([...SPELLINGS.keys()].sort((a, b) => b.length - a.length));

// Part of a longer unit (mg in mg/kg, or mg per day) is not the unit.
const MENTION = new RegExp(String.raw`(?<![\p{L}\d/°])(${ANY_SPELLING})(?![\p{L}\d/]| per )`, 'gu');
const INTRODUCED = new RegExp(String.raw`(?:^|\W)${anyOf(introduction)} $`);
const JOINED = new RegExp(` ${anyOf(conjunction)} $`);

// The masculine ordinal, º, is often typed for the degree sign.
const foldUnit = (text: string): string => fold(text.replaceAll('º', '°')).replace(/ ?\/ ?/g, '/');

/** The UCUM code for a unit as people write it, or the text itself when that is UCUM. */
export function unitOf(text: string): string | undefined {
  if (Object.hasOwn(certain, text) || Object.hasOwn(doubtful, text)) return text;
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
    // "After 22 weeks" and "200 mg tablets" tell about something else; "temp_v1_c" does not.
    if (!unit || (/(?<![\p{L}\d])\d+ $/u.test(before) && !text.includes('_'))) continue;
    const isBracketed = /(^| )[([]$/.test(before) && /^[)\]]/.test(after);
    const isLast = after === '' && spelling.length > 2 && (text.includes('_') || /[,:–-] $/.test(before));
    const isAlternative = found.length > 0 && JOINED.test(before);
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
