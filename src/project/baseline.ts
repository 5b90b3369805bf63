import { existsSync } from 'node:fs';
import { z } from 'zod';
import { parseShape, rejectNewerFormat } from '../input/json.js';
import { parseTemplate, type Template } from '../template/schema.js';
import { filesOf } from './layout.js';
import { readTemplateFile, writeTemplateFile } from './template-files.js';

const BASELINE_FORMAT = 1;

const baselineSchema = z.object({ formatVersion: z.literal(BASELINE_FORMAT), template: z.unknown() });

export function writeBaseline(file: string, template: Template): Promise<void> {
  const enclose = (json: string): string =>
    `{\n  "formatVersion": ${BASELINE_FORMAT},\n  "template": ${json.trimEnd().replaceAll('\n', '\n  ')}\n}\n`;
  return writeTemplateFile(file, template, enclose);
}

/** A source's template as it was last generated. What differs from it in structure/ was edited by hand. */
export async function readBaseline(folder: string, name: string): Promise<Template | undefined> {
  const file = filesOf(folder, name).baseline;
  if (!existsSync(file)) return undefined;
  return readTemplateFile(file, (json) => {
    rejectNewerFormat(json, BASELINE_FORMAT, { file });
    return parseTemplate(parseShape(baselineSchema, json, 'invalid-baseline', { file }).template, name, { file });
  });
}
