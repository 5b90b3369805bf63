import { sole, unique } from '../collections.js';
import { didYouMean, fold } from '../input/names.js';
import { fieldFinder } from '../input/record.js';
import type { Reading } from '../input/value.js';
import type { Project } from '../project/project.js';
import { type Reasons, readReasons } from '../project/reasons.js';
import type { TemplateFile } from '../project/templates.js';
import { bindTemplate } from '../template/bind.js';
import { describeCondition } from '../template/conditions.js';
import { type Use, usesOf } from '../template/explain.js';
import { fieldsBehind, fieldsNamed } from '../template/trace.js';
import { listSome, quote } from '../wording.js';

/** Where a field goes, and why. */
export interface Explanation extends Reasons {
  field: string;
  ignored: boolean;
  isRecordKey: boolean;
  /** The condition that makes a record void, if the field is part of it. */
  skipsWhen?: string;
  uses: Use[];
}

/** `wanted` is a field's name, or a part of it that no other field has. */
export async function explainField(
  project: Project,
  { template, source }: TemplateFile,
  wanted: string,
): Promise<Reading<Explanation>> {
  const program = bindTemplate(template, project.environment.functions);
  const fields = unique([...fieldsNamed(program), ...(template.ignoredFields ?? [])]);
  const partial = fields.filter((known) => fold(known).includes(fold(wanted)));
  const field = fieldFinder(fields)(wanted) ?? sole(partial);
  if (field === undefined) {
    const fix = partial.length > 1 ? `Name one of ${listSome(partial.map(quote))}.` : didYouMean(wanted, fields);
    return { problem: { code: 'unknown-field', message: `The template reads no field ${quote(wanted)}.`, fix } };
  }
  const { skipWhen, recordKeys } = program;
  const reasons = source
    ? await readReasons(project.folder, source.name, field)
    : { rows: [], basis: [], reasons: [], decisions: [] };
  return {
    value: {
      field,
      ignored: template.ignoredFields?.includes(field) ?? false,
      isRecordKey: fieldsBehind(recordKeys.flat()).includes(field),
      skipsWhen: skipWhen && fieldsBehind(skipWhen).includes(field) ? describeCondition(skipWhen) : undefined,
      uses: usesOf(program, field),
      ...reasons,
    },
  };
}
