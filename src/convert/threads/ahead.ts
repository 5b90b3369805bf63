import { recordLinker, type SourceRecord } from '../../input/record.js';
import { fieldsKnown } from '../../template/fields.js';
import type { Program, ProgramResource } from '../../template/program.js';
import type { BatchWork, Threads } from '../../threads.js';
import type { Conversion } from '../converter.js';
import type { Entry } from '../entry.js';
import { WrittenEntry } from '../entry.js';
import type { ConvertAhead, SourceRow } from '../stream.js';
import { type ConvertReply, type ConvertTask, type PackedEntry, packRecord } from './messages.js';

/** The main thread's side: sends records to threads that run `batchConverter`, and reads their replies. */
export function convertAhead(program: Program, threads: Threads): ConvertAhead {
  const link = recordLinker(fieldsKnown(program));
  const spare: ArrayBuffer[] = [];

  const unpackEntry = ({ source, id, uuid, patches, json, item }: PackedEntry): Entry => {
    const facts = { id, uuid, patches, read: item?.get.bind(item) };
    return new WrittenEntry(program.resources[source] as ProgramResource, facts, json);
  };

  function* unpack(
    records: readonly (SourceRecord | undefined)[],
    { conversions, memory }: ConvertReply,
  ): Generator<Conversion | undefined> {
    for (const [at, record] of records.entries()) {
      const packed = conversions[at];
      if (!record || !packed) {
        yield undefined;
        continue;
      }
      const { isLinked, entries, cuts, ofEdit, ...rest } = packed;
      const stretches = cuts?.slice(1).map((end, part) => new Uint8Array(memory).subarray(cuts[part], end));
      yield {
        ...rest,
        linked: isLinked ? link(record) : undefined,
        entries: entries?.map(unpackEntry),
        remainder: ofEdit && { stretches, ofEdit },
      };
    }
    spare.push(memory);
  }

  const work: BatchWork<SourceRow, Conversion> = async (rows, run) => {
    const columns = rows.at(-1)?.columns;
    // A row that was read before the columns were is left to the main thread.
    const records = rows.map((row) => (row.entry.unreadable || row.columns !== columns ? undefined : row.entry.record));
    const memory = spare.pop() ?? new ArrayBuffer(0);
    const task: ConvertTask = { records: records.map((record) => record && packRecord(record)), columns, memory };
    return unpack(records, await run<ConvertReply>(task, [memory]));
  };
  return (rows) => threads.ahead(rows, work);
}
