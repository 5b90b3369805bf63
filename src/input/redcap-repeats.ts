import { quote } from '../wording.js';
import { tickOf } from './choice-columns.js';
import type { SourceRecord } from './record.js';
import { type RecordEntry, refused, type Sample } from './record-file.js';
import { isBlank, textOf, type Value, type ValueObject } from './value.js';

const [EVENT, INSTRUMENT, INSTANCE] = [
  'redcap_event_name',
  'redcap_repeat_instrument',
  'redcap_repeat_instance',
] as const;

/** A record's own row, and the rows of its repeating instruments so far. */
interface Gathering extends Sample {
  id: string;
  hasOwnRow: boolean;
  repeats: Map<string, ValueObject[]>;
}

/** The columns that say whose row it is: the first one, and in a longitudinal project the event. */
function ownerOf(record: SourceRecord): [string, Value][] {
  const [first] = record;
  return first ? [first, ...[...record].filter(([key]) => key === EVENT)] : [];
}

/** Each row has the columns of all instruments. Those of the others are blank, or boxes that are not ticked. */
function answersOf(record: SourceRecord): [string, Value][] {
  return [...record].filter(([key, value]) => (key.includes('___') ? tickOf(value) !== false : !isBlank(value)));
}

function finish({ record, repeats, place }: Gathering): Sample {
  return { place, record: new Map([...record, ...repeats]) };
}

/**
 * REDCap exports each instance of a repeating instrument as a row below its record's own. This puts those rows into
 * the record, as a list under the instrument's name. Records of other sources pass as they are.
 */
export async function* nestRedcapRepeats(entries: AsyncIterable<RecordEntry>): AsyncGenerator<RecordEntry> {
  const finished = new Set<string>();
  let open: Gathering | undefined;
  for await (const entry of entries) {
    if (entry.unreadable || !entry.record.has(INSTRUMENT)) {
      yield entry;
      continue;
    }
    const { record, place } = entry;
    const owner = ownerOf(record);
    const instrument = textOf(record.get(INSTRUMENT));
    // An instance without an instrument is that of a repeating event, and a record of its own.
    const id = [...owner.map(([, value]) => value), instrument ? '' : record.get(INSTANCE)].map(textOf).join('\n');
    if (open && (open.id !== id || (!instrument && open.hasOwnRow))) {
      finished.add(open.id);
      yield finish(open);
      open = undefined;
    }
    if (instrument && !open && finished.has(id)) {
      const message = `This instance of ${quote(instrument)} does not follow the other rows of its record.`;
      yield refused({ code: 'repeat-without-record', message, fix: 'Sort the file by its first column.' }, place);
      continue;
    }
    open ??= { id, place, record: new Map(owner), hasOwnRow: false, repeats: new Map() };
    const answers = answersOf(record);
    if (!instrument) {
      open = { ...open, place, record: new Map(answers), hasOwnRow: true };
      continue;
    }
    const item = answers.filter(([key]) => key !== INSTRUMENT && !owner.some(([name]) => name === key));
    const items = open.repeats.get(instrument) ?? [];
    open.repeats.set(instrument, items);
    items.push(Object.fromEntries(item));
  }
  if (open) yield finish(open);
}
