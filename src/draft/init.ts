import { rejectInput } from '../finding.js';
import { type ByteFile, isZip, openBytes } from '../input/bytes.js';
import { isJson } from '../input/json-records.js';
import { openTables } from '../input/table.js';
import { asText, headOf, type ReadOptions, type TextFile, wholeText } from '../input/text.js';
import type { DictionaryDraft, DraftContext } from './draft.js';
import { draftFromLayout } from './layout/draft.js';
import { draftFromRedcap, isRedcapDictionary, redcapColumn } from './redcap.js';
import { draftFromSamples } from './samples.js';
import { draftFromTemplate, isTemplateJson } from './template/draft.js';
import { draftFromXlsform, surveyIn, xlsformColumn } from './xlsform.js';

export interface DraftOptions extends ReadOptions {
  /** That of an XLSForm's labels. */
  language?: string;
}

/** Drafts a dictionary from a template, an XLSForm, a REDCap data dictionary, a dictionary of any layout, or else sample records. */
export async function draftDictionary(
  file: string,
  options: DraftOptions = {},
  context?: DraftContext,
): Promise<DictionaryDraft> {
  const bytes = await openBytes(file);
  const isTable = isZip(bytes) || !isJson(bytes.file, await headOf(await asText(bytes, options)));
  const isTemplate = !isTable && (await holdsTemplate(await asText(bytes, options)));
  const draft =
    (isTemplate && (await draftFromTemplate(file, context))) ||
    (isTable && (await draftFromTables(bytes, options, context))) ||
    (await draftFromSamples(bytes, options));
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

/** An export may be too large to read whole, so its beginning must look like a template first. */
async function holdsTemplate(text: TextFile): Promise<boolean> {
  if (!/"(formatVersion|resources|resourceType)"\s*:/.test(await headOf(text))) return false;
  try {
    return isTemplateJson(JSON.parse(await wholeText(text)));
  } catch {
    return false;
  }
}
