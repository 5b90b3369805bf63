import { stringify } from 'lossless-json';
import { groupBy, lazy, remember, unique } from '../collections.js';
import type { Entry } from '../convert/converter.js';
import type { Notation } from '../input/notation.js';
import { isConstant } from '../template/constants.js';
import type { Call, Operand, Program, ProgramResource } from '../template/program.js';
import { fieldsBehind, operandsOf } from '../template/trace.js';
import type { Variation } from './derived.js';

/** A variation as it meets one resource. */
export type TrialNamer = (variation: Variation) => (resource: ProgramResource) => string;

interface ResourceShape {
  /** The same for resources that differ only in what they, their fields and their values are called. */
  number: number;
  /** The fields and the resources through which a variation can reach it, in an order that alike resources share. */
  inputs: (string | ProgramResource)[];
}

const IDS_AND_DIGITS = /[\da-f]{8}-[-\da-f]{27}|\d+/g;

/**
 * Names trials so that those with one name have one outcome, as the weights of nine visits have when each is
 * missing, or when the patient's number is. A name means the same in every template that one instance is asked about.
 */
export class TrialNames {
  readonly #numbers = new Map<string, number>();
  readonly #calls = new WeakMap<Call, number>();
  readonly #shapes = new WeakMap<ProgramResource, ResourceShape>();

  /** `entries` are those of the record before it is varied. Those of alike resources differ only in their digits. */
  in({ template }: Program, entries: readonly Entry[], notationOf: (field: string) => Notation): TrialNamer {
    const made = groupBy(entries, ({ source }) => source);
    const states = new Map<ProgramResource, string>();
    const stateOf = (resource: ProgramResource): string =>
      remember(states, resource, () => {
        const { number, inputs } = this.#shapeOf(resource);
        const notations = unique(inputs).map((input) => typeof input === 'string' && notationOf(input));
        const texts = made.get(resource)?.map(({ json }) => json.replace(IDS_AND_DIGITS, ''));
        return String(this.numberOf(`${whole} ${number} ${JSON.stringify(notations)}${texts}`));
      });
    const { resources: _, assumptions: __, notation: ___, ...settings } = template;
    const whole = this.numberOf(JSON.stringify(settings));
    return ({ description, changes, moving }) => {
      const variation = lazy(() => this.numberOf(`${description} ${stringify([...changes])}`));
      return (resource) => {
        const { inputs } = this.#shapeOf(resource);
        let name = stateOf(resource);
        for (let at = 0; at < inputs.length; at++) {
          const input = inputs[at] as (typeof inputs)[number];
          if (typeof input !== 'string') {
            if (moving.has(input)) name += ` ${at} ${variation()} ${input.name} ${stateOf(input)}`;
          } else if (changes.has(input)) name += ` ${at}=${stringify(changes.get(input))}`;
        }
        return name;
      };
    };
  }

  /** Equal texts get the same number, which is quicker to hold and to compare. */
  numberOf(text: string): number {
    return remember(this.#numbers, text, () => this.#numbers.size);
  }

  #shapeOf(resource: ProgramResource): ResourceShape {
    return remember(this.#shapes, resource, () => {
      const { type, repeat, definition, assignments, keyField, forEach, patches } = resource;
      const rules = [keyField, forEach, patches].map((operand) => operand && this.#sketch(operand));
      const values = assignments.map(({ section, path, operand, target }) => [
        section,
        path,
        target?.type ?? this.#sketch(operand),
      ]);
      return {
        number: this.numberOf(
          JSON.stringify([type, repeat, definition.checkEachRecord, definition.joinsRecords, rules, values]),
        ),
        inputs: [
          ...operandsOf(resource)
            .filter((operand) => !isConstant(operand))
            .flatMap((operand) => fieldsBehind(operand, forEach)),
          ...assignments.map(({ target }) => target).filter((target) => target !== undefined),
        ],
      };
    });
  }

  #sketch(operand: Operand): string | undefined {
    if (operand.kind === 'constant')
      return typeof operand.value === 'string' ? `"${operand.value}` : stringify(operand.value);
    if (operand.kind === 'field') return operand.kind;
    if (!operand.producer) return `${operand.kind}/${operand.name}`;
    const { call, position } = operand.producer;
    const describe = (): string => JSON.stringify([call.type, call.inputs.map((input) => this.#sketch(input))]);
    return `${remember(this.#calls, call, () => this.numberOf(describe()))}#${position}`;
  }
}
