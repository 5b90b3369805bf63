import { rejectInput } from '../finding.js';
import { type ByteFile, isZip, openBytes } from '../input/bytes.js';
import { isJson } from '../input/json-records.js';
import { openTables } from '../input/table.js';
import { asText, headOf, type ReadOptions } from '../input/text.js';
import type { DictionaryDraft, DraftContext } from './draft.js';
import { draftFromLayout } from './layout/draft.js';
import { draftFromRedcap, isRedcapDictionary, redcapColumn } from './redcap.js';
import { draftFromSamples } from './samples.js';
import { draftFromXlsform, surveyIn, xlsformColumn } from './xlsform.js';

export interface DraftOptions extends ReadOptions {
  /** That of an XLSForm's labels. */
  language?: string;
}

/** Drafts a dictionary from an XLSForm, a REDCap data dictionary, a dictionary of any layout, or else sample records. */
export async function draftDictionary(
  file: string,
  options: DraftOptions = {},
  context?: DraftContext,
): Promise<DictionaryDraft> {
  const bytes = await openBytes(file);
  const isTable = isZip(bytes) || !isJson(bytes.file, await headOf(await asText(bytes, options)));
  const draft =
    (isTable && (await draftFromTables(bytes, options, context))) || (await draftFromSamples(bytes, options));
  if (draft.rows.length === 0) rejectInput({ code: 'empty-dictionary', message: 'The file has no fields.' }, { file });
  return draft;
}

/** Nothing when the tables describe no form. */
async function draftFromTables(
  bytes: ByteFile,
  options: DraftOptions,
  context?: DraftContext,
): Promise<DictionaryDraft | undefined> {
  const tables = await openTables(bytes, (name) => (xlsformColumn(name) ?? redcapColumn(name)) !== undefined, options);
  const [survey, redcap] = [surveyIn(tables), tables.find(isRedcapDictionary)];
  if (survey) return draftFromXlsform(survey, tables, options.language);
  return redcap ? draftFromRedcap(redcap) : draftFromLayout(bytes, options, context);
}
