import { join } from 'node:path';
import { draftCells, formatDraft } from '../../src/draft/draft.js';
import { draftDictionary } from '../../src/draft/init.js';
import { suggestByRules } from '../../src/draft/suggest-by-rules.js';
import { openProject } from '../../src/project/project.js';
import { folderWith } from './files.js';
import { weave } from './forms.js';

export const csvOf = (rows) => rows.map((cells) => cells.map((cell) => `"${cell}"`).join(',')).join('\n');

/** A file's draft after the rules, with each row's filled cells. */
export async function draftOf(name, content, { files = {}, claude } = {}) {
  const folder = folderWith({ [name]: content, ...files });
  const context = { project: await openProject(folder), file: join(folder, name), references: [], claude };
  const draft = await suggestByRules(await draftDictionary(context.file, {}, context), context);
  const cells = draft.rows.map((row) => Object.fromEntries(Object.entries(draftCells(row)).filter(([, text]) => text)));
  const row = (field) => cells.find((it) => it.field === field);
  /** Generates from the rows that are placed and not needed, as if a person had accepted them. */
  const accepted = (samples) => {
    const kept = draft.rows
      .filter((_, at) => cells[at].resource && cells[at].review !== 'needed')
      .map((it) => ({ ...it, cells: { ...it.cells, review: '' } }));
    return weave([], samples, { files: { 'form.csv': formatDraft(kept) } });
  };
  return { ...draft, cells, row, accepted };
}
