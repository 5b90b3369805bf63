import { rejectInput } from '../finding.js';
import { type ByteFile, isZip, openBytes } from '../input/bytes.js';
import { isJson } from '../input/json-records.js';
import { type AnyTable, openTables } from '../input/table.js';
import { asText, headOf, type ReadOptions } from '../input/text.js';
import type { DictionaryDraft, DraftContext } from './draft.js';
import { draftFromRedcap, isRedcapDictionary, redcapColumn } from './redcap.js';
import { draftFromSamples } from './samples.js';
import { draftFromXlsform, surveyIn, xlsformColumn } from './xlsform.js';

export interface DraftOptions extends ReadOptions {
  /** That of an XLSForm's labels. */
  language?: string;
}

/** Drafts a dictionary from an XLSForm, from a REDCap data dictionary, or else from sample records. */
export async function draftDictionary(
  file: string,
  options: DraftOptions = {},
  _context?: DraftContext,
): Promise<DictionaryDraft> {
  const bytes = await openBytes(file);
  const tables = await tablesIn(bytes, options);
  const [survey, redcap] = [surveyIn(tables), tables.find(isRedcapDictionary)];
  const draft = survey
    ? await draftFromXlsform(survey, tables, options.language)
    : await (redcap ? draftFromRedcap(redcap) : draftFromSamples(bytes, options));
  if (draft.rows.length === 0) rejectInput({ code: 'empty-dictionary', message: 'The file has no fields.' }, { file });
  return draft;
}

async function tablesIn(bytes: ByteFile, options: ReadOptions): Promise<AnyTable[]> {
  if (!isZip(bytes) && isJson(bytes.file, await headOf(await asText(bytes, options)))) return [];
  return openTables(bytes, (name) => (xlsformColumn(name) ?? redcapColumn(name)) !== undefined, options);
}
