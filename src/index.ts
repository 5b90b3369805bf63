/** The library API. Whatever is exported here is supported for good, so it stays small. */

import { generateSource } from './agent/flow.js';
import { bundleText, compileConverter } from './convert/converter.js';
import { type Finding, isError, warning } from './finding.js';
import { formatJson } from './input/json.js';
import { toRecord } from './input/record.js';
import type { ValueObject } from './input/value.js';
import { conversionOptions } from './project/conversion.js';
import { openProject } from './project/project.js';
import { readSource, type SourceOptions } from './project/source.js';
import { readTemplate } from './project/templates.js';
import { readValidationInput } from './project/validation-input.js';
import { bindTemplate } from './template/bind.js';
import { validateTemplate } from './validate/validate.js';

export { type Finding, InputError } from './finding.js';
export { defineFunction, type FunctionContext } from './functions/define.js';
export type { Value } from './input/value.js';

export interface ProjectOption {
  /** The folder with fhirloom.json. The default is the current one. */
  project?: string;
}

export interface Result {
  ok: boolean;
  findings: Finding[];
}

const resultOf = (findings: Finding[]): Result => ({ ok: !findings.some(isError), findings });

/** Makes and proves a template from two files, and writes nothing. `template` is JSON text, given only when it passes. */
export async function generate(
  dictionary: string,
  samples: string,
  options: SourceOptions & ProjectOption = {},
): Promise<Result & { template?: string }> {
  const project = await openProject(options.project, { mayBeNew: true });
  const { findings, proof } = await generateSource(
    project,
    await readSource(project, { ...options, dictionary, samples }),
  );
  const result = resultOf(findings);
  return result.ok && proof ? { ...result, template: formatJson(proof.template) } : result;
}

/** Checks a template file statically and, given a file of records, on those. */
export async function validate(template: string, records?: string, options: ProjectOption = {}): Promise<Result> {
  const project = await openProject(options.project);
  const stored = await readTemplate(project, template);
  const { input, findings } = await readValidationInput(project, stored, records);
  return resultOf([...findings, ...validateTemplate(stored.template, input).findings]);
}

const LONE_ROW = warning({
  code: 'panel-not-joined',
  message: 'This record is one row of a panel. Alone, its Bundle replaces what the other rows gave.',
  fix: 'Convert the whole table with fhirloom convert.',
});

/** Compiles a template file to a function of one record. `bundle` is JSON text, since only text keeps 36.50. */
export async function loadConverter(
  template: string,
  options: ProjectOption = {},
): Promise<(record: ValueObject) => Result & { bundle?: string; skipped?: boolean }> {
  const project = await openProject(options.project);
  const { environment } = project;
  const stored = await readTemplate(project, template);
  const convert = compileConverter(
    bindTemplate(stored.template, environment.functions),
    await conversionOptions(project, stored),
  );
  return (record) => {
    const { entries, skipped, findings } = convert(toRecord(record));
    const all = entries?.some(({ source }) => source.definition.joinsRecords) ? [...findings, LONE_ROW] : findings;
    return { ...resultOf(all), bundle: entries && bundleText(entries), ...(skipped && { skipped: true }) };
  };
}
