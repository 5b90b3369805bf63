/** Leaves each shipped dictionary out in turn, and learns its rows from the others. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { table } from '../../src/cli/summary.js';
import type { DictionaryRow } from '../../src/dictionary/columns.js';
import { readDictionary } from '../../src/dictionary/parse.js';
import { extensionsIn } from '../../src/dictionary/resource-cell.js';
import { type DraftCells, type DraftRow, draftCells } from '../../src/draft/draft.js';
import { learnRows } from '../../src/draft/learn/learn.js';
import { splitVisit } from '../../src/draft/learn/likeness.js';
import { labelOfSystem } from '../../src/fhir/terminology/systems.js';
import { fold } from '../../src/input/names.js';
import { openProject } from '../../src/project/project.js';

const DICTIONARIES = fileURLToPath(new URL('../../dictionaries', import.meta.url));

/** What a form would tell of a row. */
const VIEWS: Record<string, (row: DictionaryRow) => DraftRow> = {
  'names and labels': ({ field, description, type }) => ({ field, description, type }),
  'names alone': ({ field, type }) => ({ field, type }),
};

const targetOf = ({ resources, path, extensionUrls = [], system = '', code = '' }: DictionaryRow): string =>
  [resources.join(' or '), path, extensionUrls, labelOfSystem(system), code].join('|');

/** A row that was read holds its extensions' URLs apart from its path. */
function suggestedTarget({ resource, path: written = '', code_system, code }: DraftCells): string {
  const { path, extensionUrls = [] } = extensionsIn(written);
  return [resource, path, extensionUrls, code_system, code].join('|');
}

const asksTheSame = (a: DictionaryRow, b: DictionaryRow): boolean =>
  splitVisit(a.field).stem === splitVisit(b.field).stem || fold(a.description) === fold(b.description);

export async function evaluateLearning(): Promise<string[]> {
  const names = readdirSync(DICTIONARIES).filter((name) => /^[^.]+\.csv$/.test(name));
  const dictionaries = await Promise.all(names.map((name) => readDictionary(join(DICTIONARIES, name))));
  const project = await openProject(DICTIONARIES);
  const lines = [['Learnt from', 'Rows', 'Others have', 'Learnt rightly', 'Suggested', 'Wrong']];
  for (const [view, drafted] of Object.entries(VIEWS)) {
    const results: { isShared: boolean; isSuggested: boolean; isRight: boolean }[] = [];
    for (const { file, rows } of dictionaries) {
      const others = dictionaries.filter((other) => other.file !== file);
      const known = others.flatMap((other) => other.rows);
      const context = { project, file, references: others.map((it) => it.file) };
      const learnt = await learnRows({ source: 'xlsform', rows: rows.map(drafted), findings: [] }, context);
      for (const row of rows) {
        const cells = learnt.rows.filter(({ field }) => field === row.field).map(draftCells);
        const suggested = cells.filter(({ review }) => review === 'suggested');
        results.push({
          isShared: known.some((other) => asksTheSame(row, other) && targetOf(other) === targetOf(row)),
          isSuggested: suggested.length > 0,
          isRight: suggested.some((it) => suggestedTarget(it) === targetOf(row)),
        });
      }
    }
    const shared = results.filter(({ isShared }) => isShared);
    const right = shared.filter(({ isRight }) => isRight).length;
    const suggestions = results.filter(({ isSuggested }) => isSuggested);
    const wrong = suggestions.filter(({ isRight }) => !isRight).length;
    const share = `${right} (${Math.round((100 * right) / shared.length)}%)`;
    lines.push([view, results.length, shared.length, share, suggestions.length, wrong].map(String));
  }
  return table(lines, '');
}
