import { resourcesOf } from '../../dictionary/resource-cell.js';
import { isResourceType } from '../../fhir/definitions.js';
import { fold } from '../../input/names.js';
import { readYesNo } from '../../input/yes-no.js';
import { findDestination } from '../../plan/infer/destination.js';
import type { SheetLine } from './lines.js';
import { mendPlace } from './mend-path.js';

/** A line with the lines that are its options. */
export interface SheetQuestion {
  line: SheetLine;
  options: SheetLine[];
  /** Nothing but their place and their path says that they are options. */
  isInferred?: boolean;
  /** It stands under our own headers. */
  isVerbatim: boolean;
}

export const isChoice = ({ type }: Pick<SheetLine, 'type'>): boolean => type === 'coded' || type === 'multi-select';

const isMapped = ({ own }: SheetLine): boolean => own('resource') !== '' || own('path') !== '';
const answerIn = ({ own }: SheetLine): string => own('options') || own('optionLabel');

/** Sorts the lines of all sheets into questions and their options. Titles are left out. */
export function questionsOf(sheets: readonly { lines: readonly SheetLine[]; isVerbatim: boolean }[]): SheetQuestion[] {
  const questions: SheetQuestion[] = [];
  const named = new Map<string, SheetQuestion>();
  for (const { lines, isVerbatim } of sheets) {
    const isTyped = lines.filter((line) => line.own('type') || isMapped(line)).length > lines.length / 2;
    let open: SheetQuestion | undefined;
    for (const [at, line] of lines.entries()) {
      if (!isVerbatim && saysNoMore(line)) continue;
      const owner = line.overflow ? undefined : statedOwner(line, open, named, isVerbatim);
      if (owner) owner.options.push(line);
      else if (open && !isVerbatim && seemsOption(line, open)) {
        open.options.push(line);
        open.isInferred = true;
      } else if (isTitle(line, lines[at + 1], isTyped, isVerbatim)) open = undefined;
      else {
        open = { line, options: [], isVerbatim };
        questions.push(open);
        for (const name of [line.own('field'), ...line.labels]) if (name !== '') named.set(fold(name), open);
      }
    }
  }
  return questions;
}

/** Such a line goes on with the one above, as for a second code. */
function saysNoMore(line: SheetLine): boolean {
  const roles = ['field', 'description', 'value', 'when'] as const;
  return !line.overflow && !isMapped(line) && !answerIn(line) && line.labels.length === 0 && !roles.some(line.own);
}

/** The question of a line that says that it is an option. */
function statedOwner(
  line: SheetLine,
  open: SheetQuestion | undefined,
  named: ReadonlyMap<string, SheetQuestion>,
  isVerbatim: boolean,
): SheetQuestion | undefined {
  const field = line.own('field');
  if (isVerbatim) return answerIn(line) && !field && !isMapped(line) ? open : undefined;
  const listed = named.get(fold(line.own('list')));
  if (line.isOption) return listed ?? (open && (isChoice(open.line) || !open.line.type) ? open : undefined);
  if (!answerIn(line)) return undefined;
  // A field may be repeated beside each of its options, also on a sheet of lists.
  const name = field || line.labels[0];
  const same = named.get(fold(name ?? ''));
  const agrees = (other: SheetQuestion): boolean =>
    (['resource', 'path', 'when', 'group'] as const).every((it) => ['', other.line.own(it)].includes(line.own(it)));
  const isList = (it: SheetLine): boolean => /[;\n|]|=.*=/.test(answerIn(it));
  if (same && !isList(line) && agrees(same) && (same === open || (!isMapped(line) && !line.own('type')))) return same;
  if (field || !open) return undefined;
  const hasOwnName = name !== undefined && (open.line.own('field') === '' || line.own('type') !== '');
  return hasOwnName || (name !== undefined && isList(line)) ? undefined : open;
}

/** A line's resource and the first element of its path, with what that holds. */
function targetOf({ written: { resource = '', path = '' } }: SheetLine): {
  resource: string;
  element: string;
  isCoded: boolean;
} {
  const mended = mendPlace(resource, path)?.cells ?? { resource, path };
  const read = resourcesOf(mended.resource, mended.path);
  const [type = ''] = read.resources;
  const found = isResourceType(type) && read.path ? findDestination(type, read.path, 'text').value : undefined;
  const isCoded = found?.form === 'concept' || found?.form === 'coding' || found?.typeCode === 'code';
  return { resource: type, element: found?.steps[0]?.key ?? '', isCoded };
}

/** Some teams list the answers below a question as if they were fields. */
function seemsOption(line: SheetLine, { line: above, options, isInferred }: SheetQuestion): boolean {
  const wordings = [...line.labels, line.own('description')].filter(Boolean);
  if (wordings.length === 0 || isChoice(line) || answerIn(line) || answerIn(above)) return false;
  // With an id of its own it is a field, unless it is mere text that has a code and fills a coding.
  const isCoding =
    /(\.coding|CodeableConcept)\b/.test(line.own('path')) && line.codes.length > 0 && line.type === 'text';
  if (line.own('field') && !(isCoding && isChoice(above))) return false;
  if (options.length > 0 && !isInferred) return false;
  if (above.type === 'boolean') return wordings.some((label) => readYesNo(label).value !== undefined);
  const isWords = line.type === undefined || line.type === 'text';
  if (!isMapped(line)) return isChoice(above) && !line.own('type');
  const [question, answer] = [targetOf(above), targetOf(line)];
  if (answer.resource !== question.resource) return false;
  if (answer.resource !== 'Observation') {
    const isSame = answer.element === question.element && (answer.isCoded || line.codes.length > 0);
    return isChoice(above) && isWords && (isSame || answer.element === 'code');
  }
  if (!answer.isCoded || answer.element === 'code') return false;
  const isOpenEnded = question.element === 'code' && (above.type === undefined || above.type === 'text');
  return (isChoice(above) && isWords) || isOpenEnded;
}

function isTitle(line: SheetLine, next: SheetLine | undefined, isTyped: boolean, isVerbatim: boolean): boolean {
  const { own, labels, codes, overflow } = line;
  if (overflow || isMapped(line) || codes.length > 0 || own('when') || own('value')) return false;
  const field = own('field');
  if (field === '' && (isVerbatim || (labels.length === 0 && own('description') === ''))) return true;
  if (own('type') || answerIn(line)) return false;
  if (field === '' || field === next?.own('field')) return isTyped;
  const isAlone = labels.length === 0 && Object.values(line.written).filter(Boolean).length === 1;
  return isAlone && /\s|^[^a-z]+$/.test(field);
}
