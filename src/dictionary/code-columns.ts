import { canonicalSystem, ICD_10, LOINC, SNOMED_CT } from '../fhir/terminology/systems.js';
import { fold } from '../input/names.js';
import { saysNothing } from './vocabulary.js';

const ICD_11 = 'http://id.who.int/icd/release/11/mms';

/** The words around a system's name in a header such as "LOINC version 2.68 Code". */
const FILLER = /\b(code|codes|kode|id|concept|international|gps|(version|versi|v)( ?\d[\d.]*)?)\b|\([^()]*\)/g;

const NO_CODE = /^(not classifiable|not applicable|does not need|tidak dapat|tidak terklasifikasi|belum ada|none$)/i;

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
  return /^(ucum|nik|ln$)/.test(name) ? undefined : system;
}

/** The codes of a row that has one column for each system. A remark may follow a code on a line of its own. */
export function codesInRow(systems: ReadonlyMap<number, string>, textAt: (column: number) => string): WrittenCode[] {
  return [...systems].flatMap(([column, system]) => {
    const code =
      textAt(column)
        .split(/[\r\n]/)[0]
        ?.trim() ?? '';
    return saysNothing(code) || NO_CODE.test(code) ? [] : { system, code };
  });
}

/**
 * The codes that can stand for a question in the resource `use`, or for an "answer", the fittest first. LOINC names what is
 * asked, so beside an answer or a diagnosis its code is that of the question.
 */
export function rankCodes(codes: readonly WrittenCode[], use: string): WrittenCode[] {
  const isQuestion = use === 'Observation' || use === '';
  const order = [...(isQuestion ? [LOINC] : []), SNOMED_CT, ICD_10, ICD_11, LOINC];
  // A system that is not in the order is made for the purpose, as CVX is for vaccines.
  const rank = ({ system }: WrittenCode): number => order.indexOf(system);
  const canAnswer = ({ system, code }: WrittenCode): boolean => system !== LOINC || code.startsWith('LA');
  return codes.filter((code) => use !== 'answer' || canAnswer(code)).sort((a, b) => rank(a) - rank(b));
}
