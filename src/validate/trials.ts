import { stringify } from 'lossless-json';
import { groupBy, remember } from '../collections.js';
import type { Entry } from '../convert/converter.js';
import type { Notation } from '../input/notation.js';
import { isConstant } from '../template/constants.js';
import type { Call, Operand, Program, ProgramResource } from '../template/program.js';
import { fieldsBehind, operandsOf } from '../template/trace.js';
import type { Variation } from './derived.js';

/** A variation as it meets one resource. */
export type TrialNamer = (variation: Variation) => (resource: ProgramResource) => string;

interface ResourceShape {
  number: number;
  /** The fields and the resources through which a variation can reach it, in an order that alike resources share. */
  inputs: (string | ProgramResource)[];
}

const IDS_AND_DIGITS = /[\da-f]{8}-[-\da-f]{27}|\d+/g;

/**
 * Names trials so that those with one name have one outcome, as the weights of nine visits have when the patient's number
 * is missing. Their resources differ only in what they and their fields are called, and in the digits that they hold.
 * `entries` are those of the record before it is varied, and `numberOf` gives equal texts the same number.
 */
export function trialNamer(
  { template }: Program,
  entries: readonly Entry[],
  notationOf: (field: string) => Notation,
  numberOf: (text: string) => number,
): TrialNamer {
  const made = groupBy(entries, ({ source }) => source);
  const calls = new Map<Call, number>();
  const shapes = new Map<ProgramResource, ResourceShape>();

  const ofOperand = (operand: Operand): string | undefined => {
    if (operand.kind === 'constant')
      return typeof operand.value === 'string' ? `"${operand.value}` : stringify(operand.value);
    if (operand.kind === 'field') return JSON.stringify(notationOf(operand.name));
    if (!operand.producer) return `${operand.kind}/${operand.name}`;
    const { call, position } = operand.producer;
    return `${remember(calls, call, () => numberOf(JSON.stringify([call.type, call.inputs.map(ofOperand)])))}#${position}`;
  };

  const shapeOf = (resource: ProgramResource): ResourceShape =>
    remember(shapes, resource, () => {
      const { type, repeat, definition, assignments, keyField, forEach, patches } = resource;
      const rules = [keyField, forEach, patches].map((operand) => operand && ofOperand(operand));
      const values = assignments.map(({ section, path, operand, target }) => [
        section,
        path,
        target?.type ?? ofOperand(operand),
      ]);
      const texts = made.get(resource)?.map(({ json }) => json.replace(IDS_AND_DIGITS, ''));
      return {
        number: numberOf(
          JSON.stringify([type, repeat, definition.checkEachRecord, definition.joinsRecords, rules, values, texts]),
        ),
        inputs: [
          ...operandsOf(resource)
            .filter((operand) => !isConstant(operand))
            .flatMap((operand) => fieldsBehind(operand, forEach)),
          ...assignments.map(({ target }) => target).filter((target) => target !== undefined),
        ],
      };
    });

  const { resources: _, assumptions: __, notation: ___, ...settings } = template;
  const whole = numberOf(JSON.stringify(settings));
  return ({ description, changes, moving }) => {
    const variation = numberOf(`${whole} ${description} ${stringify([...changes])}`);
    return (resource) => {
      const { number, inputs } = shapeOf(resource);
      let name = `${variation} ${number}`;
      inputs.forEach((input, at) => {
        if (typeof input === 'string') name += changes.has(input) ? ` ${at}` : '';
        else if (moving.has(input)) name += ` ${at} ${input.name} ${shapeOf(input).number}`;
      });
      return name;
    };
  };
}
