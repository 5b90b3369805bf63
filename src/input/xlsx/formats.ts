import { type DateSystem, momentOfSerial } from '../serial-dates.js';
import { exactNumber, type Value } from '../value.js';

/** Turns the digits that a cell stores into the value that it shows. */
export type NumberFormat = (stored: string) => Value;

/** The built-in formats of ECMA-376 part 1, 18.8.30, as far as they change a value. 27 to 58 are East Asian. */
const BUILT_IN: [format: string, ids: number[]][] = [
  ['0.00', [2, 4, 39, 40]],
  ['0%', [9, 10]],
  ['d-m-y', [14, 15, 16, 17, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58]],
  ['h:mm', [18, 19, 20, 21, 32, 33, 45, 47]],
  ['[h]:mm', [46]],
  ['d-m-y h:mm', [22]],
];

export function builtInFormat(id: number): string {
  return BUILT_IN.find(([, ids]) => ids.includes(id))?.[0] ?? '';
}

/** A spreadsheet keeps 15 digits; what it stores beyond them is the noise of binary fractions. */
const shown = (number: number): string => String(Number(number.toPrecision(15)));

/**
 * From 16 digits on, a number is an identifier or a code. It is whole only if its last digit can be neither a
 * spreadsheet's zero nor a rounded double's. Otherwise it gets the E-notation in which damage is known and reported.
 */
function longNumber(stored: string): Value {
  const number = Number(stored);
  const digits = /^\d+$/.test(stored) ? stored : number.toFixed(0);
  const isWhole = (Number.isSafeInteger(number) ? /^\d+[1-9]$/ : /^\d+[13579]$/).test(digits);
  return isWhole ? digits : number.toExponential(14).toUpperCase();
}

function plainFormat(pattern: string): NumberFormat {
  const decimals = /\.(0+)/.exec(pattern)?.[1]?.length ?? 0;
  const width = /^0+$/.test(pattern) ? pattern.length : 0;
  return (stored) => {
    const number = Number(stored);
    if (pattern.includes('%')) return `${shown(number * 100)}%`;
    const digits = shown(number);
    if (/^\d+$/.test(digits) && digits.length < width) return digits.padStart(width, '0');
    // A format may add zeros, as in 36.50, but never rounds a value.
    const padded = Number(digits).toFixed(Math.min(decimals, 15));
    return exactNumber(decimals > 0 && Number(padded) === Number(digits) ? padded : digits);
  };
}

function momentFormat(pattern: string, system: DateSystem): NumberFormat {
  const [hasDay, hasYear, hasTime] = [/d/, /y/, /[hs]/].map((letter) => letter.test(pattern));
  return (stored) => {
    const serial = Number(stored);
    const moment = momentOfSerial(serial, system);
    if (!moment) return stored;
    const { date, time } = moment;
    if (hasTime && !hasDay && !hasYear && serial < 1) return time;
    // An empty date that a formula has copied is 0.
    if (serial < 1) return stored;
    if (hasTime || time !== '00:00:00') return `${date} ${time}`;
    return hasYear && !hasDay && date.endsWith('-01') ? date.slice(0, 7) : date;
  };
}

const elapsedFormat: NumberFormat = (stored) => {
  const seconds = Math.round(Math.abs(Number(stored)) * 86_400);
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  return `${stored.startsWith('-') ? '-' : ''}${parts.map((part) => String(part).padStart(2, '0')).join(':')}`;
};

export function compileFormat(code: string, system: DateSystem): NumberFormat {
  // Only the first section counts, without its literal text, colours and locales.
  const [section = ''] = code
    .slice(0, 255)
    .toLowerCase()
    .replace(/"[^"]*"|[\\_*].|general/g, '')
    .split(';');
  const pattern = section.replace(/\[[^\]]*\]/g, '');
  const isElapsed = /\[(h+|m+|s+)\]/.test(section);
  const isMoment = /[dmyhs]/.test(pattern) && !/^[^dmyhs]*[0#]/.test(pattern);
  const format = isElapsed ? elapsedFormat : isMoment ? momentFormat(pattern, system) : plainFormat(pattern);
  return (stored) => {
    if (stored.trim() === '' || !Number.isFinite(Number(stored))) return stored;
    return Math.abs(Number(stored)) >= 1e15 ? longNumber(stored) : format(stored);
  };
}
