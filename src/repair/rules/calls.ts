/** Repair rules for calls with too few or too many inputs or outputs, and for an id that no call makes. */
import { sole, unique } from '../../collections.js';
import { wordsOf } from '../../input/names.js';
import { isBlank, textOf } from '../../input/value.js';
import { IMPLIED_SCHEME } from '../../targets/national/countries.js';
import { formatExpression, literal } from '../../template/expression.js';
import type { Call, Operand, Program, ProgramResource } from '../../template/program.js';
import { identifiersOf } from '../../template/record-key.js';
import { fieldsBehind, operandAt, operandsWithin } from '../../template/trace.js';
import { callAt, type Fault, type RepairRule } from './rule.js';

const isEmpty = (operand: Operand): boolean => operand.kind === 'constant' && isBlank(operand.value);

function isRead({ resources }: Program, call: Call, position: number): boolean {
  return resources
    .flatMap(operandsWithin)
    .some(({ producer }) => producer?.call === call && producer.position === position);
}

export const alignInputs: RepairRule = (fault) => {
  const call = callAt(fault);
  const wanted = call?.function?.inputs ?? [];
  if (!call) return undefined;
  const surplus = call.inputs.slice(wanted.length);
  const aligned =
    call.type === 'getPatientIdWithFuzzyLogic'
      ? byPatientElement(call, fault.resource)
      : surplus.length > 0 && surplus.every(isEmpty) && call.inputs.slice(0, wanted.length);
  if (!aligned) return undefined;
  fault.patch.editCall(call, { input: aligned.map((input) => (input ? formatExpression(input) : '')) });
  return `${call.type} now has its inputs in their places: ${wanted.join(', ') || 'none'}.`;
};

/** The Patient's own elements show which input is the national identifier and which the name. Only an empty one may be added. */
function byPatientElement({ inputs }: Call, patient: ProgramResource): (Operand | undefined)[] | undefined {
  const identifier = (wanted: string): Operand | undefined =>
    identifiersOf(patient).find(({ system }) => system === wanted)?.value;
  const name = operandAt(patient, 'name.0.text') ?? operandAt(patient, 'name.0.given.0');
  const elements = [
    undefined,
    identifier(IMPLIED_SCHEME.system),
    name,
    operandAt(patient, 'birthDate'),
    operandAt(patient, 'gender'),
    identifier(IMPLIED_SCHEME.mother.system),
  ];
  const given = inputs.filter((input) => !isEmpty(input));
  const aligned = elements.map((element, position) =>
    sole(
      given.filter((input) => {
        if (input.kind === 'constant')
          return position === 4 && /^(female|male|other|unknown)$/.test(textOf(input.value));
        const [field] = fieldsBehind(input);
        if (field === undefined) return element?.kind === input.kind && element.name === input.name;
        return element !== undefined && fieldsBehind(element)[0] === field;
      }),
    ),
  );
  const isEachPlaced = given.every((input) => aligned.filter((placed) => placed === input).length === 1);
  const isNoneForgotten = elements.every((element, position) => !element || aligned[position]);
  return isEachPlaced && isNoneForgotten ? aligned : undefined;
}

/** Other words by which templates name an output. */
const SYNONYMS: Record<string, string> = {
  ref: 'reference',
  name: 'display',
  val: 'value',
  ...Object.fromEntries(IMPLIED_SCHEME.words.map((word) => [word, 'identifier'])),
};
const ABSENCE_WORDS = ['absent', 'dar', 'reason'];

function saysRole(name: string, role: string, roles: readonly string[]): boolean {
  const [words, roleWords] = [wordsOf(name), wordsOf(role)];
  const last = words.at(-1) ?? '';
  if ((SYNONYMS[last] ?? last) !== roleWords.at(-1)) return false;
  const hasTwin = roles.some((other) => other !== role && wordsOf(other).at(-1) === roleWords.at(-1));
  return !hasTwin || words.some((word) => ABSENCE_WORDS.includes(word)) === roleWords.includes('absent');
}

/** Outputs are told apart by the last word of their names, as in weight_absent_code. */
export const alignOutputs: RepairRule = (fault) => {
  const { patch, program, resource } = fault;
  const call = callAt(fault);
  const roles = call?.function?.outputs;
  if (!call || !roles) return undefined;
  const roleOf = (name: string): number => roles.findIndex((role) => saysRole(name, role, roles));
  const kept = call.outputs.filter((_, position) => position < roles.length || isRead(program, call, position));
  const places = kept.map((name, position) => (position === 0 && roleOf(name) < 0 ? 0 : roleOf(name)));
  if (places.some((place, position) => place <= (places[position - 1] ?? -1))) return undefined;
  const unproduced = unique(
    operandsWithin(resource).flatMap((operand) =>
      operand.kind === 'generated' && !operand.producer ? operand.name : [],
    ),
  );
  const output = roles.map(
    (role, position) =>
      kept[places.indexOf(position)] ??
      sole(unproduced.filter((name) => roleOf(name) === position)) ??
      patch.freshName(`${resource.name}_${wordsOf(role).join('_')}`),
  );
  patch.editCall(call, { output: output.map((name) => `[${name}]`) });
  return `${call.type} now names its outputs: ${output.join(', ')}.`;
};

const ID_FUNCTIONS = ['generateUUID', 'getPatientIdWithFuzzyLogic', 'derivePatientId', 'deriveNewbornId', 'deriveId'];

export function produceId({ finding, resource, patch, program }: Fault): string | undefined {
  const id = operandAt(resource, 'id');
  if (finding.path !== 'id' || id?.kind !== 'generated') return undefined;
  // A call that is faulty itself may be the one that is meant to make the id.
  if (resource.calls.some((call) => call.outputs.length < (call.function?.outputs.length ?? 0))) return undefined;
  const output = [`[${id.name}]`];
  const idle = sole(resource.calls.filter((call) => ID_FUNCTIONS.includes(call.type) && !isRead(program, call, 0)));
  const person = resource.type === 'Patient' ? identifiersOf(resource)[0] : undefined;
  const type = idle?.type ?? (person ? 'derivePatientId' : 'generateUUID');
  if (idle) patch.editCall(idle, { output });
  else
    patch.addCall({
      type,
      ...(person && { input: [formatExpression(person.value), literal(person.system ?? '')] }),
      output,
    });
  return `${type} now produces [generated/${id.name}].`;
}
