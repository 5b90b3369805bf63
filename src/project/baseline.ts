import { z } from 'zod';
import { parseShape, rejectNewerFormat } from '../input/json.js';
import { parseTemplate, type Template } from '../template/schema.js';
import { readJsonIfThere } from './files.js';
import { filesOf } from './layout.js';

const BASELINE_FORMAT = 1;

const baselineSchema = z.object({ formatVersion: z.literal(BASELINE_FORMAT), template: z.unknown() });

export function baselineFile(template: Template): z.infer<typeof baselineSchema> {
  return { formatVersion: BASELINE_FORMAT, template };
}

/** A source's template as it was last generated. What differs from it in structure/ was edited by hand. */
export async function readBaseline(folder: string, name: string): Promise<Template | undefined> {
  const file = filesOf(folder, name).baseline;
  const json = await readJsonIfThere(file);
  if (json === undefined) return undefined;
  rejectNewerFormat(json, BASELINE_FORMAT, { file });
  return parseTemplate(parseShape(baselineSchema, json, 'invalid-baseline', { file }).template, name, { file });
}
