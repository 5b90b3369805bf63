import type { Dictionary } from '../dictionary/dictionary.js';
import { type Finding, info } from '../finding.js';
import { readSamples } from '../input/records.js';
import { bindTemplate } from '../template/bind.js';
import { fieldsKnown } from '../template/fields.js';
import { writtenCodes } from '../validate/terminology.js';
import type { ValidationInput } from '../validate/validate.js';
import { readRegisteredDictionary } from './inputs.js';
import { fromStoredPackage, fromStoredPath } from './layout.js';
import type { Project } from './project.js';
import type { Source } from './source.js';
import { openStandards, type StandardsOptions } from './standards.js';
import type { TemplateFile } from './templates.js';

/** What the template that is made from a source is held against. */
export async function validationInputOf(
  { environment }: Project,
  { samples, dictionary, conventions, memory }: Source,
): Promise<ValidationInput> {
  return { ...environment, samples, dictionary, standards: conventions.standards, memory };
}

/**
 * What a stored template is held against: its target, the records, if any, and the packages and the dictionary from
 * which it was generated. `options` take the place of the target and the packages.
 */
export async function readValidationInput(
  project: Project,
  stored: TemplateFile,
  recordsFile: string | undefined,
  options: StandardsOptions = {},
): Promise<{ input: ValidationInput; findings: Finding[] }> {
  const { folder, environment } = project;
  const { template, source, file } = stored;
  const ig = options.ig ?? source?.ig?.map((spec) => fromStoredPackage(folder, spec));
  const { standards, findings: ofPackages } = await openStandards(
    project,
    { target: options.target ?? template.target, ig },
    { file },
  );
  const program = bindTemplate(template, environment.functions);
  const ofServer = await standards.terminology.prefetch(program.resources.flatMap(writtenCodes));
  const { dictionary, findings: ofDictionary = [] } = await readOwnDictionary(project, stored);
  const read =
    recordsFile === undefined ? undefined : await readSamples(recordsFile, fieldsKnown(program), project.config);
  return {
    input: { ...environment, standards, dictionary, samples: read?.samples },
    findings: [...project.findings, ...ofPackages, ...ofServer, ...ofDictionary, ...(read?.findings ?? [])],
  };
}

async function readOwnDictionary(
  project: Project,
  { source }: TemplateFile,
): Promise<{ dictionary?: Dictionary; findings?: Finding[] }> {
  if (source?.dictionary === undefined) return {};
  const dictionary = await readRegisteredDictionary(project, source);
  const message = "The template's dictionary cannot be read, so its codes are not compared with the template's.";
  const file = fromStoredPath(project.folder, source.dictionary);
  return dictionary ? { dictionary } : { findings: [info({ code: 'dictionary-unavailable', message }, { file })] };
}
