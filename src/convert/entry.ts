import { memoised } from '../functions/memo.js';
import type { Value } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import type { Instance } from './evaluation.js';
import { joined, Phrase, type Piece, plainText } from './phrase.js';

/** What a Bundle says about a resource. */
export interface EntryHead {
  source: ProgramResource;
  id: string;
  uuid: string;
  /** `urn:uuid:` and the UUID. */
  fullUrl: string;
  /** For a FHIRPath Patch: the resource that it changes, such as Condition/abc. */
  patches?: string;
}

export interface Entry extends EntryHead {
  /** The resource, as JSON text: only text keeps the digits of 36.50. */
  json: string;
  /** For a resource of a repeat: a field's value in its item. */
  read?: (field: string) => Value;
}

/** Makes an entry from the pieces of its resource's JSON. Each kind is a class, for the same reason as `Instance`. */
export type EntryKind<E> = new (source: ProgramResource, instance: Instance, pieces: readonly Piece[]) => E;

type EntryFacts = Pick<Entry, 'id' | 'uuid' | 'patches' | 'read'>;

class Head implements EntryHead {
  readonly id: string;
  readonly uuid: string;
  readonly fullUrl: string;
  readonly patches: string | undefined;
  readonly read: Entry['read'];

  constructor(
    readonly source: ProgramResource,
    facts: EntryFacts,
  ) {
    this.id = facts.id;
    this.uuid = facts.uuid;
    this.fullUrl = `urn:uuid:${facts.uuid}`;
    this.patches = facts.patches;
    this.read = source.repeat === undefined ? undefined : facts.read;
  }
}

export class TextEntry extends Head implements Entry {
  readonly json: string;

  constructor(source: ProgramResource, instance: Instance, pieces: readonly Piece[]) {
    super(source, instance);
    this.json = joined(pieces);
  }
}

/** An entry to be written out. Its text is joined only on demand, so a copy by spreading has none. */
export class PiecedEntry extends Head {
  constructor(
    source: ProgramResource,
    facts: EntryFacts,
    readonly pieces: readonly Piece[],
  ) {
    super(source, facts);
  }

  get json(): string {
    return joined(this.pieces);
  }
}

/** Takes a Bundle's JSON bit by bit. */
export interface BundleSink<E> {
  add(piece: Piece): void;
  addResource(entry: E): void;
}

const START = new Phrase('{"resourceType":"Bundle","type":"transaction","entry":[');
const FIRST_URL = new Phrase('{"fullUrl":"urn:uuid:');
const NEXT_URL = new Phrase('"}},{"fullUrl":"urn:uuid:');
const RESOURCE = new Phrase('","resource":');
const putOf = memoised((type) => new Phrase(`,"request":{"method":"PUT","url":"${type}/`));
const PATCH = new Phrase(',"request":{"method":"PATCH","url":"');

/** A transaction of PUTs, so that sending it again changes nothing, and of any patches. */
export function writeBundle<E extends EntryHead>(entries: readonly E[], sink: BundleSink<E>): void {
  sink.add(START);
  let opening = FIRST_URL;
  for (const entry of entries) {
    const { source, id, uuid, patches } = entry;
    sink.add(opening);
    sink.add(uuid);
    sink.add(RESOURCE);
    sink.addResource(entry);
    if (patches === undefined) {
      sink.add(putOf(source.type));
      sink.add(id);
    } else {
      sink.add(PATCH);
      sink.add(JSON.stringify(patches).slice(1, -1));
    }
    opening = NEXT_URL;
  }
  sink.add(entries.length > 0 ? '"}}]}' : ']}');
}

export function bundleText(entries: readonly Entry[]): string {
  let text = '';
  const add = (piece: Piece): void => {
    text += plainText(piece);
  };
  writeBundle(entries, { add, addResource: ({ json }) => add(json) });
  return text;
}
