import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { type ConvertOptions, compileConverter } from '../convert/converter.js';
import type { Entry } from '../convert/entry.js';
import { joinPanels, joinsRecords } from '../convert/panels.js';
import type { SequenceOptions } from '../convert/sequence/sequence.js';
import type { RecordConversion } from '../convert/stream.js';
import { SourceConverter } from '../convert/stream.js';
import type { FunctionContext, FunctionTable } from '../functions/define.js';
import type { Notation } from '../input/notation.js';
import type { RecordFile } from '../input/records.js';
import { textOf, type Value } from '../input/value.js';
import { bindTemplate } from '../template/bind.js';
import type { Program } from '../template/program.js';
import type { Template } from '../template/schema.js';

/** The functions whose ids a server can change. */
const WATCHED = ['getPatientIdWithFuzzyLogic', 'deriveId', 'deriveSharedId', 'referenceByIdentifier'];

/** A call that made an id. */
export interface IdCall {
  type: string;
  inputs: Value[];
  notation?: Notation;
}

export interface ReadRecord extends RecordConversion {
  /** By the id or the reference that each made. */
  calls: ReadonlyMap<string, IdCall>;
  /** By UUID: the merged resources whose blanks were filled from earlier records, as this record alone gives them. */
  unfilled?: ReadonlyMap<string, Entry>;
}

/** Converts a source's records as `convert` does, and notes from what their ids were made. */
export class RecordReader {
  readonly program: Program;
  readonly #converter: SourceConverter;
  #calls = new Map<string, IdCall>();
  /** The merged resources of the last record, before it was held against the others. */
  #merged: Entry[] = [];

  constructor(template: Template, options: ConvertOptions & Pick<SequenceOptions, 'areVersions'>) {
    this.program = bindTemplate(template, this.#watched(options.functions));
    this.#converter = new SourceConverter(this.program, options, (given) => {
      const convert = compileConverter(this.program, given);
      return (record, part) => {
        const conversion = convert(record, part);
        if (!part)
          this.#merged = conversion.entries?.filter(({ source }) => source.definition.mergeWithExistingData) ?? [];
        return conversion;
      };
    });
  }

  /**
   * The source's records with their conversions, numbered. Both readings of a run get the same numbers. Where records
   * stand alone, only those that are `wanted` are converted.
   */
  async *conversions(source: RecordFile, wanted?: ReadonlyMap<number, unknown>): AsyncGenerator<ReadRecord> {
    if (!joinsRecords(this.program)) return yield* this.#each(source, wanted);

    yield* joinPanels(() => this.#each(source));
  }

  asIfLive({ linked, key }: ReadRecord): Entry[] {
    return linked && key !== undefined ? this.#converter.asIfLive(linked, key) : [];
  }

  async *#each(source: RecordFile, wanted?: ReadonlyMap<number, unknown>): AsyncGenerator<ReadRecord> {
    for await (const conversion of this.#converter.each(source, wanted)) {
      const calls = this.#calls;
      this.#calls = new Map();
      const filled = this.#merged.filter((entry) => conversion.entries?.includes(entry) === false);
      const unfilled = filled.length > 0 ? new Map(filled.map((entry) => [entry.uuid, entry])) : undefined;
      yield { ...conversion, calls, unfilled };
      // Timers and replies get their turn, since a source in memory never waits.
      await yieldToEvents();
    }
  }

  #watched(functions: FunctionTable): FunctionTable {
    const table = new Map(functions);
    for (const type of WATCHED) {
      const definition = functions.get(type);
      if (!definition) continue;
      const run = (...given: unknown[]): readonly Value[] => {
        const outputs = definition.run(...given);
        const { notation } = given.at(-1) as FunctionContext;
        this.#calls.set(textOf(outputs[0]), { type, inputs: given.slice(0, -1) as Value[], notation });
        return outputs;
      };
      table.set(type, { ...definition, run });
    }
    return table;
  }
}
