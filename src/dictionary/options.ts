import { groupBy, unique } from '../collections.js';
import { canonicalSystem } from '../fhir/terminology/systems.js';
import { error, type Finding, info, warning } from '../finding.js';
import type { Option } from '../functions/options.js';
import { ANY_OTHER } from '../functions/options.js';
import { quote } from '../wording.js';
import { readCode } from './damaged-codes.js';

/** The first = that is not part of <= or >=. */
const ASSIGNMENT = /^(.*?[^<>])=(.*)$/s;

/** While a cell is split, each character behind a backslash hides as one of the code points that no text holds. */
const ESCAPABLE = ['\\', ';', '|', '=', ',', '<', '>', '*', '@'];
const FIRST_NONCHARACTER = 0xfdd0;

const hideEscaped = (text: string): string =>
  text.replace(/\\([\\;|=,<>*@])/g, (_, mark) => String.fromCharCode(FIRST_NONCHARACTER + ESCAPABLE.indexOf(mark)));
const reveal = (text: string): string =>
  text.trim().replace(/[\ufdd0-\ufdd8]/g, (hidden) => ESCAPABLE[hidden.charCodeAt(0) - FIRST_NONCHARACTER] ?? hidden);

/** An option as `parseOptions` reads it. */
export function formatOption({ answer, system, code, display }: Option): string {
  const escaped = (text: string): string => text.replace(/[\\;|=]/g, '\\$&').replace(/\s+/g, ' ');
  const meaning = (code === undefined ? [display ?? ''] : [system ?? '', code, display ?? '']).map(escaped).join('|');
  const name = answer === ANY_OTHER ? '*' : escaped(answer).replace(/^(\*$|@)/, '\\$&');
  return meaning === '' ? name : `${name.replace(/,|[<>]$/g, '\\$&')}=${meaning}`;
}

function splitOptions(cell: string): string[] {
  // Without semicolons, a comma separates options only where another "answer=" follows it.
  const separator = /[;\n]/.test(cell) ? /[;\n]/ : /(?:,| \| )(?=[^,|=]*[^,|=<>]=)/;
  return cell
    .split(separator)
    .map((piece) => piece.trim())
    .filter(Boolean);
}

/** The pieces of a cell such as `a=b|c; d`, each with the parts of its meaning. */
export function splitPairs(cell: string): { answer: string; parts: string[]; isPlain: boolean }[] {
  return splitOptions(hideEscaped(cell)).map((piece) => {
    const [, left = piece, meaning = ''] = ASSIGNMENT.exec(piece) ?? [];
    return { answer: reveal(left), parts: meaning.split('|').map(reveal), isPlain: left.trim() === reveal(left) };
  });
}

/**
 * Reads `L=male; P=female` and `kepala=SNOMED CT|70028003|Vertex presentation; …`. A bare meaning becomes the display.
 * `files` are those that the cell names with @.
 */
export function parseOptions(
  cell: string,
  rowSystem: string | undefined,
): { options: Option[]; files: string[]; findings: Finding[] } {
  const findings: Finding[] = [];
  const files: string[] = [];
  const options = splitPairs(cell).flatMap(({ answer: written, parts, isPlain }): Option | [] => {
    const hasMeaning = parts.some(Boolean);
    if (isPlain && !hasMeaning && /^@./.test(written)) {
      files.push(written.slice(1).trim());
      return [];
    }
    const answer = isPlain && hasMeaning && written === '*' ? ANY_OTHER : written;
    if (parts.length === 1) return { answer, ...(parts[0] && { display: parts[0] }) };
    const named = canonicalSystem(parts[0] ?? '');
    const system = named ?? (parts.length === 2 ? rowSystem : undefined);
    const [code = '', ...rest] = named ? parts.slice(1) : parts;
    return codedOption({ answer, system, code, display: rest.join('|') || undefined }, findings) ?? [];
  });
  return { options: withoutRepeats(options, findings), files, findings };
}

/** An option whose code is as it was meant. With a code that cannot be right, it keeps only its name. */
export function codedOption(
  { answer, system, code: written = '', display }: Option,
  findings: Finding[],
): Option | undefined {
  if (system === undefined) {
    const message = `Option ${quote(answer)} names no code system that is known.`;
    findings.push(error({ code: 'invalid-option', message, fix: 'Write it as answer=system|code|display.' }));
    return undefined;
  }
  const { code, note, problem } = readCode(system, written);
  if (note) findings.push(info(note));
  if (!problem) return { answer, system, code, ...(display && { display }) };
  findings.push(warning({ ...problem, message: `${problem.message} Option ${quote(answer)} is sent as text.` }));
  return { answer, ...(display && { display }) };
}

export function withoutRepeats(options: readonly Option[], findings: Finding[]): Option[] {
  const alike = [...groupBy(options, ({ answer }) => answer)];
  for (const [answer, group] of alike) {
    if (unique(group.map(({ code, display }) => code ?? display)).length === 1) continue;
    findings.push(error({ code: 'invalid-option', message: `Option ${quote(answer)} has two meanings.` }));
  }
  return alike.map(([, [first]]) => first);
}
