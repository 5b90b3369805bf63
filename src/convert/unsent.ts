import { isBlank, textOf } from '../input/value.js';
import { saysNothingFound } from '../input/yes-no.js';
import type { Program, ProgramResource } from '../template/program.js';
import { conditionsOf, fieldsBehind, readersByField } from '../template/trace.js';
import { quote } from '../wording.js';
import { type Evaluation, fieldIn, type Instance, isInside, type Scope } from './evaluation.js';
import type { RepeatScopes } from './repeats.js';

type InstancesOf = (resource: ProgramResource, evaluation: Evaluation) => Instance[];

/** Compiles the warning for values that only skipped resources would have held, such as those of an undated visit. */
export function compileUnsentCheck(
  program: Program,
  instancesOf: InstancesOf,
  scopesOf: RepeatScopes,
): (evaluation: Evaluation) => void {
  const repeats = [...new Set(program.resources.flatMap(({ repeat }) => repeat ?? []))];
  const atRisk = [...readersByField(program)].flatMap(([field, readers]) => {
    const [reader] = readers;
    if (!reader || repeats.includes(field) || readers.some((resource) => conditionsOf(resource).length === 0))
      return [];
    const deciders = fieldsBehind(conditionsOf(reader), reader.forEach);
    return {
      field,
      readers,
      repeat: repeats.filter((repeat) => field.startsWith(`${repeat}/`)).sort((a, b) => b.length - a.length)[0],
      resource: reader.name,
      decides: deciders.includes(field),
      others: deciders.filter((other) => other !== field && !repeats.includes(other)),
    };
  });
  const check = ({ field, readers, resource, decides, others }: (typeof atRisk)[number], scope: Scope): void => {
    const { evaluation } = scope;
    const value = fieldIn(scope, field);
    const isSent = (reader: ProgramResource): boolean =>
      instancesOf(reader, evaluation).some((instance) => isInside(instance.scope, scope));
    if (readers.some(isSent) || isBlank(value)) return;
    if (evaluation.findings.some((finding) => finding.field === field && finding.code !== 'value-not-sent')) return;
    const wanting = others.find((other) => isBlank(fieldIn(scope, other)) || saysNothingFound(fieldIn(scope, other)));
    // An answer that skips its own resource has been heard.
    if (decides && (saysNothingFound(value) || wanting === undefined)) return;
    const cause = wanting === undefined ? '' : ` because ${wanting} is empty or says no`;
    const message = `${quote(textOf(value))} is not sent: its resource is skipped${cause}.`;
    evaluation.warn({ code: 'value-not-sent', message }, { field, resource });
  };
  return (evaluation) => {
    for (const risk of atRisk) for (const scope of scopesOf(risk.repeat, evaluation)) check(risk, scope);
  };
}
