import { groupBy, unique } from '../../collections.js';
import { codeSystemAt } from '../../fhir/definitions.js';
import { hasLimits } from '../../fhir/terminology/limits.js';
import { DATA_ABSENT_REASON } from '../../fhir/terminology/systems.js';
import { findMissing, type MissingAnswer } from '../../functions/absence.js';
import { looksLikeStandIn } from '../../functions/plausibility.js';
import { absenceIn } from '../../input/meanings.js';
import { fold } from '../../input/names.js';
import { readNumber } from '../../input/numbers.js';
import { textOf } from '../../input/value.js';
import { listSome } from '../../wording.js';
import { inferred, revise } from '../basis.js';
import type { Planning } from '../planning.js';
import { codingOf, type PlanRow, topElement } from '../row.js';
import { legendIn } from './legend.js';

export const missingAnswer = (answer: string, reason: string): MissingAnswer => ({
  answer,
  reason,
  display: codeSystemAt(DATA_ABSENT_REASON)?.[reason],
});

/** The row with further answers that stand for no value, as if its cell "missing" had them. */
export function withMissing(row: PlanRow, more: readonly MissingAnswer[], ground: string): PlanRow {
  const added = more.filter(({ answer }) => !findMissing(answer, row.missing ?? []));
  if (added.length === 0) return row;
  const missing = [...(row.missing ?? []), ...added];
  const values = row.values.filter((value) => !findMissing(value, missing));
  const options = row.options.filter(({ answer }) => !findMissing(answer, added));
  return revise(
    row,
    { missing, values, options },
    { missing: inferred(`${ground}: ${listSome(added.map(({ answer }) => answer))}.`) },
  );
}

const isNumber = ({ type, unit, path }: PlanRow): boolean =>
  type === 'numeric' ||
  type === 'integer' ||
  (type === undefined && (unit !== undefined || /quantity|integer|decimal/i.test(path)));

/** "999 = not measured", "enter 99 if unknown" and "unknown: -1". */
function declaredIn(description: string): MissingAnswer[] {
  const explained = description.split(/[,;()[\]]|\.\s/).flatMap((clause) => {
    const [, before = '', number, after = ''] =
      /^(.*?)(?<![\p{L}\d.])(-?\d+(?:\.\d+)?)(?![\d\p{L}])(.*)$/u.exec(clause) ?? [];
    if (number === undefined) return [];
    const words = after
      .trim()
      .split(/[\s=:-]+/)
      .filter(Boolean);
    const labels = [
      words.join(' '),
      ...(looksLikeStandIn(number) ? [words.slice(1).join(' '), before.replace(/^.*: (?=.*\p{L})/u, '')] : []),
    ];
    return labels
      .flatMap((label) => absenceIn(label) ?? [])
      .slice(0, 1)
      .map((reason) => missingAnswer(number, reason));
  });
  const listed = legendIn(description).flatMap(({ answer, display }) => {
    const reason = absenceIn(display);
    return reason ? missingAnswer(answer, reason) : [];
  });
  return [...groupBy([...explained, ...listed], ({ answer }) => answer).values()].map(([first]) => first);
}

/** What the row itself says of numbers that are none, in its description or in its options. */
function withDeclared(row: PlanRow): PlanRow {
  if (!isNumber(row))
    return row.options.length > 0
      ? row
      : withMissing(row, declaredIn(row.description), 'The description says that these stand for no value');
  // A number's label in a language that we lack still shows that it is no amount.
  const labelled = [...row.options, ...legendIn(row.description)].flatMap(({ answer, display }) => {
    const reason = absenceIn(display) ?? (display !== undefined && looksLikeStandIn(answer) ? 'unknown' : undefined);
    return reason ? missingAnswer(answer, reason) : [];
  });
  const all = [...groupBy([...declaredIn(row.description), ...labelled], ({ answer }) => answer).values()];
  return withMissing(
    row,
    all.map(([first]) => first),
    'The row says that these stand for no value',
  );
}

/** So much larger than all other samples, a row of nines is no amount. */
const FAR = 5;

/** A measurement with limits needs no guess: the converter withholds what is impossible. */
function oddNumbers(row: PlanRow, rows: readonly PlanRow[]): string[] {
  // A long table's column holds the results of many tests.
  const isMixed =
    !codingOf(row) && rows.some((other) => other.resourceType === row.resourceType && topElement(other) === 'code');
  if (!isNumber(row) || !['Observation', 'Patient'].includes(row.resourceType) || isMixed || hasLimits(codingOf(row)))
    return [];
  const texts = row.values.filter((value) => readNumber(value).value !== undefined).map(textOf);
  const others = texts.filter((text) => !looksLikeStandIn(text)).map((text) => Number(text.replace(',', '.')));
  const [least, most] = [Math.min(...others), Math.max(...others)];
  const isOdd = (amount: number): boolean =>
    amount < 0 ? least >= 0 && amount <= -7 : amount > FAR * Math.max(most, 2);
  return others.length === 0 ? [] : unique(texts.filter((text) => looksLikeStandIn(text) && isOdd(Number(text))));
}

/** Day zero of Unix is a real birthday, and no day of a register that starts decades later. */
function oddDates(row: PlanRow): string[] {
  const texts = row.values.map(textOf);
  const odd = texts.filter((text) => text.startsWith('1970-01-01'));
  const others = texts.filter((text) => !odd.includes(text));
  return others.length > 0 && others.every((text) => /^20\d\d-/.test(text)) && topElement(row) !== 'birthdate'
    ? unique(odd)
    : [];
}

/** 999, 1111 or 12345 as the number of several people, or of another length than all the others. */
function oddIdentifiers(row: PlanRow, rows: readonly PlanRow[]): string[] {
  if (row.resourceType !== 'Patient' || topElement(row) !== 'identifier') return [];
  const isRegular = (text: string): boolean =>
    /^(\d)\1{2,}$/.test(text) || (text.length > 3 && '1234567890'.startsWith(text));
  const details = rows.filter(
    (other) =>
      other.resourceType === 'Patient' &&
      other.person === row.person &&
      ['name', 'birthdate'].includes(topElement(other)),
  );
  const cells = row.cells();
  const lengths = new Set(cells.filter((text) => text !== '' && !isRegular(text)).map(({ length }) => length));
  return unique(cells.filter(isRegular)).filter((text) => {
    const differs = (detail: PlanRow): boolean =>
      unique(detail.cells().flatMap((cell, at) => (cells[at] === text && fold(cell)) || [])).length > 1;
    const isOutOfPlace =
      /^9+$/.test(text) && lengths.size === 1 && !lengths.has(text.length) && !lengths.has(text.length + 1);
    return isOutOfPlace || (details.length > 0 && details.every(differs));
  });
}

/** Finds the answers that stand for no value. The samples are asked only where the cell "missing" is empty. */
export function findStandIns(rows: readonly PlanRow[], planning: Planning): PlanRow[] {
  return rows.map((given) => {
    if (given.value) return given;
    const row = withDeclared(given);
    const odd = given.missing ? [] : [...oddNumbers(row, rows), ...oddDates(row), ...oddIdentifiers(row, rows)];
    if (odd.length === 0) return row;
    const times = row.values.filter((value) => odd.includes(textOf(value))).length;
    planning.warn(row, {
      code: 'stand-in-value',
      message: `${odd.join(' and ')} stands apart from the other samples (${times} of ${row.values.length}), so it is taken for no value, and is not sent.`,
      fix: `Put ${odd.join('; ')} in the column "missing". If it is a real value, put there only what does stand for none, such as -1.`,
    });
    return withMissing(
      row,
      odd.map((answer) => missingAnswer(answer, 'unknown')),
      'The samples show that these stand for no value',
    );
  });
}
