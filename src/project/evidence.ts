import type { Dictionary } from '../dictionary/dictionary.js';
import { type Finding, InputError, info } from '../finding.js';
import { readSamples } from '../input/records.js';
import { bindTemplate } from '../template/bind.js';
import { fieldsNamed } from '../template/trace.js';
import type { Evidence } from '../validate/validate.js';
import { readSourceDictionary } from './inputs.js';
import { fromStoredPath } from './layout.js';
import type { Project } from './project.js';
import type { Source } from './source.js';
import type { TemplateFile } from './templates.js';

/** What the template that is made from a source is held against. */
export async function evidenceOf({ environment }: Project, { samples, dictionary }: Source): Promise<Evidence> {
  return { ...environment, samples, dictionary };
}

/** What a stored template is held against: the records, if any, and the dictionary from which it was generated. */
export async function readEvidence(
  project: Project,
  { template, source }: TemplateFile,
  recordsFile: string | undefined,
): Promise<{ evidence: Evidence; findings: Finding[] }> {
  const findings = [...project.findings];
  const file = source?.dictionary && fromStoredPath(project.folder, source.dictionary);
  const dictionary = file
    ? await readDictionaryIfUsable(project, file, source.fieldMap && fromStoredPath(project.folder, source.fieldMap))
    : undefined;
  if (file && !dictionary) {
    const message = "The template's dictionary cannot be read, so its codes are not compared with the template's.";
    findings.push(info({ code: 'dictionary-unavailable', message }, { file }));
  }
  if (recordsFile === undefined) return { evidence: { ...project.environment, dictionary }, findings };
  const fields = fieldsNamed(bindTemplate(template, project.environment.functions));
  const read = await readSamples(recordsFile, fields);
  return {
    evidence: { ...project.environment, dictionary, samples: read.samples },
    findings: [...findings, ...read.findings],
  };
}

async function readDictionaryIfUsable(
  project: Project,
  dictionary: string,
  fieldMap?: string,
): Promise<Dictionary | undefined> {
  try {
    return await readSourceDictionary(project, { dictionary, fieldMap });
  } catch (thrown) {
    if (thrown instanceof InputError) return undefined;
    throw thrown;
  }
}
