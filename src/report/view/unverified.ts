import { groupBy, unique } from '../../collections.js';
import type { Column, DictionaryRow } from '../../dictionary/columns.js';
import { constantIn } from '../../dictionary/formulas/value-text.js';
import { Subjects } from '../../diff/subjects.js';
import type { Coding } from '../../fhir/structure.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import type { Terminology } from '../../fhir/terminology/terminology.js';
import type { Program } from '../../template/program.js';
import { recordedCodes, writtenCodes } from '../../validate/terminology.js';
import { count } from '../../wording.js';
import type { Concern, ConcernSpot } from './concerns.js';
import type { SourceSheet } from './source-sheet.js';
import type { SampleRun } from './view.js';

const keyOf = ({ system, code }: Partial<Coding>): string => `${system}|${code}`;

/** The codes that nothing here could look up, by their systems. */
export function unverifiedCodes(
  program: Program,
  runs: readonly SampleRun[],
  terminology: Terminology,
  source: SourceSheet,
): Concern[] {
  const subjects = new Subjects(program);
  const entries = runs.flatMap(({ conversion }) => conversion.entries ?? []);
  const uses = [
    ...program.resources.flatMap((resource) => writtenCodes(resource).map((coding) => ({ coding, resource }))),
    ...entries.flatMap((entry) => recordedCodes(entry).map((coding) => ({ coding, resource: entry.source }))),
  ].filter(({ coding }) => terminology.judge(coding).status === 'unverified');
  const stated = groupBy(
    source.rows.flatMap((row): { row: DictionaryRow; key: string; column: Column }[] => [
      { row, key: keyOf(row), column: 'code' },
      { row, key: keyOf({ system: row.system, code: constantIn(row) }), column: 'value' },
      ...row.options.map((option) => ({ row, key: keyOf(option), column: 'options' as const })),
    ]),
    ({ key }) => key,
  );
  const spotOf = (alike: [(typeof uses)[number], ...typeof uses]): ConcernSpot => {
    const [{ coding }] = alike;
    const cells = stated.get(keyOf(coding)) ?? [];
    // A code that no cell holds comes from a record, a target or a hand edit.
    const near = (): string[] => alike.flatMap(({ resource }) => subjects.near(resource, 'code'));
    const fields = unique(cells.length > 0 ? cells.map(({ row }) => row.field).filter(Boolean) : near());
    return {
      label: coding.display ?? coding.code,
      note: coding.display && `code ${coding.code}`,
      fields,
      rows: cells.length > 0 ? unique(cells.map(({ row }) => row)) : fields.flatMap((field) => source.rowsOf(field)),
      values: unique(fields.flatMap((field) => source.valuesOf(field))).slice(0, 3),
      cell: cells[0] && { column: cells[0].column },
    };
  };
  const bySystem = [...groupBy(uses, ({ coding }) => coding.system)].sort(([, a], [, b]) => b.length - a.length);
  return bySystem.map(([system, own]) => {
    const spots = [...groupBy(own, ({ coding }) => coding.code).values()].map(spotOf);
    const text = `${count(spots.length, 'code')} of ${labelOfSystem(system)} could not be looked up.`;
    return { kind: 'unverified', text, amount: spots.length, spots };
  });
}
