import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { type Conversion, type ConvertOptions, compileConverter } from '../convert/converter.js';
import type { Entry } from '../convert/entry.js';
import { joinPanels, joinsRecords } from '../convert/panels.js';
import { isAmbiguity, readColumns } from '../convert/stream.js';
import type { Place } from '../finding.js';
import type { FunctionContext, FunctionTable } from '../functions/define.js';
import type { Notation } from '../input/notation.js';
import type { SourceRecord } from '../input/record.js';
import type { RecordFile } from '../input/records.js';
import { textOf, type Value } from '../input/value.js';
import { bindTemplate } from '../template/bind.js';
import type { Program } from '../template/program.js';
import type { Template } from '../template/schema.js';
import { fieldsNamed } from '../template/trace.js';

/** The functions whose ids a server can change. */
const WATCHED = ['getPatientIdWithFuzzyLogic', 'deriveId', 'deriveSharedId', 'referenceByIdentifier'];

/** A call that made an id. */
export interface IdCall {
  type: string;
  inputs: Value[];
  notation?: Notation;
}

export interface TracedConversion extends Conversion {
  /** By the id or the reference that each made. */
  calls: ReadonlyMap<string, IdCall>;
}

export interface ReadRecord extends TracedConversion {
  position: number;
  place: Place;
  /** Absent when it cannot be read. */
  record?: SourceRecord;
}

/** Converts a source's records as `convert` does, and notes from what their ids were made. */
export class RecordReader {
  readonly program: Program;
  #convert: (record: SourceRecord) => Conversion;
  #calls = new Map<string, IdCall>();
  #hasReadColumns = false;

  constructor(
    template: Template,
    private readonly options: ConvertOptions,
  ) {
    this.program = bindTemplate(template, this.#watched(options.functions));
    this.#convert = compileConverter(this.program, options);
  }

  /**
   * The source's records with their conversions, numbered. Both readings of a run get the same numbers. Where records
   * stand alone, only those that are `wanted` are converted.
   */
  async *conversions(source: RecordFile, wanted?: ReadonlyMap<number, unknown>): AsyncGenerator<ReadRecord> {
    if (!joinsRecords(this.program)) return yield* this.#each(source, wanted);
    const withJson = (entry: Entry, json: string): Entry => ({ ...entry, json });
    yield* joinPanels(() => this.#each(source), withJson);
  }

  async *#each(source: RecordFile, wanted?: ReadonlyMap<number, unknown>): AsyncGenerator<ReadRecord> {
    let position = 0;
    for await (const entry of source.entries()) {
      // Timers and replies get their turn, since a source in memory never waits.
      await yieldToEvents();
      position++;
      if (wanted && !wanted.has(position)) continue;
      const { place } = entry;
      if (entry.unreadable) yield { position, place, findings: [entry.unreadable], calls: new Map() };
      else yield { position, place, record: entry.record, ...(await this.read(entry.record, source)) };
    }
  }

  async read(record: SourceRecord, source: RecordFile): Promise<TracedConversion> {
    this.#calls = new Map();
    const conversion = this.#convert(record);
    if (this.#hasReadColumns || !conversion.findings.some(isAmbiguity)) return { ...conversion, calls: this.#calls };
    this.#hasReadColumns = true;
    const columns = await readColumns(source, fieldsNamed(this.program));
    this.#convert = compileConverter(this.program, { ...this.options, columns });
    return this.read(record, source);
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
