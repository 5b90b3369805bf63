import { isBlank, textOf } from '../input/value.js';
import { saysNothingFound } from '../input/yes-no.js';
import type { Program, ProgramResource } from '../template/program.js';
import { conditionsOf, fieldsBehind, readersByField } from '../template/trace.js';
import { quote } from '../wording.js';
import type { Evaluation } from './evaluation.js';

type Exists = (resource: ProgramResource, evaluation: Evaluation) => boolean;

/** Compiles the warning for values that only skipped resources would have held, such as those of an undated visit. */
export function compileUnsentCheck(program: Program, exists: Exists): (evaluation: Evaluation) => void {
  const atRisk = [...readersByField(program)].flatMap(([field, readers]) => {
    const [reader] = readers;
    if (!reader || readers.some((resource) => conditionsOf(resource).length === 0)) return [];
    const deciders = fieldsBehind(conditionsOf(reader), reader.forEach);
    return {
      field,
      readers,
      resource: reader.name,
      decides: deciders.includes(field),
      others: deciders.filter((other) => other !== field),
    };
  });
  return (evaluation) => {
    const { record, findings } = evaluation;
    for (const { field, readers, resource, decides, others } of atRisk) {
      if (readers.some((reader) => exists(reader, evaluation))) continue;
      const value = record.get(field);
      if (isBlank(value) || findings.some((finding) => finding.field === field)) continue;
      const wanting = others.filter((other) => isBlank(record.get(other)) || saysNothingFound(record.get(other)));
      // An answer that skips its own resource has been heard.
      if (decides && (saysNothingFound(value) || wanting.length === 0)) continue;
      const cause = wanting[0] === undefined ? '' : ` because ${wanting[0]} is empty or says no`;
      const message = `${quote(textOf(value))} is not sent: its resource is skipped${cause}.`;
      evaluation.warn({ code: 'value-not-sent', message }, { field, resource });
    }
  };
}
