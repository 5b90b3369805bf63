import { groupBy } from '../collections.js';
import { findMissing } from '../functions/absence.js';
import type { Notation } from '../input/notation.js';
import { isBlank, listOf, type Value } from '../input/value.js';
import { conditionsOn, evaluateOperand } from '../template/conditions.js';
import type { Program } from '../template/program.js';
import { callsBehind, type Flow, fieldsBehind, flowsOf, operandsOf } from '../template/trace.js';

/** What a template does with one field, as far as an audit needs to know. */
export interface FieldRule {
  kind: 'number' | 'date' | 'text' | 'choice';
  /** It names or locates a person, so its answers are not listed. */
  isIdentifying: boolean;
  /** Why the dictionary leaves an answer out, if it does. */
  leavesOut(answer: Value, read: (field: string) => Value): 'stated-missing' | 'condition' | undefined;
}

const KINDS: Record<string, FieldRule['kind']> = {
  decimal: 'number',
  integer: 'number',
  positiveInt: 'number',
  unsignedInt: 'number',
  date: 'date',
  dateTime: 'date',
  instant: 'date',
};

const typeAt = ({ assignment: { steps } }: Flow): string => steps.at(-1)?.type.code ?? '';

const identifies = ({ assignment: { steps } }: Flow): boolean =>
  steps.some(({ type }) =>
    ['Identifier', 'HumanName', 'Address', 'ContactPoint', 'Reference', 'Annotation', 'Attachment'].includes(type.code),
  );

export function fieldRules(program: Program, notationOf: (field: string) => Notation): (field: string) => FieldRule {
  const flows = groupBy(program.resources.flatMap(flowsOf), ({ field }) => field);
  const gates = groupBy(
    callsBehind(program.resources.flatMap(operandsOf)).filter(
      ({ type }) => type === 'unlessMissing' || type === 'onlyWhen',
    ),
    ({ inputs: [first] }) => fieldsBehind(first ?? [])[0],
  );
  return (field) => {
    const own: readonly Flow[] = flows.get(field) ?? [];
    const lists = (gates.get(field) ?? []).flatMap(({ type, inputs: [, list] }) =>
      type === 'unlessMissing' && list?.kind === 'constant' ? [listOf(list.value)] : [],
    );
    // A yes or no reaches no element, so its conditions are on no flow.
    const ways =
      own.length > 0
        ? own.map(({ via }) => conditionsOn(via))
        : (gates.get(field) ?? []).map((gate) => conditionsOn([gate]));
    const isText = own.length > 0 && own.every((flow) => typeAt(flow) === 'string');
    return {
      kind: own.flatMap((flow) => KINDS[typeAt(flow)] ?? [])[0] ?? (isText ? 'text' : 'choice'),
      isIdentifying: own.some(identifies),
      leavesOut: (answer, read) => {
        if (lists.some((list) => findMissing(answer, list))) return 'stated-missing';
        const isDue =
          ways.length === 0 ||
          ways.some((all) => all.every((condition) => !isBlank(evaluateOperand(condition, read, notationOf))));
        return isDue ? undefined : 'condition';
      },
    };
  };
}
