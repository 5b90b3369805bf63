import { textOf } from '../../input/value.js';
import type { Program } from '../../template/program.js';
import { fieldsBehind } from '../../template/trace.js';
import { type Conversion, type ConvertOptions, compileConverter } from '../converter.js';
import type { Entry } from '../entry.js';
import { LineBuffer } from '../ndjson.js';
import { joinsRecords } from '../panels.js';
import { editWatcher } from '../sequence/notices.js';
import { type ConvertReply, type ConvertTask, type PackedEntry, unpackRecord } from './messages.js';

const isPatient = ({ source }: Entry): boolean => source.type === 'Patient';

/**
 * A thread's side: converts records, each by itself. The main thread holds them against those before, which may change
 * their Patients, so these are handed back and left out of the lines. Where rows join into panels, all entries are.
 */
export function batchConverter(
  program: Program,
  options: ConvertOptions,
  writesLines: boolean,
): (task: ConvertTask) => ConvertReply {
  const warnOfEdit = editWatcher(program);
  const handsBackAll = joinsRecords(program);
  const plain = compileConverter(program, options);
  let informed: typeof plain | undefined;
  return ({ records, columns, memory }) => {
    // A source's columns are read at most once.
    if (columns) informed ??= compileConverter(program, { ...options, columns });
    const convert = (columns && informed) ?? plain;
    const encoder = new LineBuffer(memory);
    const conversions = records.map((record) => {
      if (!record) return undefined;
      const { linked, entries, ...rest }: Conversion = convert(unpackRecord(record));
      const isLinked = linked !== undefined;
      if (!linked || !entries || handsBackAll) return { ...rest, isLinked, entries: entries?.map(packEntry) };
      const cuts = writesLines ? writeAroundPatients(entries, encoder) : undefined;
      const ofEdit = warnOfEdit(linked, entries);
      return { ...rest, isLinked, entries: entries.filter(isPatient).map(packEntry), cuts, ofEdit };
    });
    return { conversions, memory: encoder.take().buffer };
  };
}

/** Gives where the line starts, where each Patient belongs, and where it ends. */
function writeAroundPatients(entries: readonly Entry[], encoder: LineBuffer): number[] {
  const cuts = [encoder.length];
  encoder.addLine(entries, {
    add: (piece) => encoder.add(piece),
    addResource: (entry) => (isPatient(entry) ? cuts.push(encoder.length) : encoder.addResource(entry)),
  });
  return [...cuts, encoder.length];
}

function packEntry(entry: Entry): PackedEntry {
  const { source, id, uuid, patches, json, read } = entry;
  const fields = read && isPatient(entry) && fieldsBehind(source.assignments.map(({ operand }) => operand));
  const item = fields ? new Map(fields.map((field) => [field, textOf(read(field))])) : undefined;
  return { source: source.index, id, uuid, patches, json, item };
}
