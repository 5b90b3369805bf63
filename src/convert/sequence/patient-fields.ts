import { unique } from '../../collections.js';
import type { Notation } from '../../input/notation.js';
import type { Value } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import { evaluateOperand } from '../../template/conditions.js';
import type { Operand, ProgramResource } from '../../template/program.js';
import { identifiersOf } from '../../template/record-key.js';
import { fieldsBehind, operandAt } from '../../template/trace.js';
import type { Detail, PersonDetails } from './same-person.js';

const PATHS: Record<Detail, RegExp> = {
  name: /^name\.0\.(text|given\.\d+|family)$/,
  birthDate: /^birthDate$/,
  gender: /^gender$/,
};

/** The fields that fill one Patient of a template, and what they say. Their cells are texts in the order of `all`. */
export class PatientFields {
  readonly all: readonly string[];
  /** The identifiers from which its id derives. None when the id follows the record. */
  readonly naming: readonly string[];
  readonly of: Record<Detail, string[]>;

  constructor(
    private readonly patient: ProgramResource,
    private readonly notationOf: (field: string) => Notation,
  ) {
    const ofId = fieldsBehind(operandAt(patient, 'id') ?? []);
    const identifiers = identifiersOf(patient).flatMap(({ value }) => fieldsBehind(value));
    this.naming = unique(identifiers.filter((field) => ofId.includes(field)));
    this.all = fieldsBehind(
      patient.assignments.filter(({ path }) => !path.startsWith('meta')).map(({ operand }) => operand),
    );
    const behind = (detail: Detail): string[] => fieldsBehind(this.#operands(detail));
    this.of = { name: behind('name'), birthDate: behind('birthDate'), gender: behind('gender') };
  }

  textOf(fields: readonly string[], cells: readonly string[]): string {
    let text = '';
    for (const field of fields) {
      const cell = cells[this.all.indexOf(field)];
      if (cell) text = text === '' ? cell : `${text} ${cell}`;
    }
    return text;
  }

  detailsIn(cells: readonly string[]): PersonDetails {
    const read = (field: string): Value => cells[this.all.indexOf(field)];
    const detail = (wanted: Detail): string =>
      this.#operands(wanted)
        .map((operand) => textOf(evaluateOperand(operand, read, this.notationOf)))
        .filter(Boolean)
        .join(' ');
    return { name: detail('name'), birthDate: detail('birthDate'), gender: detail('gender') };
  }

  /** A whole name says all that its parts do. */
  #operands(detail: Detail): Operand[] {
    const parts = this.patient.assignments.filter(({ path }) => PATHS[detail].test(path));
    const whole = parts.filter(({ path }) => path.endsWith('.text'));
    return (
      whole.length > 0
        ? whole
        : parts.toSorted((a, b) => Number(a.path.endsWith('family')) - Number(b.path.endsWith('family')))
    ).map(({ operand }) => operand);
  }
}
