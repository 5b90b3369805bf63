import { lazy, remember } from '../collections.js';
import type { SourceRecord } from '../input/record.js';
import type { Value } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import { fieldsBehind } from '../template/trace.js';
import type { OperandCompiler } from './operands.js';

/** Part of a conversion, of a record that was linked to the fields and converted already. */
export interface Excerpt {
  key: string;
  resources: ReadonlySet<ProgramResource>;
  /** For one of many small changes to a record: the record as it was, and the fields that differ. */
  change?: { of: SourceRecord; fields: readonly string[] };
}

/** What the calls of a template give for a record, so that an excerpt runs only those that its change reaches. */
export class KnownOutputs {
  readonly #byOriginal = new WeakMap<SourceRecord, Value[]>();
  readonly #spansByField = lazy(() => {
    const spans = new Map<string | undefined, { start: number; end: number }[]>();
    for (const [call, start] of this.operands.slots) {
      const span = { start, end: start + 1 + call.outputs.length };
      for (const field of fieldsBehind(call.inputs)) remember(spans, field, () => []).push(span);
    }
    return spans;
  });

  constructor(private readonly operands: OperandCompiler) {}

  /** The outputs of a record's root scope, in which no call that depends on one of the fields counts as run. */
  without(original: SourceRecord, fields: readonly (string | undefined)[]): Value[] {
    const outputs = remember(this.#byOriginal, original, () => new Array<Value>(this.operands.slotCount));
    for (const field of fields) {
      for (const { start, end } of this.#spansByField().get(field) ?? []) outputs.fill(undefined, start, end);
    }
    return outputs;
  }
}
