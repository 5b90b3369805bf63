import { remember } from '../collections.js';
import { formatJson, parseJson } from '../input/json.js';
import { readText } from '../input/text.js';
import type { Template } from '../template/schema.js';
import { writeText } from './files.js';

/** What each file held when this process last read or wrote it. A template takes long to parse and to bind. */
const known = new Map<string, { text: string; template: Template }>();

/** The template in a file, which `parse` makes of its JSON. It is the same object for as long as the text is the same. */
export async function readTemplateFile(file: string, parse: (json: unknown) => Template): Promise<Template> {
  const text = await readText(file);
  const last = known.get(file);
  if (last?.text === text) return last.template;
  const template = parse(parseJson(text, { file }));
  known.set(file, { text, template });
  return template;
}

/** A baseline is mostly the very template that is written beside it. */
const texts = new WeakMap<Template, string>();

/** `enclose` may put the template's JSON inside more. */
export async function writeTemplateFile(
  file: string,
  template: Template,
  enclose = (json: string): string => json,
): Promise<void> {
  const text = enclose(remember(texts, template, () => formatJson(template)));
  await writeText(file, text);
  known.set(file, { text, template });
}
