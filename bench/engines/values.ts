// The value work that the other engines cannot do, or would do slowly: ids, dates, numbers and code look-ups. It is
// the least that gives the right Bundle for a clean record, and it checks nothing.
import { remember } from '../../dist/collections.js';
import { deriveUuid } from '../../dist/fhir/identifiers.js';
import { callFunction, type FunctionContext } from '../../dist/functions/define.js';
import { indexOptions } from '../../dist/functions/options.js';
import type { Value } from '../../dist/input/value.js';
import type { Call, Operand, Program } from '../../dist/template/program.js';
import type { PlainRecord } from '../records.js';

/** A record, and for a resource with `forEach` one of its choices. */
export interface Place {
  record: PlainRecord;
  choice?: string;
}

export type Getter = (place: Place) => Value;

export const isFilled = (value: Value): boolean => value !== undefined && value !== null && value !== '';

const moment = (text: string): string => (text.length > 10 ? `${text.replace(' ', 'T')}:00+07:00` : text);

/** Functions of one answer that is not empty. */
const PARSERS: Record<string, (answer: string) => Value> = {
  asFinding: (answer) => (answer === 'Tidak' ? undefined : answer),
  cleanIdentifier: (answer) => answer,
  parseBoolean: (answer) => answer === 'Ya',
  parseCode: (answer) => answer,
  parseDate: (answer) => answer.slice(0, 10),
  parseDateTime: moment,
  parseDiastolicBP: (answer) => Number(answer.split('/')[1]),
  parseInteger: Number,
  parseQuantity: Number,
  parseSystolicBP: (answer) => Number(answer.split('/')[0]),
  parseTime: (answer) => `${answer}:00`,
  parseVisitTime: moment,
  splitChoices: (answer) => answer.split(' '),
  unlessNo: (answer) => (answer === 'Tidak' ? undefined : answer),
};

const CONCEPT_PARTS = ['system', 'code', 'display'] as const;

const outputName = ({ producer }: Operand): string => producer?.call.function?.outputs[producer.position] ?? '';

/** Whether an operand has a value only when a record is not clean, as the text of an unreadable number has. */
export const isForUncleanRecords = (operand: Operand): boolean => ['text', 'comparator'].includes(outputName(operand));

/** An operand that is a constant for as long as `guard` is filled, or for as long as it is empty. */
export function guardedConstant(operand: Operand): { value: Value; guard: Operand; isForEmpty: boolean } | undefined {
  const { call, position = 0 } = operand.producer ?? {};
  const [guard, second] = call?.inputs ?? [];
  if (!guard || !call?.function) return undefined;
  if (call.type === 'addValueIfNotEmpty' && second?.kind === 'constant') {
    return { value: second.value, guard, isForEmpty: false };
  }
  if (!outputName(operand).startsWith('absent')) return undefined;
  const blanks = call.inputs.map(() => '');
  return { value: callFunction(call.function, blanks, {} as FunctionContext)[position], guard, isForEmpty: true };
}

export function valueCompiler({ template }: Program): (operand: Operand) => Getter {
  const getters = new Map<unknown, Getter>();

  const getter = (operand: Operand): Getter => {
    if (operand.kind === 'field') return ({ record }) => record[operand.name];
    if (operand.kind === 'item') return ({ choice }) => choice;
    if (operand.kind === 'constant') return () => operand.value;
    const { producer } = operand;
    if (!producer || isForUncleanRecords(operand)) return () => undefined;
    return remember(getters, producer, () => onceForEachPlace(output(producer.call, producer.position)));
  };

  const output = ({ type, owner, inputs, function: definition }: Call, position: number): Getter => {
    const given = inputs.map(getter);
    const [first, second, third] = given as [Getter, Getter, Getter];
    const parse = PARSERS[type];
    if (parse) {
      return (place) => {
        const answer = first(place);
        return isFilled(answer) ? parse(answer as string) : undefined;
      };
    }
    if (definition?.inputs[1] === 'options') {
      const { options } = indexOptions(second({ record: {} }));
      const parts = new Map<Value, Value>(options.map((it) => [it.answer, it[CONCEPT_PARTS[position] ?? 'code']]));
      return (place) => parts.get(first(place));
    }
    if (type.endsWith('OrDataAbsentReason')) return first;
    if (type === 'chooseByAnswer') return (place) => (first(place) ? second(place) : third(place));
    if (type === 'allNotEmpty') return (place) => given.every((get) => isFilled(get(place))) || undefined;
    if (type === 'firstNotEmpty') return (place) => given.find((get) => isFilled(get(place)))?.(place);
    if (!definition) throw new Error(`There is no function ${type}.`);
    // The few that make the ids of people and the source are fhirloom's own.
    return (place) => {
      const recordKey = (): string => String(place.record._uuid);
      const ownId = (): string => deriveUuid(template.name, recordKey(), owner.name);
      const context = { templateName: template.name, notation: {}, recordKey, ownId } as FunctionContext;
      return callFunction(
        definition,
        given.map((get) => get(place)),
        context,
      )[position];
    };
  };

  return getter;
}

function onceForEachPlace(get: Getter): Getter {
  let last: Place | undefined;
  let value: Value;
  return (place) => {
    if (place !== last) [value, last] = [get(place), place];
    return value;
  };
}
