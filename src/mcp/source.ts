import { z } from 'zod';
import { sourceName } from '../project/layout.js';
import type { Project } from '../project/project.js';
import { readSource, type Source, type SourceRequest } from '../project/source.js';
import { TARGET_NAMES } from '../targets/targets.js';
import { dictionaryInside, inside } from './paths.js';
import { openConfined, referencesInside } from './project.js';
import type { ServerMemory } from './tool.js';

export const pathArgument = (what: string): z.ZodString => z.string().min(1).max(1000).describe(what);

export const referencesArgument = z
  .array(z.string().min(1))
  .optional()
  .describe('Templates, dictionaries or folders of them, whose conventions to follow.');

export const targetArgument = z
  .string()
  .optional()
  .describe(`The receiving server: ${TARGET_NAMES.join(', ')}.`);

export const packagesArgument = z
  .array(z.string().min(1))
  .optional()
  .describe('Packages of FHIR definitions: paths, or name#version.');

/** The arguments from which a source is planned. `generate` remembers the optional ones for the name. */
export const sourceInput = z.object({
  dictionary: pathArgument('The data dictionary, as CSV or .xlsx.'),
  samples: pathArgument('The sample records, as JSON, NDJSON, CSV or .xlsx.'),
  name: z.string().optional().describe("The source's name. Default: the dictionary's file name."),
  references: referencesArgument,
  acceptSuggestions: z
    .boolean()
    .optional()
    .describe('Use the rows marked review=suggested too. Only when the user has said so.'),
  target: targetArgument,
  timezone: z.string().optional().describe('The IANA zone of times that name none.'),
  locale: z.string().optional().describe("The tag of the form's language, such as es."),
  defaults: pathArgument("Decisions that go before the project's defaults.md.").optional(),
  fieldMap: pathArgument("A table that links the records' headers to the dictionary's fields.").optional(),
  ig: packagesArgument,
});

export type SourceInput = z.output<typeof sourceInput>;

/** Reads a source as the commands do, and remembers it for `answer`. */
export async function openSource(
  input: SourceInput,
  { planned }: ServerMemory,
): Promise<{ project: Project; source: Source }> {
  const { dictionary, samples, references, defaults, fieldMap, ig, acceptSuggestions, target, timezone, locale } =
    input;
  const name = sourceName(input.name, dictionary);
  const project = await openConfined(name);
  const paths = await referencesInside(project, references ?? []);
  const request: SourceRequest = {
    name,
    dictionary: await dictionaryInside(dictionary, project.config),
    samples: inside(samples),
    reference: paths.length > 0 ? paths : undefined,
    defaults: defaults && inside(defaults),
    fieldMap: fieldMap && inside(fieldMap),
    ig: ig?.map(inside),
    acceptSuggestions,
    target,
    timezone,
    locale,
  };
  const source = await readSource(project, request);
  planned.delete(name);
  planned.set(name, input);
  return { project, source };
}
