/**
 * A release as a hash table in one buffer, which is searched as it lies: opening a million names parses none of them.
 * It is a line of JSON that says where each bucket ends, and then the buckets. Each line in those is a key, a tab and
 * JSON. A code's key leads to its entries, and a name's key to its code.
 */
import { z } from 'zod';
import { groupBy, unique } from '../../../collections.js';
import { type CodeTable, type Concept, nameKey } from '../code-table.js';
import type { ReleaseEntry } from './release.js';

export const PACKED_FORMAT = 1;

const BUCKETS = 2048;
/** Lines wait as text up to this many characters a bucket, and then move out of the JavaScript heap. */
const WAITING_LENGTH = 2048;

const headerSchema = z.object({
  formatVersion: z.literal(PACKED_FORMAT),
  system: z.string(),
  branches: z.array(z.string()),
  complete: z.array(z.string()),
  ends: z.array(z.number()).length(BUCKETS),
});

type About = Pick<z.infer<typeof headerSchema>, 'system' | 'branches' | 'complete'>;
type StoredEntry = [names: string[], isRetired: 0 | 1, isPreferred: 0 | 1, id?: string, date?: string];

/** FNV-1a. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

const keyOfCode = (code: string): string => JSON.stringify(code);
/** A hash is shorter than the name. `HeldCodes` compares the names, so a collision does no harm. */
const keyOfName = (key: string): string => hashOf(key).toString(36);
const bucketOf = (key: string): number => (hashOf(key) >>> 8) % BUCKETS;

export class Packer {
  readonly #buckets = Array.from({ length: BUCKETS }, () => ({ waiting: '', parts: [] as Buffer[] }));

  add({ code, names, isRetired, isPreferred, revision }: ReleaseEntry): void {
    const distinct = unique(names.map((name) => name.trim())).filter((name) => name !== '');
    this.#put(keyOfCode(code), [distinct, isRetired ? 1 : 0, isPreferred ? 1 : 0, ...(revision ?? [])]);
    for (const name of distinct) this.#put(keyOfName(nameKey(name)), code);
  }

  finish(about: About): Buffer {
    const parts: Buffer[] = [];
    let end = 0;
    const ends = this.#buckets.map((bucket) => {
      for (const part of [...bucket.parts, Buffer.from(bucket.waiting)]) {
        parts.push(part);
        end += part.length;
      }
      return end;
    });
    return Buffer.concat([Buffer.from(JSON.stringify({ formatVersion: PACKED_FORMAT, ...about, ends })), ...parts]);
  }

  #put(key: string, value: unknown): void {
    const bucket = this.#buckets[bucketOf(key)];
    if (!bucket) return;
    bucket.waiting += `\n${key}\t${JSON.stringify(value)}`;
    if (bucket.waiting.length < WAITING_LENGTH) return;
    bucket.parts.push(Buffer.from(bucket.waiting));
    bucket.waiting = '';
  }
}

function conceptOf(code: string, entries: StoredEntry[]): Concept | undefined {
  if (entries.length === 0) return undefined;
  const standing = entries
    .filter(([, , , id, date = '']) => !entries.some(([, , , other, later = '']) => other === id && later > date))
    .sort(([, , a], [, , b]) => b - a);
  return { code, names: standing.flatMap(([names]) => names), isRetired: standing.some(([, isRetired]) => isRetired) };
}

function parseHeader(line: string): z.infer<typeof headerSchema> | undefined {
  try {
    return headerSchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

export type PackedTable = Omit<CodeTable, 'source'> & About;

/** Nothing when the bytes are of another format, or cut short. */
export function unpack(packed: Buffer): PackedTable | undefined {
  const start = Math.max(0, packed.indexOf('\n'));
  const header = parseHeader(packed.toString('utf8', 0, start));
  if (header?.ends.at(-1) !== packed.length - start) return undefined;
  const { system, branches, complete, ends } = header;
  const valuesAt = <T>(key: string): T[] => {
    const number = bucketOf(key);
    const bucket = packed.subarray(start + (ends[number - 1] ?? 0), start + (ends[number] ?? 0));
    const opening = Buffer.from(`\n${key}\t`);
    const values: T[] = [];
    for (let at = bucket.indexOf(opening); at >= 0; at = bucket.indexOf(opening, at + 1)) {
      const end = bucket.indexOf('\n', at + 1);
      values.push(JSON.parse(bucket.toString('utf8', at + opening.length, end < 0 ? undefined : end)));
    }
    return values;
  };
  function* concepts(): Generator<Concept> {
    for (const [number, end] of ends.entries()) {
      const bucket = packed.toString('utf8', start + (ends[number - 1] ?? 0), start + end);
      const lines = bucket.split('\n').filter((line) => line.startsWith('"'));
      for (const [key, alike] of groupBy(lines, (line) => line.slice(0, line.indexOf('\t')))) {
        const entries = alike.map((line): StoredEntry => JSON.parse(line.slice(key.length)));
        yield* [conceptOf(JSON.parse(key), entries) ?? []].flat();
      }
    }
  }
  return {
    system,
    concepts,
    branches,
    complete,
    find: (code) => conceptOf(code, valuesAt(keyOfCode(code))),
    codesNamed: (key) => valuesAt(keyOfName(key)),
  };
}
