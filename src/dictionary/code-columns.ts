import { canonicalSystem, ICD_10, LOINC, SNOMED_CT, UCUM } from '../fhir/terminology/systems.js';
import { fold } from '../input/names.js';
import { anyOf, isAmong } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { isNationalSystem } from '../targets/national/countries.js';
import { saysNothing } from './vocabulary.js';

const ICD_11 = 'http://id.who.int/icd/release/11/mms';

const { aroundSystem, version, noCode } = WORDS.dictionary;
const FILLER = new RegExp(String.raw`\b(${anyOf(aroundSystem)}|${anyOf(version)}( ?\d[\d.]*)?)\b|\([^()]*\)`, 'g');

export interface WrittenCode {
  system: string;
  code: string;
}

/** The code system that a column is named after. */
export function systemOfColumn(header: string): string | undefined {
  const name = fold(header.replaceAll('_', ' ')).replace(FILLER, '').trim();
  if (/^icd.?11$/.test(name)) return ICD_11;
  const system = /^[a-z][^:]*$/.test(name) ? canonicalSystem(name) : undefined;
  // A column "UCUM" holds units, and one named after an identifier holds no codes.
  return system === UCUM || name === 'ln' || isNationalSystem(system) ? undefined : system;
}

/** The code in a cell, if it has one. A remark may follow it on a line of its own. */
export function codeIn(cell: string): string | undefined {
  const code = cell.split(/[\r\n]/)[0]?.trim() ?? '';
  return saysNothing(code) || isAmong(code.toLowerCase(), noCode) ? undefined : code;
}

/** The codes of a row that has one column for each system. */
export function codesInRow(systems: ReadonlyMap<number, string>, textAt: (column: number) => string): WrittenCode[] {
  return [...systems].flatMap(([column, system]) => {
    const code = codeIn(textAt(column));
    return code === undefined ? [] : { system, code };
  });
}

/**
 * The codes that can stand for a question in the resource `use`, or for an "answer", the fittest first. LOINC names what is
 * asked, so beside an answer or a diagnosis its code is that of the question.
 */
export function rankCodes<Code extends WrittenCode>(codes: readonly Code[], use: string): Code[] {
  const isQuestion = use === 'Observation' || use === '';
  const order = [...(isQuestion ? [LOINC] : []), SNOMED_CT, ICD_10, ICD_11, LOINC];
  // A system that is not in the order is made for the purpose, as CVX is for vaccines.
  const rank = ({ system }: WrittenCode): number => order.indexOf(system);
  const canAnswer = ({ system, code }: WrittenCode): boolean => system !== LOINC || code.startsWith('LA');
  return codes.filter((code) => use !== 'answer' || canAnswer(code)).sort((a, b) => rank(a) - rank(b));
}
