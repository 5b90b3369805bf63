import { groupBy, unique } from '../../collections.js';
import { readCode } from '../../dictionary/damaged-codes.js';
import { parseOptions } from '../../dictionary/options.js';
import { canonicalSystem } from '../../fhir/terminology/systems.js';
import type { Option } from '../../functions/options.js';
import { readYesNo } from '../../input/yes-no.js';
import { quote } from '../../wording.js';
import { optionOf, plainLabel } from '../draft.js';
import { fittestCodes, isStructural, mendCode } from './line-codes.js';
import type { LineCode, SheetLine } from './lines.js';

/** The first that a cell holds separates its options. A comma also stands inside labels, and a slash inside words. */
const SEPARATORS = [
  /\s*\n\s*/,
  /\s*;\s*/,
  /\s*\|\s*/,
  /\s*,\s*(?=[^,=:]+[=:])/,
  /\s+(?=\d+[.)=:] ?\D)/,
  /\s*,\s*/,
  /\s*\/\s*/,
];
const NUMBERED = /^(?:(\w{1,3})(?:[.),]| [-–])\s+|([^=:<>]+?)\s*[=:]\s*)(.+)$/;

/** Reads a list as people write it: "1. Yes 2. No", "1, Male | 2, Female", "red, green". */
export function optionsInCell(cell: string): Option[] {
  const separator = SEPARATORS.find((pattern) => pattern.test(cell));
  return (separator ? cell.split(separator) : [cell])
    .map((piece) => piece.replace(/^[-•*]\s+|[;,]$/g, '').trim())
    .filter(Boolean)
    .map(optionInPiece);
}

function optionInPiece(piece: string): Option {
  const [, number, name, label] = NUMBERED.exec(piece) ?? [];
  return label === undefined ? { answer: piece } : optionOf(number ?? name ?? '', label);
}

/** A cell in our own notation has codes, a file, or a meaning for any other answer. */
export const isOurNotation = (cell: string): boolean => /=[^=;,\n]*\S\|\S|(^|;\s*)(@|\*=)|\\/.test(cell);

/** "True/False" says no more than the type. */
export const areYesAndNo = (options: readonly Option[]): boolean =>
  options.every(({ answer, display, code }) => !display && !code && readYesNo(answer).value !== undefined);

/** The options that lines of their own give. `notes` says what was guessed. */
export function optionsInLines(lines: readonly SheetLine[]): { options: Option[]; notes: string[] } {
  const notes: string[] = [];
  const candidates = lines.map((line) => fittestCodes(line.codes, 'answer'));
  // A status or a category that only some of the answers have is left over from another row.
  const isOfList = (code: LineCode): boolean =>
    !isStructural(code) || candidates.every((codes) => codes.length === 0 || codes[0]?.system === code.system);
  const inputs = groupBy(lines, ({ own }) => own('options'));
  const read = lines.flatMap((line, at) => {
    const cell = line.own('options');
    if (line.codes.length === 0 && /=.*[;\n].*=/s.test(cell)) return parseOptions(cell, undefined).options;
    // WHO gives each box of a multi-select the input "Yes/No", and its name as the label.
    const isShared = line.labels.length > 0 && (inputs.get(cell)?.length ?? 0) > 1;
    return optionIn(line, isShared ? '' : cell, candidates[at]?.find(isOfList), notes) ?? [];
  });
  const options = [...groupBy(read, ({ answer }) => answer)].map(([answer, alike]): Option => {
    if (unique(alike.map(({ code, display }) => code ?? display)).length === 1) return alike[0];
    notes.push(`The answer ${quote(answer)} has several meanings, so it has no code.`);
    return { answer };
  });
  return { options, notes };
}

function optionIn(
  { own, labels, bareSystem }: SheetLine,
  cell: string,
  written: LineCode | undefined,
  notes: string[],
): Option | undefined {
  const [stated] = isOurNotation(cell)
    ? parseOptions(cell, undefined).options
    : cell
      ? [optionInPiece(plainLabel(cell))]
      : [];
  if (stated?.code) return stated;
  const mended = written && mendCode(written.system, written.code);
  if (mended) notes.push(mended.why);
  const system = mended?.system ?? canonicalSystem(written?.system ?? '');
  const label = plainLabel(own('optionLabel')) || stated?.display || (labels[0] ?? '');
  // Without a system, a code beside an option is what the records hold for it.
  if (written && !system && written.isPlain && !own('optionLabel'))
    return optionOf(written.code, label || (stated?.answer ?? ''));
  const wording = label || plainLabel(own('description'));
  const said = stated ?? (/^\w{1,3} ?= ?\S/.test(wording) ? optionInPiece(wording) : { answer: wording });
  const { answer } = said;
  if (answer === '') return undefined;
  const name = stated ? label : said.display;
  const display = name && name !== answer ? name : written?.display || labels[1] || answer;
  if (written && system) return { answer, system, code: mended?.code ?? readCode(system, written.code).code, display };
  const guideline = guidelineCode(own('field'), bareSystem);
  return guideline ? { answer, ...guideline, display } : optionOf(answer, display);
}

/** A system that a line names without a code is the guideline's own, in which the ids are the codes. */
export function guidelineCode(id: string, system = ''): { system: string; code: string } | undefined {
  const isOwn = /^https?:\S+\/CodeSystem\/\S+$/.test(system) && !system.includes('hl7.org');
  return isOwn && /^\S+\.DE\S*\d$/.test(id) ? { system, code: id } : undefined;
}
