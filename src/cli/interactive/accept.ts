import { readFile } from 'node:fs/promises';
import type { CodeMatch, CodeSearch } from '../../codes/search.js';
import type { Column } from '../../dictionary/columns.js';
import { openEditableCsv } from '../../dictionary/editable-csv.js';
import { takesCode } from '../../fhir/resource-types.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import { rejectInput } from '../../finding.js';
import { writeText } from '../../project/files.js';
import { readSourceDictionary } from '../../project/inputs.js';
import type { Project } from '../../project/project.js';
import { type Accepting, type SuggestionSetting, suggestionScreen } from './suggestions.js';
import type { Terminal } from './terminal.js';

/** Walks through a dictionary's suggested rows, and writes the accepted ones back, also after Ctrl-C. Gives their number. */
export async function acceptSuggestions(
  terminal: Terminal,
  project: Project,
  { title, dictionary: file, ig }: { title: string; dictionary: string; ig?: readonly string[] },
): Promise<number> {
  const dictionary = await readSourceDictionary(project, { dictionary: file, acceptSuggestions: true });
  const rows = dictionary.rows.filter(({ review }) => review === 'suggested');
  const csv = rows.length > 0 ? await openEditableCsv(file, project.config) : undefined;
  if (!csv) return 0;
  const setting: SuggestionSetting = {
    title,
    rows,
    takesCode: ({ resources }) => csv.has('code') && csv.has('code_system') && resources.some(takesCode),
  };
  let codes: CodeSearch | undefined;
  let state: Accepting = await terminal.run(suggestionScreen(setting, { at: 0, accepted: new Map() }));
  while (state.search?.isAsked && !terminal.signal.aborted) {
    const { query } = state.search;
    codes ??= await (await import('../../codes/search.js')).openCodeSearch(project, { ig });
    const search = { query, matches: await codes.search(query), cursor: 0 };
    state = await terminal.run(suggestionScreen(setting, { ...state, search }));
  }
  if (state.accepted.size === 0) return 0;
  if (!csv.original.equals(await readFile(file))) {
    const message = 'The file has changed meanwhile, so the accepted rows are not written.';
    rejectInput({ code: 'unwritable-file', message, fix: 'Run generate again.' }, { file });
  }
  await writeText(file, csv.edited(new Map([...state.accepted].map(([row, match]) => [row, acceptedCells(match)]))));
  return state.accepted.size;
}

function acceptedCells(match: CodeMatch | undefined): Partial<Record<Column, string>> {
  if (!match) return { review: '' };
  const { system, code, display } = match;
  return { review: '', code_system: labelOfSystem(system), code, display, why: 'Its code was chosen in a search.' };
}
