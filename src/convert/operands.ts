import { remember } from '../collections.js';
import type { Locale } from '../fhir/read-primitive.js';
import { messageOf, type Place, type Problem } from '../finding.js';
import { callFunction, type FunctionContext } from '../functions/define.js';
import type { Notation } from '../input/notation.js';
import type { Value, ValueObject } from '../input/value.js';
import { constantOf } from '../template/constants.js';
import type { Call, Operand, Program, ProgramResource } from '../template/program.js';
import { DEFAULT_TIMEZONE } from '../template/schema.js';
import { fieldsBehind, hasOwnList } from '../template/trace.js';
import { count } from '../wording.js';
import { fieldIn, Refusal, recordScopedId, type Scope } from './evaluation.js';

export type Getter = (scope: Scope) => Value;
type Runner = (scope: Scope) => readonly Value[];

/** Where findings about a value belong, and how it is read. */
interface Origin {
  place: Place;
  locale: Locale;
}

/** Turns operands into closures, so that no name is looked up for a record. */
export class OperandCompiler {
  readonly #runners = new Map<Call, Runner>();

  constructor(
    readonly program: Program,
    readonly settings: ValueObject,
    private readonly notationOf: (field: string | undefined) => Notation,
  ) {}

  origin(operands: readonly Operand[], resource: ProgramResource): Origin {
    const [field] = fieldsBehind(operands, resource.forEach);
    return {
      place: { ...(field !== undefined && { field }), resource: resource.name },
      locale: { timezone: this.program.template.timezone ?? DEFAULT_TIMEZONE, notation: this.notationOf(field) },
    };
  }

  getter(operand: Operand): Getter {
    if (operand.kind === 'field') return (scope) => fieldIn(scope, operand.name);
    if (operand.kind === 'item') return ({ item }) => item?.fields.get(operand.name);
    if (!operand.producer) {
      const value = constantOf(operand, this.settings);
      return () => value;
    }
    const { call, position } = operand.producer;
    const run = remember(this.#runners, call, () => this.#runner(call));
    return (scope) => run(scope)[position];
  }

  #runner(call: Call): Runner {
    const { index, owner, type, function: definition } = call;
    if (!definition) throw new Error(`${type} must be checked before it is compiled.`);
    const inputs = call.inputs.map((input) => this.getter(input));
    const origin = this.origin(call.inputs, owner);
    const ordinal = owner.calls.filter((other) => other.type === type && other.index < index).length;
    const isShared = !hasOwnList(owner);
    const failure = (cause: string): Refusal =>
      new Refusal({ code: 'function-failed', message: `${type} ${cause}` }, origin.place);
    return (from) => {
      let scope = from;
      while (isShared && scope.outer && (owner.repeat === undefined || scope.repeat !== owner.repeat))
        scope = scope.outer;
      const known = scope.outputs[index];
      if (known) return known;
      const values = inputs.map((input) => input(scope));
      let outputs: readonly Value[];
      try {
        outputs = callFunction(definition, values, contextOf(scope, owner, ordinal, origin));
      } catch (thrown) {
        throw thrown instanceof Refusal ? thrown : failure(`failed: ${messageOf(thrown)}`);
      }
      if (!Array.isArray(outputs) || (outputs.length > 0 && outputs.length !== definition.outputs.length)) {
        // A promise that fails later would end the process.
        if (outputs instanceof Promise) outputs.catch(() => {});
        throw failure(`must return a list of ${count(definition.outputs.length, 'value')}, at once.`);
      }
      scope.outputs[index] = outputs;
      return outputs;
    };
  }
}

function contextOf(scope: Scope, owner: ProgramResource, ordinal: number, { place, locale }: Origin): FunctionContext {
  const { evaluation } = scope;
  return {
    timezone: locale.timezone,
    notation: locale.notation,
    templateName: evaluation.templateName,
    recordKey: () => evaluation.key,
    ownId: () => recordScopedId(scope, owner, ordinal),
    warn: (problem: Problem) => evaluation.warn(problem, place),
    refuse: (problem: Problem) => {
      throw new Refusal(problem, place);
    },
  };
}
