import { createHash } from 'node:crypto';
import { BUILT_IN_FUNCTIONS } from '../functions/table.js';
import { isList, isObject, type Value } from '../input/value.js';
import type { Call, Operand, ProgramResource } from '../template/program.js';

/** JSON text that is the same for any order of keys. */
export function canonical(json: unknown): string {
  const value = json as Value;
  if (isList(value)) return `[${value.map(canonical).join(',')}]`;
  if (!isObject(value)) return typeof value === 'string' ? JSON.stringify(value) : String(value ?? null);
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  return `{${keys.sort().map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`)}}`;
}

/** Whether two values have the same canonical text. It stops at the first difference, and writes nothing. */
export function areAlike(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((it, at) => areAlike(it, b[at]));
  if (!isObject(a) || !isObject(b)) return canonical(a) === canonical(b);
  for (const key of Object.keys(b)) if (b[key] !== undefined && !Object.hasOwn(a, key)) return false;
  return Object.keys(a).every((key) => {
    const [ours, theirs] = [a[key], Object.hasOwn(b, key) ? b[key] : undefined];
    return ours === theirs || (ours !== undefined && theirs !== undefined && areAlike(ours, theirs));
  });
}

export const isNote = (key: string): boolean => /^[_$]/.test(key);

/** Whether a call may give the id of the resource that holds it. A project's own function is free to. */
export function mayGiveOwnId({ type }: Call): boolean {
  return BUILT_IN_FUNCTIONS.get(type)?.outputs.includes('id') ?? true;
}

/** Which of its resource's calls of that function this is. The ids that they give differ by it. */
export function ordinalOf(call: Call): number {
  return call.owner.calls.filter(({ type, index }) => type === call.type && index < call.index).length;
}

/** Gives two operands the same key when they compute the same, whatever their values are called and wherever. */
export class Meaning {
  readonly #keys = new Map<Call, string>();

  /** `identityOf` is the same for the versions of one resource. A call of `passedOver` counts as its first input. */
  constructor(
    readonly identityOf: (resource: ProgramResource) => string,
    private readonly passedOver?: string,
  ) {}

  of(operand: Operand): string {
    if (operand.kind === 'constant') return canonical(operand.value);
    const { producer, kind, name } = operand;
    const [given] =
      producer && producer.call.type === this.passedOver && producer.position === 0 ? producer.call.inputs : [];
    if (given && !given.producer) return this.of(given);
    return producer ? `${this.ofCall(producer.call)}#${producer.position}` : `${kind}:${JSON.stringify(name)}`;
  }

  ofCall(call: Call): string {
    const known = this.#keys.get(call);
    if (known !== undefined) return known;
    this.#keys.set(call, 'circular');
    const parts = [call.type, this.ownerOf(call), ...call.inputs.map((input) => this.of(input))];
    const key = createHash('sha256').update(JSON.stringify(parts)).digest('base64');
    this.#keys.set(call, key);
    return key;
  }

  /** Where a call stands, as far as its result can depend on that. */
  ownerOf(call: Call): string {
    return mayGiveOwnId(call) ? `${this.identityOf(call.owner)} ${ordinalOf(call)}` : '';
  }
}
