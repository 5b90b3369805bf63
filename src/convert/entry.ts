import { memoised } from '../functions/memo.js';
import type { Value } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import { flat } from './flat-text.js';

/** A resource of a Bundle. */
export interface Entry {
  source: ProgramResource;
  id: string;
  uuid: string;
  /** `urn:uuid:` and the UUID. */
  fullUrl: string;
  /** For a FHIRPath Patch: the resource that it changes, such as Condition/abc. */
  patches?: string;
  /** The resource, as JSON text: only text keeps the digits of 36.50. */
  json: string;
  /** For a resource of a repeat: a field's value in its item. */
  read?: (field: string) => Value;
}

/** It is a class for the reason that `Instance` gives. */
export class WrittenEntry implements Entry {
  readonly id: string;
  readonly uuid: string;
  readonly fullUrl: string;
  readonly patches: string | undefined;
  readonly read: Entry['read'];

  constructor(
    readonly source: ProgramResource,
    facts: Pick<Entry, 'id' | 'uuid' | 'patches' | 'read'>,
    readonly json: string,
  ) {
    this.id = facts.id;
    this.uuid = facts.uuid;
    this.fullUrl = `urn:uuid:${facts.uuid}`;
    this.patches = facts.patches;
    this.read = source.repeat === undefined ? undefined : facts.read;
  }
}

/** Takes a Bundle's JSON bit by bit. */
export interface BundleSink {
  add(text: string): void;
  addResource(entry: Entry): void;
}

const putOf = memoised((type) => flat(`,"request":{"method":"PUT","url":"${type}/`));
const PATCH = ',"request":{"method":"PATCH","url":"';

/** A transaction of PUTs, so that sending it again changes nothing, and of any patches. */
export function writeBundle(entries: readonly Entry[], sink: BundleSink): void {
  sink.add('{"resourceType":"Bundle","type":"transaction","entry":[');
  let opening = '{"fullUrl":"urn:uuid:';
  for (const entry of entries) {
    const { source, id, uuid, patches } = entry;
    sink.add(`${opening}${uuid}","resource":`);
    sink.addResource(entry);
    sink.add(patches === undefined ? putOf(source.type) + id : PATCH + JSON.stringify(patches).slice(1, -1));
    opening = '"}},{"fullUrl":"urn:uuid:';
  }
  sink.add(entries.length > 0 ? '"}}]}' : ']}');
}

export function bundleText(entries: readonly Entry[]): string {
  let text = '';
  const add = (more: string): void => {
    text += more;
  };
  writeBundle(entries, { add, addResource: ({ json }) => add(json) });
  return text;
}
