import { z } from 'zod';
import { COLUMNS } from '../../dictionary/columns.js';
import { FIELD_TYPES } from '../../dictionary/dictionary.js';
import { isEncoding } from '../../input/encoding.js';

/** The keys of fhirloom.json for reading dictionaries and records. */
export const inputSettings = {
  /** That of files which are not Unicode. */
  encoding: z.string().refine(isEncoding, 'Expected an encoding such as windows-1250').optional(),
  dictionaryHeaders: z.record(z.string(), z.enum(COLUMNS)).optional(),
  typeNames: z.record(z.string(), z.enum(FIELD_TYPES)).optional(),
  yesNoWords: z.record(z.string(), z.enum(['yes', 'no'])).optional(),
};
