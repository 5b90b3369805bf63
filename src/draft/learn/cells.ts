/** Writes a known row as the cells of a drafted one. */
import type { DictionaryRow } from '../../dictionary/columns.js';
import { formatOption, parseOptions } from '../../dictionary/options.js';
import { expressionFields } from '../../dictionary/row.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import type { Option } from '../../functions/options.js';
import { fold } from '../../input/names.js';
import type { DraftCells } from '../draft.js';

function pathOf({ path, extensionUrls = [] }: DictionaryRow): string {
  const urls = [...extensionUrls];
  return path.replace(/\b(?:modifierE|e)xtension\b(?:\[\d+\])?/g, (step) => {
    const url = urls.shift();
    return url === undefined ? step : `${step}(${url})`;
  });
}

/** The form's own answers, each with the meaning that is known for it. A label goes before an answer: 1 may be anything. */
export function learntOptions(own: DraftCells, known: readonly Option[], hasAllAnswers: boolean): Option[] {
  const { options } = parseOptions(own.options ?? '', undefined);
  const says = ({ answer, display = answer }: Option, text: string): boolean =>
    [answer, display].map(fold).includes(fold(text));
  const learnt = options.map((option): Option => {
    const { answer, display, code } = option;
    const isWord = /\p{L}{3}/u.test(answer);
    const byLabel = display === undefined ? undefined : known.find((it) => says(it, display));
    const same = byLabel ?? (isWord || display === undefined ? known.find((it) => says(it, answer)) : undefined);
    if (!same || code !== undefined) return option;
    // Its own label stays, since an export may hold the labels in place of the answers.
    return { ...same, answer, display: same.code === undefined ? same.display : (display ?? same.display) };
  });
  const isNew = ({ answer }: Option): boolean => !options.some((it) => fold(it.answer) === fold(answer));
  return hasAllAnswers && options.length > 0 ? learnt : [...learnt, ...known.filter(isNew)];
}

export const optionsCell = (options: readonly Option[]): string =>
  options.map((it) => formatOption({ ...it, system: it.system && labelOfSystem(it.system) })).join('; ');

/** The cells that say where the row goes. Those that name a field which the draft lacks are left out, and told. */
export function mappingCells(
  row: DictionaryRow,
  hasField: (field: string) => boolean,
): { cells: DraftCells; absent: string[] } {
  const { system, systemField, refersTo } = row;
  const cells: DraftCells = {
    resource: row.resources.join(' or '),
    path: pathOf(row),
    code_system: systemField === undefined ? system && labelOfSystem(system) : `\${${systemField}}`,
    code: row.code,
    display: row.display,
    type: refersTo === undefined ? row.type : `reference(${refersTo})`,
    value: row.value?.text,
    when: row.when?.text,
    missing: row.missing?.map(({ answer, reason }) => `${answer}=${reason}`).join('; '),
  };
  const lacking = expressionFields(row).filter(([, field]) => !hasField(field));
  for (const [column] of lacking) cells[column] = undefined;
  return { cells, absent: lacking.map(([, field]) => field) };
}
