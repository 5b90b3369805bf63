/** The parts that several tools' replies share. */
import type { Redaction } from '../decide/privacy/redaction.js';
import { InputError } from '../finding.js';
import { readRegisteredDictionary } from '../project/inputs.js';
import type { Project } from '../project/project.js';
import { readTemplate, type TemplateFile } from '../project/templates.js';
import type { Repair } from '../repair/repair.js';
import { changeLine, type Shown } from '../report/text.js';
import { bindTemplate } from '../template/bind.js';
import type { Program } from '../template/program.js';
import { redactionOf } from './outgoing.js';

const MOST_CHANGES = 60;

/** What a validation has tried, in numbers. */
export function proofOf({ validation, repairs }: Repair): object {
  const { records, coverage, terminology, withheld } = validation;
  return {
    proven: validation.ok && coverage !== undefined,
    records,
    fields: coverage && { mapped: coverage.mapped, ignored: coverage.ignored, unmapped: coverage.unmapped.length },
    codes: terminology,
    valuesWithheld: withheld,
    repairs: repairs.length,
  };
}

export function changesOf(changes: readonly Shown[], redaction: Redaction): object {
  return {
    breaking: changes.some(({ breaking }) => breaking),
    changes: changes.slice(0, MOST_CHANGES).map((change) => redaction.text(changeLine(change))),
    ...(changes.length > MOST_CHANGES && { moreChanges: changes.length - MOST_CHANGES }),
  };
}

/** Those of the names and paths that are templates. */
async function templatesAmong(project: Project, names: readonly string[]): Promise<TemplateFile[]> {
  const stored = names.map((name) =>
    readTemplate(project, name).catch((thrown: unknown) => {
      if (thrown instanceof InputError) return [];
      throw thrown;
    }),
  );
  return (await Promise.all(stored)).flat();
}

const programsOf = ({ environment }: Project, stored: readonly TemplateFile[]): Program[] =>
  stored.map(({ template }) => bindTemplate(template, environment.functions));

export const storedPrograms = async (project: Project, names: readonly string[]): Promise<Program[]> =>
  programsOf(project, await templatesAmong(project, names));

/** For a reply about stored templates, with the dictionary of the first that has one. */
export async function storedRedaction(project: Project, names: readonly string[]): Promise<Redaction> {
  const stored = await templatesAmong(project, names);
  const source = stored.find((it) => it.source)?.source;
  const dictionary = source && (await readRegisteredDictionary(project, source));
  return redactionOf({ dictionary }, programsOf(project, stored));
}
