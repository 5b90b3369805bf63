import { lazy, remember } from '../collections.js';
import type { ReadingSettings } from '../fhir/read-primitive.js';
import { messageOf, type Place } from '../finding.js';
import { callFunction, type FunctionContext, type FunctionDefinition, isVariadic } from '../functions/define.js';
import type { Notation } from '../input/notation.js';
import { type Header, Row } from '../input/row.js';
import type { Value, ValueObject } from '../input/value.js';
import { constantOf } from '../template/constants.js';
import type { Call, Operand, Program, ProgramResource } from '../template/program.js';
import { DEFAULT_TIMEZONE } from '../template/schema.js';
import { fieldsBehind, hasOwnList } from '../template/trace.js';
import { count } from '../wording.js';
import { compileOwnId, fieldIn, Refusal, type Scope } from './evaluation.js';

/**
 * An operand, ready to be read. A large template has thousands, and its speed is that at which they come from memory,
 * so they are small objects of one shape and not closures.
 */
export class OperandReader {
  /** For a field: its place under the last header. */
  private header: Header | undefined = undefined;
  private place = -1;

  constructor(
    private readonly kind: 'constant' | 'field' | 'item' | 'output',
    /** The constant, the name of the field, or the slot of the output. */
    private readonly detail: Value,
    private readonly call?: CompiledCall,
  ) {}

  valueIn(scope: Scope): Value {
    const { kind, detail, call } = this;
    if (call) return (scope.outputs[call.slot] ? scope : call.ranIn(scope)).outputs[detail as number];
    if (kind === 'constant') return detail;
    return kind === 'field' ? this.fieldIn(scope, detail as string) : scope.item?.fields.get(detail as string);
  }

  private fieldIn(scope: Scope, field: string): Value {
    const { record } = scope.evaluation;
    if (scope.item || !(record instanceof Row)) return fieldIn(scope, field);
    if (record.header !== this.header) [this.header, this.place] = [record.header, record.header.placeOf(field)];
    return record.at(this.place);
  }
}

/** Where findings about a value belong, and how it is read. */
export interface Origin {
  place: Place;
  locale: ReadingSettings;
}

/** The scope of the call that is running. A function returns at once, so one context can serve all runs of a call. */
interface Cursor {
  scope?: Scope;
}

class CompiledCall {
  private readonly definition: FunctionDefinition;
  private readonly arity: number | undefined;

  constructor(
    readonly slot: number,
    private readonly call: Call,
    private readonly inputs: readonly OperandReader[],
    private readonly cursor: Cursor,
    private readonly context: FunctionContext,
    private readonly place: Place,
  ) {
    if (!call.function) throw new Error(`${call.type} must be checked before it is compiled.`);
    this.definition = call.function;
    this.arity = isVariadic(call.function) ? undefined : inputs.length;
  }

  /** Runs, unless it has, and gives the scope that holds its outputs. */
  ranIn(from: Scope): Scope {
    const scope = from.outer ? this.homeOf(from) : from;
    const { slot, cursor, definition } = this;
    if (scope.outputs[slot]) return scope;
    const caller = cursor.scope;
    let outputs: readonly Value[];
    cursor.scope = scope;
    try {
      outputs = this.run(scope);
    } catch (thrown) {
      throw thrown instanceof Refusal ? thrown : this.failure(`failed: ${messageOf(thrown)}`);
    } finally {
      cursor.scope = caller;
    }
    if (!Array.isArray(outputs) || (outputs.length > 0 && outputs.length !== definition.outputs.length)) {
      // A promise that fails later would end the process.
      if (outputs instanceof Promise) outputs.catch(() => {});
      throw this.failure(`must return a list of ${count(definition.outputs.length, 'value')}, at once.`);
    }
    // The list itself is dropped at once, for the reason that `Instance` gives.
    scope.outputs[slot] = true;
    for (let position = 0; position < outputs.length; position++)
      scope.outputs[slot + 1 + position] = outputs[position];
    return scope;
  }

  /** Nearly all calls have up to three inputs, which need no list. */
  private run(scope: Scope): readonly Value[] {
    const { definition, arity, context } = this;
    const inputs = this.inputs as readonly [OperandReader, OperandReader, OperandReader];
    if (arity === 1) return definition.run(inputs[0].valueIn(scope), context);
    if (arity === 2) return definition.run(inputs[0].valueIn(scope), inputs[1].valueIn(scope), context);
    if (arity === 3) {
      return definition.run(inputs[0].valueIn(scope), inputs[1].valueIn(scope), inputs[2].valueIn(scope), context);
    }
    const values = new Array<Value>(inputs.length);
    for (let at = 0; at < values.length; at++) values[at] = (inputs[at] as OperandReader).valueIn(scope);
    return callFunction(definition, values, context);
  }

  /** The scope that keeps the outputs: that of the owner's repeat, unless the owner has a list of its own. */
  private homeOf(from: Scope): Scope {
    const { owner } = this.call;
    let scope = from;
    if (hasOwnList(owner)) return scope;
    while (scope.outer && (owner.repeat === undefined || scope.repeat !== owner.repeat)) scope = scope.outer;
    return scope;
  }

  private failure(cause: string): Refusal {
    return new Refusal({ code: 'function-failed', message: `${this.call.type} ${cause}` }, this.place);
  }
}

/** Turns operands into sources, each once, so that no name is looked up for a record. */
export class OperandCompiler {
  /** The slots that all calls take in a scope. */
  readonly slotCount: number = 0;
  /** The first slot of each call. */
  readonly slots = new Map<Call, number>();
  readonly #calls = new Map<Call, CompiledCall>();
  readonly #constants = new Map<Value, OperandReader>();
  readonly #named = new Map<unknown, OperandReader>();
  readonly #locales = new Map<string | undefined, ReadingSettings>();
  readonly #cursor: Cursor = {};

  constructor(
    readonly program: Program,
    readonly settings: ValueObject,
    private readonly notationOf: (field: string | undefined) => Notation,
  ) {
    // The calls that may run for an item come first, so that an item's scope stays small.
    const itemsFirst = program.resources.toSorted((a, b) => Number(!a.forEach) - Number(!b.forEach));
    for (const call of itemsFirst.flatMap(({ calls }) => calls)) {
      this.slots.set(call, this.slotCount);
      this.slotCount += 1 + call.outputs.length;
    }
  }

  origin(operands: readonly Operand[], resource: ProgramResource): Origin {
    const [field] = fieldsBehind(operands, resource.forEach);
    const { timezone = DEFAULT_TIMEZONE, locale: language } = this.program.template;
    return {
      place: field === undefined ? { resource: resource.name } : { field, resource: resource.name },
      locale: remember(this.#locales, field, () => ({ timezone, notation: this.notationOf(field), language })),
    };
  }

  source(operand: Operand): OperandReader {
    const { kind, producer } = operand;
    if (kind === 'field' || kind === 'item') {
      return remember(this.#named, `${kind} ${operand.name}`, () => new OperandReader(kind, operand.name));
    }
    if (producer) {
      const call = remember(this.#calls, producer.call, () => this.#compile(producer.call));
      return remember(
        this.#named,
        producer,
        () => new OperandReader('output', call.slot + 1 + producer.position, call),
      );
    }
    const value = constantOf(operand, this.settings);
    return remember(this.#constants, value, () => new OperandReader('constant', value));
  }

  #compile(call: Call): CompiledCall {
    const { owner, type, index } = call;
    const { place, locale } = this.origin(call.inputs, owner);
    const cursor = this.#cursor;
    const scope = (): Scope => cursor.scope as Scope;
    const ownId = lazy(() =>
      compileOwnId(owner, owner.calls.filter((other) => other.type === type && other.index < index).length),
    );
    const context: FunctionContext = {
      timezone: locale.timezone,
      notation: locale.notation,
      language: locale.language,
      resourceType: owner.type,
      templateName: this.program.template.name,
      recordKey: () => scope().evaluation.key,
      ownId: () => ownId()(scope()),
      warn: (problem) => scope().evaluation.warn(problem, place, scope()),
      refuse: (problem) => {
        throw new Refusal(problem, place);
      },
    };
    const inputs = call.inputs.map((input) => this.source(input));
    return new CompiledCall(this.slots.get(call) as number, call, inputs, cursor, context, place);
  }
}
