import type { ReadingSettings } from '../fhir/read-primitive.js';
import type { Problem } from '../finding.js';
import type { Notation } from '../input/notation.js';
import { isBlank, type Reading, type Value } from '../input/value.js';

/** What a function may know beyond its inputs. `notation` is that of the field behind its first input. */
export interface FunctionContext extends ReadingSettings {
  templateName: string;
  /** That of the resource which holds the call. */
  resourceType: string;
  recordKey(): string;
  /** The id that derives from the template, the record and the resource which holds the call. */
  ownId(): string;
  /** Reports on the field behind the first input, and goes on. */
  warn(problem: Problem): void;
  /** Gives up the record. */
  refuse(problem: Problem): never;
}

type Names = readonly string[];
type ValuesFor<T extends Names> = { -readonly [Position in keyof T]: Value };

interface Declaration<Inputs extends Names, Outputs extends Names> {
  description: string;
  /** A last name that ends in "..." takes one or more inputs, which `run` receives as a list. */
  inputs: Inputs;
  outputs: Outputs;
  example?: { input: readonly Value[]; output: readonly Value[] };
  /** Output → the input whose value it holds, perhaps in another notation. Validation follows values along it. */
  carries?: Partial<Record<Outputs[number], Inputs[number]>>;
}

export interface FunctionDefinition extends Declaration<Names, Names> {
  run(...inputsThenContext: unknown[]): readonly Value[];
}

export type FunctionTable = ReadonlyMap<string, FunctionDefinition>;

/** Declares a function for `extraLogics`. `run` returns one value for each output, or an empty list for none. */
export function defineFunction<const Inputs extends Names, const Outputs extends Names>(
  definition: Declaration<Inputs, Outputs> & {
    run(...inputsThenContext: [...ValuesFor<Inputs>, FunctionContext]): ValuesFor<Outputs> | [];
  },
): FunctionDefinition {
  return definition as FunctionDefinition;
}

export function isVariadic({ inputs }: FunctionDefinition): boolean {
  return inputs.at(-1)?.endsWith('...') ?? false;
}

export function signatureOf(name: string, { inputs, outputs }: FunctionDefinition): string {
  return `${name}(${inputs.join(', ')}) → ${outputs.join(', ')}`;
}

/** Calls a function with the inputs as a template lists them. */
export function callFunction(
  definition: FunctionDefinition,
  inputs: readonly Value[],
  context: FunctionContext,
): readonly Value[] {
  if (!isVariadic(definition)) return definition.run(...inputs, context);
  const fixed = definition.inputs.length - 1;
  if (fixed === 0) return definition.run(inputs, context);
  return definition.run(...inputs.slice(0, fixed), inputs.slice(fixed), context);
}

/** What `read` makes of a value. Nothing when it is blank, and nothing with a warning when it cannot be read. */
export function readOrWarn<T>(value: Value, context: FunctionContext, read: () => Reading<T>): T | undefined {
  if (isBlank(value)) return undefined;
  const reading = read();
  const problem = reading.problem ?? reading.doubt;
  if (problem) context.warn(problem);
  return reading.value;
}

/** Calls a function that asks nothing about the record, and passes over its warnings. */
export function callQuietly(
  definition: FunctionDefinition,
  inputs: readonly Value[],
  notation: Notation,
): readonly Value[] {
  return callFunction(definition, inputs, { timezone: 'UTC', notation, warn: () => {} } as unknown as FunctionContext);
}
