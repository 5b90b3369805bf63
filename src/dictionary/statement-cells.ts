import { isResourceType } from '../fhir/definitions.js';
import { error } from '../finding.js';
import { fold } from '../input/names.js';
import type { Reading } from '../input/value.js';
import { readYesNo } from '../input/yes-no.js';
import { anyOf } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import type { DictionaryCell, DictionaryRow } from './columns.js';
import { parseCondition } from './formulas/condition.js';
import type { WrittenFormula } from './formulas/formula.js';
import { parseValueText } from './formulas/value-text.js';
import { parseMissing } from './missing.js';
import { resourceNamed, unknownResource } from './resource-cell.js';
import { saysNothing } from './vocabulary.js';

/** The cells by which a row states what would otherwise be inferred. One that is blank adds no key to the row. */

function formulaIn(
  { given, report }: DictionaryCell,
  parse: (text: string) => Reading<WrittenFormula>,
): WrittenFormula | undefined {
  const reading = given === undefined ? undefined : parse(given);
  if (reading?.problem) report(error(reading.problem));
  return reading?.value;
}

export function readValue(cell: DictionaryCell): Partial<DictionaryRow> {
  const value = formulaIn(cell, parseValueText);
  const { field, code, path = '' } = cell.row;
  if (value || cell.given !== undefined) return { value };
  // Without a field, a row's code is all that it can send.
  const isPlaced = path === '' ? !saysNothing(cell.beside('when')) : !/(^|\.)value(?!Cod)/i.test(path);
  const isCodeAlone = field === '' && code !== undefined && isPlaced;
  return isCodeAlone ? { code: undefined, value: { text: code, formula: { constant: code } } } : {};
}

export const readWhen = (cell: DictionaryCell): Partial<DictionaryRow> => ({ when: formulaIn(cell, parseCondition) });

export function readKey({ given, report }: DictionaryCell): Partial<DictionaryRow> {
  const words = given?.split(/\s*[;,]\s*/).filter(Boolean) ?? [];
  const isShared = (word: string): boolean => WORDS.dictionary.shared.includes(fold(word));
  const unknown = words.find((word) => !isShared(word) && readYesNo(word).problem);
  if (unknown !== undefined)
    report(
      error({ code: 'invalid-key', message: `In "key", ${quote(unknown)} is not known.`, fix: 'Write yes or shared.' }),
    );
  return {
    ...(words.some((word) => readYesNo(word).value) && { isKey: true }),
    ...(words.some(isShared) && { isShared: true }),
  };
}

/** "N/A" and "-" are answers here. */
export function readMissing({ text, report }: DictionaryCell): Partial<DictionaryRow> {
  if (text === '') return {};
  const { missing, findings } = parseMissing(text);
  report(...findings);
  return missing.length > 0 ? { missing } : {};
}

const REFERENCE = new RegExp(String.raw`^${anyOf(WORDS.dictionary.reference)}\s*(?:\((.*)\))?$`, 'i');

/** Nothing when the cell names another type. */
export function readReferenceType({ text, report, typeNamed }: DictionaryCell): Partial<DictionaryRow> | undefined {
  const [whole, name = ''] = REFERENCE.exec(text) ?? [];
  // A project may have given the word a type of its own.
  if (whole === undefined || typeNamed(text)?.rank === -1) return undefined;
  const refersTo = resourceNamed(name);
  if (refersTo !== undefined && isResourceType(refersTo)) return { type: 'text', refersTo };
  const problem = {
    code: 'unknown-type',
    message: 'A reference names one type.',
    fix: 'Write it as reference(Encounter).',
  };
  report(error(/^\s*\w+\s*$/.test(name) ? unknownResource(name.trim()) : problem));
  return {};
}
