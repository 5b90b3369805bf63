import type { Value } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import { fieldIn, type Instance } from './evaluation.js';

/** Text that many Bundles hold. Whoever writes it as bytes may keep them here. */
export class Phrase {
  bytes: Uint8Array | undefined = undefined;

  constructor(readonly text: string) {}
}

export type Piece = Phrase | string;

/** What a Bundle says about a resource. */
export interface EntryHead {
  source: ProgramResource;
  id: string;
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

class Head implements EntryHead {
  readonly id: string;
  readonly fullUrl: string;
  readonly patches: string | undefined;

  constructor(
    readonly source: ProgramResource,
    { id, fullUrl, patches }: Instance,
  ) {
    this.id = id;
    this.fullUrl = fullUrl;
    this.patches = patches;
  }
}

const plainText = (piece: Piece): string => (typeof piece === 'string' ? piece : piece.text);
const joined = (pieces: readonly Piece[]): string =>
  pieces.reduce<string>((text, piece) => text + plainText(piece), '');

export class TextEntry extends Head implements Entry {
  readonly json: string;
  readonly read: Entry['read'];

  constructor(source: ProgramResource, instance: Instance, pieces: readonly Piece[]) {
    super(source, instance);
    this.json = joined(pieces);
    this.read = source.repeat === undefined ? undefined : fieldIn.bind(undefined, instance.scope);
  }
}

/** An entry to be written out. Its text is joined only on demand, so a copy by spreading has none. */
export class PiecedEntry extends Head {
  constructor(
    source: ProgramResource,
    instance: Instance,
    readonly pieces: readonly Piece[],
  ) {
    super(source, instance);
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
const FIRST_URL = new Phrase('{"fullUrl":"');
const NEXT_URL = new Phrase('"}},{"fullUrl":"');
const RESOURCE = new Phrase('","resource":');
const PUT = new Phrase(',"request":{"method":"PUT","url":"');
const PATCH = new Phrase(',"request":{"method":"PATCH","url":"');

/** A transaction of PUTs, so that sending it again changes nothing, and of any patches. */
export function writeBundle<E extends EntryHead>(entries: readonly E[], sink: BundleSink<E>): void {
  sink.add(START);
  let opening = FIRST_URL;
  for (const entry of entries) {
    const { source, id, fullUrl, patches } = entry;
    sink.add(opening);
    sink.add(fullUrl);
    sink.add(RESOURCE);
    sink.addResource(entry);
    if (patches === undefined) {
      sink.add(PUT);
      sink.add(source.type);
      sink.add('/');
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
