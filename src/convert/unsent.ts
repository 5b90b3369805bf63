import { unique } from '../collections.js';
import { saysNo } from '../functions/guards.js';
import { isOtherOption, namesFinding } from '../functions/meanings.js';
import { indexOptions } from '../functions/options.js';
import { isBlank, listOf, textOf, type Value } from '../input/value.js';
import type { Call, ProgramResource } from '../template/program.js';
import {
  conditionsOf,
  fieldsBehind,
  fieldsSentBy,
  isCondition,
  onceForEach,
  readersByField,
} from '../template/trace.js';
import { quote } from '../wording.js';
import { type Evaluation, fieldIn, isInside, type Scope } from './evaluation.js';
import type { InstanceFinder } from './instances.js';
import type { OperandCompiler, OperandReader } from './operands.js';
import type { RepeatScopes } from './repeats.js';

/** A field all of whose readers may be skipped. */
interface Risk {
  field: string;
  answer: OperandReader;
  repeat: string | undefined;
  /** The index of its first reader. */
  first: number;
  /** Whether it is itself among the fields that skip its first reader. */
  decides: boolean;
  others: string[];
  /** Whether a field's answer is a no, or an option such as "don't know". */
  declines(field: string, value: Value): boolean;
  readers: InstanceFinder[];
  /** The answer as each row has it, where a condition or a list of missing answers may have taken it away. */
  gated: OperandReader[];
  resource: string;
}

/** Compiles the warning for values that only skipped resources would have held, such as those of an undated visit. */
export function compileUnsentCheck(
  operands: OperandCompiler,
  finderOf: (resource: ProgramResource) => InstanceFinder,
  scopesOf: RepeatScopes,
): (evaluation: Evaluation) => void {
  const { program } = operands;
  const repeats = unique(program.resources.flatMap(({ repeat }) => repeat ?? [])).sort((a, b) => b.length - a.length);
  const risks = [...readersByField(program)].flatMap(([field, all]): Risk | [] => {
    // A field that only conditions read has done its work.
    const readers = all.filter((resource) => fieldsSentBy(resource).has(field));
    const [reader] = readers;
    if (!reader || repeats.includes(field) || readers.some((resource) => conditionsOf(resource).length === 0))
      return [];
    const deciders = fieldsBehind(conditionsOf(reader), reader.forEach, isCondition);
    return {
      field,
      answer: operands.source({ kind: 'field', name: field }),
      repeat: repeats.find((repeat) => field.startsWith(`${repeat}/`)),
      first: reader.index,
      decides: deciders.includes(field),
      others: deciders.filter((other) => other !== field && !repeats.includes(other)),
      declines: (other, value) => saysNo(value) || namesNothing(reader, other, value),
      readers: readers.map(finderOf),
      gated: gatesOn(field, readers).map((call) =>
        operands.source({ kind: 'generated', name: '', producer: { call, position: 0 } }),
      ),
      resource: reader.name,
    };
  });
  return (evaluation) => {
    for (const risk of risks) {
      if (risk.repeat !== undefined) for (const scope of scopesOf(risk.repeat, evaluation)) check(risk, scope);
      else if (!evaluation.instances[risk.first]?.length) check(risk, evaluation.root);
    }
  };
}

const judgesOf = onceForEach(
  ({ calls, forEach }: ProgramResource) =>
    new Map(
      calls.flatMap(({ type, inputs }) =>
        type === 'asFinding' ? [[fieldsBehind(inputs.slice(0, 1), forEach, isCondition)[0], inputs] as const] : [],
      ),
    ),
);

/** "Other" names nothing either, but what it lacks is its text. */
function namesNothing(resource: ProgramResource, field: string, value: Value): boolean {
  const [, options, kept] = (judgesOf(resource).get(field) ?? []).map((it) => (it.kind === 'constant' ? it.value : []));
  const option = options === undefined ? undefined : indexOptions(options).find(value);
  return option !== undefined && !isOtherOption(option) && !namesFinding(option, listOf(kept));
}

/** The last call on each way by which a field passes `onlyWhen` or `unlessMissing`. */
function gatesOn(field: string, readers: readonly ProgramResource[]): Call[] {
  const isGate = ({ type, inputs: [first] }: Call): boolean =>
    ['onlyWhen', 'unlessMissing'].includes(type) &&
    first !== undefined &&
    (first.producer ? isGate(first.producer.call) : first.kind === 'field' && first.name === field);
  const gates = readers.flatMap(({ calls }) => calls).filter(isGate);
  return gates.filter((gate) => !gates.some(({ inputs: [first] }) => first?.producer?.call === gate));
}

function check({ field, answer, readers, gated, resource, decides, others, declines }: Risk, scope: Scope): void {
  const { evaluation } = scope;
  const value = answer.valueIn(scope);
  // An answer that skips its own resource has been heard.
  if (isBlank(value) || (decides && declines(field, value))) return;
  if (readers.some((reader) => reader.all(evaluation).some((instance) => isInside(instance.scope, scope)))) return;
  if (readers.every((reader) => reader.isRuledOut(scope))) return;
  if (gated.length > 0 && gated.every((kept) => isBlank(kept.valueIn(scope)))) return;
  if (evaluation.findings.some((finding) => finding.field === field && finding.code !== 'value-not-sent')) return;
  const wanting = others.find((other) => isBlank(fieldIn(scope, other)) || declines(other, fieldIn(scope, other)));
  if (decides && wanting === undefined) return;
  const cause = wanting === undefined ? '' : ` because ${wanting} is empty or says no`;
  const message = `${quote(textOf(value))} is not sent: its resource is skipped${cause}.`;
  evaluation.warn({ code: 'value-not-sent', message }, { field, resource }, scope);
}
