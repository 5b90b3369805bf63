import type { Dictionary } from '../dictionary/dictionary.js';
import { type Finding, InputError, warning } from '../finding.js';
import type { Sample } from '../input/records.js';
import type { Project } from '../project/project.js';
import type { TemplateFile } from '../project/templates.js';
import { readValidationInput } from '../project/validation-input.js';
import { bindTemplate } from '../template/bind.js';
import { fieldsKnown } from '../template/fields.js';
import { type ValidationInput, validateTemplate } from '../validate/validate.js';
import { converterFor } from './samples.js';
import { SourceSheet } from './view/source-sheet.js';
import { runsOf, type TemplateView, viewOf, withheldIn } from './view/view.js';

/** Validation is slow, so it gets these first records, and the first that shows each kind of fault. */
const FIRST_RECORDS = 20;

interface Compared {
  findings: readonly Finding[];
  samples: readonly Sample[];
  dictionary?: Dictionary;
}

/** A diff needs no package, so one that is missing does not stop it. */
async function standardsOf(
  project: Project,
  stored: TemplateFile,
): Promise<{ input?: ValidationInput; findings: Finding[] }> {
  try {
    return { input: (await readValidationInput(project, stored, undefined)).input, findings: [] };
  } catch (thrown) {
    if (!(thrown instanceof InputError)) throw thrown;
    return {
      findings: [
        warning({ code: 'template-not-checked', message: `The template is not validated: ${thrown.message}` }),
      ],
    };
  }
}

/** The newer side of a diff, with all that validation and the records say of it. None of that makes the diff fail. */
export async function viewOfNewer(
  project: Project,
  stored: TemplateFile,
  { findings, samples, dictionary }: Compared,
): Promise<TemplateView> {
  const { environment } = project;
  const bound = bindTemplate(stored.template, environment.functions);
  const convert = converterFor(bound, environment, samples);
  const [withheld, faults]: [Finding[], Set<string>] = [[], new Set()];
  const telling = samples.filter((sample, at) => {
    if (convert instanceof InputError) return false;
    const [conversion, known] = [convert(sample.record), faults.size];
    withheld.push(...withheldIn(bound, { sample, conversion }));
    for (const { code, field, withheld: isWithheld } of conversion.findings)
      faults.add(`${code} ${field} ${isWithheld}`);
    return at < FIRST_RECORDS || faults.size > known;
  });
  const { input, findings: ofReading } = await standardsOf(project, stored);
  // The dictionary may be that of either side, so the template is not held against it.
  const validation = input && validateTemplate(stored.template, { ...input, dictionary: undefined, samples: telling });
  const program = validation?.program ?? bound;
  return viewOf({
    findings: [...findings, ...ofReading, ...(validation?.findings ?? [])],
    source: new SourceSheet(dictionary, samples, fieldsKnown(program)),
    program,
    runs: runsOf(telling, validation?.conversions),
    withheld,
    terminology: input?.standards?.terminology,
  });
}
