import { remember } from '../collections.js';
import { requiredConcepts } from '../fhir/definitions.js';
import { DAMAGED_IDENTIFIER, readIdentifier } from '../fhir/identifiers.js';
import type { PathStep } from '../fhir/paths.js';
import { readElement } from '../fhir/read-element.js';
import type { Primitive, ReadingSettings } from '../fhir/read-primitive.js';
import type { Place, Problem } from '../finding.js';
import { memoised } from '../functions/memo.js';
import { isBlank, type Value } from '../input/value.js';
import type { Assignment, ProgramResource } from '../template/program.js';
import { constantAt } from '../template/trace.js';
import { Refusal, type Scope } from './evaluation.js';
import type { ValueSlot } from './layout.js';
import type { OperandCompiler, OperandReader } from './operands.js';

/** What an element makes of a value: a primitive with its JSON text, a problem, or nothing when the value is blank. */
interface ElementReading {
  value?: Primitive;
  json?: string;
  problem?: Problem;
}

type LeafReader = (value: Value) => ElementReading;

export function jsonText(value: Primitive | undefined): string | undefined {
  return typeof value === 'string' ? JSON.stringify(value) : value?.toString();
}

/** A primitive element whose value comes from the record. */
export class Leaf implements ValueSlot {
  /** Many leaves have one value or none, as a unit has. */
  private lastValue: Value = undefined;
  private last: ElementReading | undefined = undefined;

  constructor(
    private readonly source: OperandReader,
    private readonly read: LeafReader,
    private readonly isRequired: boolean,
    private readonly blame: (scope: Scope) => { resourceType: string; place: Place },
  ) {}

  /**
   * What is missing or unreadable refuses the record when it is required, and is otherwise left out, the unreadable
   * with a warning.
   */
  readIn(scope: Scope): ElementReading | undefined {
    const value = this.source.valueIn(scope);
    if (value !== undefined && value === this.lastValue) return this.last;
    const reading = value === undefined ? undefined : this.read(value);
    if (reading?.json !== undefined) {
      this.lastValue = typeof value === 'string' ? value : undefined;
      this.last = reading;
      return reading;
    }
    if (reading?.problem || this.isRequired) this.report(scope, reading?.problem);
    return undefined;
  }

  jsonIn(scope: Scope): string | undefined {
    return this.readIn(scope)?.json;
  }

  private report(scope: Scope, problem: Problem | undefined): void {
    const { resourceType, place } = this.blame(scope);
    if (!problem) {
      const message = `${resourceType}.${place.path} is required, and has no value.`;
      throw new Refusal({ code: 'required-field-empty', message }, place);
    }
    if (this.isRequired || problem.code === DAMAGED_IDENTIFIER) throw new Refusal(problem, place);
    scope.evaluation.warn(problem, place, scope);
  }
}

/** Leaves that read alike share a reader, and with it what it has read. */
export class LeafCompiler {
  readonly #readers = new Map<unknown, Map<string, LeafReader>>();

  constructor(readonly operands: OperandCompiler) {}

  compile(assignment: Assignment, resource: ProgramResource): Leaf {
    const { operand, section, path, steps } = assignment;
    const { place, locale } = this.operands.origin([operand], resource);
    const system = identifierSystem(assignment, resource);
    const step = steps.at(-1);
    // An element makes a difference beyond its type only by a required binding.
    const read = remember(
      remember(
        this.#readers,
        step && requiredConcepts(step.element) && step.element,
        () => new Map<string, LeafReader>(),
      ),
      JSON.stringify([step?.type.code, system, locale.notation]),
      () => readerFor(steps, system, locale),
    );
    return new Leaf(this.operands.source(operand), read, section === 'requiredFields', ({ evaluation }) => {
      // An id is read before its resource is written, and perhaps for another.
      const { type, name } = (path !== 'id' && evaluation.writing) || resource;
      return { resourceType: type, place: { ...place, resource: name, path } };
    });
  }
}

/** For an identifier's value: its system, or empty text when that is not constant. */
function identifierSystem({ steps, path }: Assignment, resource: ProgramResource): string | undefined {
  if (steps.at(-1)?.key !== 'value' || steps.at(-2)?.type.code !== 'Identifier') return undefined;
  return constantAt(resource, path.replace(/value$/, 'system')) ?? '';
}

function readerFor(steps: readonly PathStep[], system: string | undefined, locale: ReadingSettings): LeafReader {
  const read = (given: Value): ElementReading => {
    const identifier = system === undefined ? { value: given, problem: undefined } : readIdentifier(given, system);
    return identifier.problem ? identifier : readElement(identifier.value, steps, locale);
  };
  const whole: LeafReader = (given) => {
    const { value, problem }: ElementReading = isBlank(given) ? {} : read(given);
    return { value, json: jsonText(value), problem };
  };
  // A decimal is a number already, and reading it takes less than remembering it.
  return steps.at(-1)?.type.code === 'decimal' ? whole : memoised(whole);
}
