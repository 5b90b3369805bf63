import { onceForText, unique } from '../../collections.js';
import type { Formula, WrittenFormula } from '../../dictionary/formulas/formula.js';
import { call, evaluateFormula, fieldsOfFormula } from '../../dictionary/formulas/formula.js';
import { ownCodeKey } from '../../fhir/resource-types.js';
import { findMissing } from '../../functions/absence.js';
import { isOtherOption, namesFinding } from '../../functions/meanings.js';
import type { Option } from '../../functions/options.js';
import { mentions } from '../../input/names.js';
import { WORDS } from '../../locales/words.js';
import { quote } from '../../wording.js';
import { inferred, revise } from '../basis.js';
import { closestByName } from '../name-similarity.js';
import type { Planning } from '../planning.js';
import { type PlanRow, wordingOf } from '../row.js';
import { FINDING_TYPES } from './findings.js';
import { mayShareResource } from './position.js';

/** "Other (specify)" names what a list lacks. It takes the place of "Other", and is never the text of a listed choice. */

/** What a row's path says after the element that names its resource. Nothing for a row on another element. */
function afterCode({ resourceType, path }: PlanRow): string | undefined {
  return FINDING_TYPES.includes(resourceType) ? codePathOf(resourceType).exec(path)?.[1] : undefined;
}

const codePathOf = onceForText((resourceType) => {
  const key = ownCodeKey(resourceType)?.replace(/CodeableConcept$/, String.raw`(?:$&|\[x\])?`);
  return new RegExp(`^(?:${key}|$)(\\..*|)$`, 'i');
});

const isList = (row: PlanRow): boolean =>
  /^(\.coding.*)?$/i.test(afterCode(row) ?? '-') && row.options.some((option) => option.code || isOtherOption(option));

const isText = (row: PlanRow): boolean => afterCode(row)?.toLowerCase() === '.text' && !row.value;

/** A row of words on the element itself names a resource of its own, unless it is asked only for "Other". */
function asText(row: PlanRow, list: PlanRow): PlanRow {
  const isWords =
    afterCode(row) === '' && (row.type ?? 'text') === 'text' && !row.value && !row.system && !row.systemField;
  if (!isWords || row.options.length > 0 || !isOnlyForOther(row, list)) return row;
  const path = `${ownCodeKey(row.resourceType)}.text`;
  return revise(row, { path }, { path: inferred(`It is asked only for the "Other" of ${list.key}.`) });
}

const conjunctsOf = (formula: Formula): Formula[] =>
  'call' in formula && formula.call === 'allHold' ? formula.inputs.flatMap(conjunctsOf) : [formula];

/** Whether the row may count when the list has this answer alone. */
function mayCount({ when }: PlanRow, list: PlanRow, answer: string): boolean {
  return (when ? conjunctsOf(when.formula) : [])
    .filter((formula) => fieldsOfFormula({ text: '', formula }).every((field) => field === list.key))
    .every((formula) => evaluateFormula(formula, () => answer));
}

/** The "Other" for which the row is asked. An export may hold its label in place of its name. */
const otherFor = (row: PlanRow, list: PlanRow): Option | undefined =>
  list.options
    .filter(isOtherOption)
    .find(({ answer, display = answer }) => mayCount(row, list, answer) || mayCount(row, list, display));

const listedIn = ({ options }: PlanRow): Option[] =>
  options.filter((option) => !isOtherOption(option) && namesFinding(option, []));

const isOnlyForOther = (row: PlanRow, list: PlanRow): boolean =>
  otherFor(row, list) !== undefined &&
  !['', ...listedIn(list).map(({ answer }) => answer)].some((answer) => mayCount(row, list, answer));

/** The list whose gap the row fills, by its condition, or else by its words and its place. */
function listOf(row: PlanRow, rows: readonly PlanRow[]): PlanRow | undefined {
  const lists = rows.filter(
    (other) => other !== row && other.resourceType === row.resourceType && other.visit === row.visit && isList(other),
  );
  const asking = lists.find((list) => isOnlyForOther(row, list));
  if (asking || !mentions(wordingOf(row), WORDS.fields.other)) return asking;
  const near = lists.filter((list) => mayShareResource(row, list));
  const named = closestByName(
    row.field,
    near.map((it) => [it] as const),
  );
  return named?.[0] ?? near.findLast((it) => it.row < row.row) ?? near[0];
}

/** A form that asks for `drug_other_dose` describes the other medicine by itself. */
function hasOwnDetails(row: PlanRow, list: PlanRow, rows: readonly PlanRow[]): boolean {
  return rows.some(
    (other) =>
      other.resourceType === row.resourceType &&
      afterCode(other) === undefined &&
      closestByName(other.field, [[row], [list]], true)?.[0] === row,
  );
}

const both = (own: WrittenFormula | undefined, text: string, formula: Formula): WrittenFormula =>
  own ? { text: `(${own.text}) and ${text}`, formula: call('allHold', own.formula, formula) } : { text, formula };

/** Whether the text can stand in the list's resource at all. */
function mayJoin(row: PlanRow, list: PlanRow, rows: readonly PlanRow[], { defaults }: Planning): boolean {
  const isBeside = mayShareResource(row, list) && row.person === list.person && `${row.repeats}` === `${list.repeats}`;
  if (!isBeside || (row.instance ? !list.instance : hasOwnDetails(row, list, rows))) return false;
  if (list.type !== 'multi-select' && !row.when && !row.instance) return true;
  const isSplit = list.type !== 'multi-select' || defaults['multi-select'] === 'resource-per-choice';
  return isSplit && otherFor(row, list) !== undefined;
}

function apart(row: PlanRow, list: PlanRow): PlanRow {
  const ground = `It names what the options of ${list.key} lack, so it is a resource of its own.`;
  return revise(row, { instance: row.key }, { instance: inferred(ground) });
}

function inPlaceOfOther(row: PlanRow, list: PlanRow): PlanRow[] {
  const ground = `It names what the options of ${list.key} lack, so it takes the place of "Other".`;
  const inside = revise(row, { listRow: list.source }, row.instance ? {} : { instance: inferred(ground) });
  const other = otherFor(row, list);
  if (other && list.type === 'multi-select') {
    const isImplied = !isOnlyForOther(row, list) || findMissing(other.answer, list.missing ?? []) !== undefined;
    return [{ ...inside, otherChoice: { answer: other.answer, isImplied } }];
  }
  const listed = listedIn(list).filter(({ answer }) => mayCount(row, list, answer));
  if (listed.length === 0) return [inside];
  const names = unique(listed.flatMap(({ answer, code = answer, display = answer }) => [answer, code, display]));
  const formula = call('isOneOf', { field: list.key }, ...names.map((constant) => ({ constant })));
  const text = `\${${list.key}} is a listed choice`;
  return [
    { ...inside, when: both(row.when, `not(${text})`, call('noneHolds', formula)) },
    { ...apart(row, list), when: both(row.when, text, formula) },
  ];
}

function reportUnspecified(list: PlanRow, planning: Planning): void {
  const lost = list.options.find(
    (option) => isOtherOption(option) && !namesFinding(option, []) && !findMissing(option.answer, list.missing ?? []),
  );
  if (!lost) return;
  planning.warn(list, {
    code: 'other-unspecified',
    message: `The option ${quote(lost.display ?? lost.answer)} does not say which, and no row does, so it gives no ${list.resourceType}.`,
    fix: `Give the field that specifies it a row on ${ownCodeKey(list.resourceType)}.text. If the form has none, put ${lost.answer} in the column "missing".`,
  });
}

/** Ties each "Other (specify)" to its list. A list has room for one. */
export function placeOtherTexts(rows: readonly PlanRow[], planning: Planning): PlanRow[] {
  const [specified, filled] = [new Set<PlanRow>(), new Set<PlanRow>()];
  const placed = rows.flatMap((given) => {
    const list = afterCode(given) === undefined || isList(given) ? undefined : listOf(given, rows);
    if (!list || (given.code && !isText(given))) return given;
    specified.add(list);
    const row = asText(given, list);
    if (!isText(row)) return row;
    if (filled.has(list) || !mayJoin(row, list, rows, planning)) return row.instance ? row : apart(row, list);
    filled.add(list);
    return inPlaceOfOther(row, list);
  });
  for (const list of rows.filter((row) => isList(row) && !specified.has(row))) reportUnspecified(list, planning);
  return placed;
}
