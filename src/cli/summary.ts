import { groupBy } from '../collections.js';
import type { Decision } from '../decide/decisions.js';
import type { Mapping } from '../plan/mapping.js';
import { countFacts } from '../plan/report.js';
import type { Validation } from '../validate/validate.js';
import { count } from '../wording.js';

/** Lines whose cells stand in columns. */
export function table(rows: readonly (readonly string[])[], indent = '  '): string[] {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
  );
  return rows.map((row) => (indent + row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')).trimEnd());
}

/** "3 Observation, 1 Patient", in the order of first appearance. */
export function countBy<T>(items: readonly T[], labelOf: (item: T) => string): string {
  return [...groupBy(items, labelOf)].map(([label, alike]) => `${alike.length} ${label}`).join(', ');
}

export function describeDecisions(decisions: readonly Decision[]): string {
  return decisions.length === 0 ? 'none needed' : countBy(decisions, ({ by }) => `by ${by}`);
}

export function validationRows({ ok, coverage, records, terminology, withheld }: Validation): string[][] {
  const codes = [
    'Codes',
    Object.entries(terminology)
      .map(([status, amount]) => `${amount} ${status}`)
      .join(', '),
  ];
  if (!coverage) return [codes, ['Tried on', 'no records: the static check alone']];
  const { skipped = 0 } = records;
  const fates = Object.entries({ skipped, refused: records.samples - records.converted - skipped }).flatMap(
    ([fate, amount]) => (amount > 0 ? `${amount} ${fate}` : []),
  );
  const samples = `${count(records.samples, 'sample')}${fates.length > 0 ? ` (${fates.join(', ')})` : ''}`;
  return [
    ['Fields', `${coverage.mapped} mapped, ${coverage.ignored} ignored, ${coverage.unmapped.length} unmapped`],
    codes,
    ['Tried on', `${samples} and ${count(records.derived, 'derived record')}, in eight layers`],
    [
      'Proven',
      ok
        ? 'Their Bundles are valid, and each value that is sent stands at its path'
        : 'Nothing, until the errors are mended',
    ],
    ['Withheld', withheld === 0 ? 'no value' : `${count(withheld, 'value')} of the samples, as the warnings say`],
  ];
}

/** How the mapping's facts are known, and the language that its words were read in. */
export function basisRows(mapping: Mapping): string[][] {
  const { stated, answered, inferred, default: assumed } = countFacts(mapping);
  const { shown = 'one that fhirloom has no words in', basis } = mapping.language;
  const facts = `${stated} stated, ${answered} answered, ${inferred} inferred, ${assumed} by default`;
  return [
    [
      'Facts',
      inferred + assumed === 0 ? facts : `${facts}. No run proves the last two; fhirloom explain gives their grounds`,
    ],
    ...(shown === 'en'
      ? []
      : [['Language', `${shown}${basis.kind === 'stated' ? '' : ", by the form's words; --locale states it"}`]]),
  ];
}
