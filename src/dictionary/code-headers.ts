import { formFault } from '../fhir/terminology/codes.js';
import { canonicalSystem, ICD_10, LOINC, SNOMED_CT } from '../fhir/terminology/systems.js';
import { type Finding, warning } from '../finding.js';
import { phraseOf, says } from '../input/phrases.js';
import type { AnyTable } from '../input/table.js';
import { anyOf } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { DRAFTING_WORDS } from '../locales/words-drafting.js';
import { count, listSome, quote } from '../wording.js';
import { codeIn, systemOfColumn, type WrittenCode } from './code-columns.js';

/** Tells the columns of codes in any layout, by their header and by what they hold. */

const { codeParts, aside, otherSystems } = DRAFTING_WORDS;
const PART_WORDS = new Set([...Object.values(codeParts).flat(), ...DRAFTING_WORDS.filler].map(phraseOf));
const TRANSLATED_ICD = new RegExp(String.raw`^${anyOf(DRAFTING_WORDS.icd)}(?=\d*$)`);
const LONGEST_INLINE_CODE = 200;
const LONGEST_SYSTEM_NAME = 3;

export type CodePart = keyof typeof codeParts;

export interface CodeHeader {
  /** What the columns of one code share: their system, or the rest of their header. */
  family: string;
  part: CodePart;
  system?: string;
}

/** A header as words. An asterisk marks a footnote. */
export const headerPhrase = (header: string): string =>
  phraseOf(header.replaceAll('*', ' ').replace(/(\p{Ll}{2})(\p{Lu}\p{Ll})/gu, '$1 $2'));

/** The system that a text names among other words, with those before and after its name. */
export function systemNamedIn(text: string): { system: string; before: string; after: string } | undefined {
  const words = phraseOf(text.replaceAll('*', ' '))
    .split(' ')
    .map((word) => word.replace(TRANSLATED_ICD, 'icd'));
  for (let start = 0; start < words.length; start++) {
    for (let end = Math.min(words.length, start + LONGEST_SYSTEM_NAME); end > start; end--) {
      const name = words.slice(start, end);
      const isName = !name.some((word) => WORDS.dictionary.aroundSystem.includes(word));
      const system = isName ? systemOfColumn(name.join(' ')) : undefined;
      if (system) return { system, before: words.slice(0, start).join(' '), after: words.slice(end).join(' ') };
    }
  }
  return undefined;
}

export const codePartIn = (phrase: string): CodePart | undefined =>
  (Object.keys(codeParts) as CodePart[]).find((part) => says(phrase, codeParts[part], 'anywhere'));

export function codeHeaderOf(header: string): CodeHeader | undefined {
  const phrase = headerPhrase(header);
  if (says(phrase, aside, 'anywhere')) return undefined;
  const named = systemNamedIn(header);
  if (named) {
    // Before a name in brackets stands the same name in full, such as LOINC's "Names and Codes".
    const before = systemNamedIn(header.replace(/\([^()]*\)/g, ' ')) ? named.before : '';
    const part = codePartIn(`${before} ${named.after}`.trim());
    return { family: named.system, system: named.system, part: part ?? 'code' };
  }
  const words = phrase.split(' ');
  const other = words.find((word) => otherSystems.includes(word));
  const part = codePartIn(phrase) ?? (other ? 'code' : undefined);
  return part && { family: other ?? words.filter((word) => !PART_WORDS.has(word)).join(' '), part };
}

/** The system that a code's own form shows. */
export function systemByForm(code: string): string | undefined {
  const isTelling = /^(L?A?\d{3,}-\d|\d{6,}|[A-Z]\d\d\.\d+)$/.test(code);
  return isTelling ? [LOINC, SNOMED_CT, ICD_10].find((system) => !formFault({ system, code })) : undefined;
}

/** A cell with a code and its system: "LOINC: 8310-5", "8310-5 (LOINC)", "http://loinc.org|8310-5". */
export function inlineCode(cell: string): WrittenCode | undefined {
  if (cell.length > LONGEST_INLINE_CODE) return undefined;
  const { name = '', code } =
    (/^(?<code>\S+)\s*\((?<name>[^()]+)\)$/.exec(cell) ?? /^(?<name>.*[^\s:|#])[\s:|#]+(?<code>[^\s:|#]+)$/.exec(cell))
      ?.groups ?? {};
  const system = code && /\d/.test(code) ? canonicalSystem(name) : undefined;
  return system && code ? { system, code } : undefined;
}

/** Whether a cell is a code, whatever its header. */
export const showsCode = (cell: string): boolean => (systemByForm(cell) ?? inlineCode(cell)) !== undefined;

/** A column that is not read, with its cells. */
export interface UnreadColumn {
  header: string;
  cells: readonly string[];
  place: AnyTable['place'] & { row: number };
}

/** How many codes a column holds. None when it is not one of codes. */
export function codesHeld({ header, cells }: UnreadColumn): number {
  const written = cells.flatMap((cell) => codeIn(cell) ?? []);
  const { part, system, family = '' } = codeHeaderOf(header) ?? {};
  const saysCodes = part === 'code' && (system || otherSystems.includes(family) || saysCode(header));
  const codes = written.filter((code) => (saysCodes ? /\d|^\S+$/.test(code) : showsCode(code)));
  return codes.length > written.length / 2 ? codes.length : 0;
}

const saysCode = (header: string): boolean => says(headerPhrase(header), DRAFTING_WORDS.code, 'anywhere');

/** One warning for each header, however many sheets have it. */
export function reportUnreadCodes(columns: readonly UnreadColumn[], fix: string): Finding[] {
  const byHeader = new Map<string, { first: UnreadColumn; codes: number; sheets: string[] }>();
  for (const column of columns) {
    const codes = codesHeld(column);
    if (codes === 0) continue;
    const { first = column, codes: earlier = 0, sheets = [] } = byHeader.get(headerPhrase(column.header)) ?? {};
    const all = [...sheets, quote(column.place.sheet ?? '')];
    byHeader.set(headerPhrase(column.header), { first, codes: earlier + codes, sheets: all });
  }
  return [...byHeader.values()].map(({ first: { header, place }, codes, sheets }) => {
    const where = sheets.length > 1 ? ` on the sheets ${listSome(sheets, 3)}` : '';
    const message = `The column ${JSON.stringify(header.replace(/\s+/g, ' '))} holds ${count(codes, 'code')}${where}, and is not read.`;
    return warning({ code: 'codes-not-read', message, fix }, place);
  });
}
