import type { Entry } from './entry.js';
import { Refusal } from './evaluation.js';

/** The first digits of a UUID are random, so they serve as its hash. A Map would take longer to hash the whole text. */
function hashOf(uuid: string): number {
  let hash = 0;
  for (let at = 0; at < 5; at++) hash = hash * 37 + uuid.charCodeAt(at);
  return hash;
}

export function refuseSharedIds(entries: readonly Entry[]): void {
  const table = new Array<Entry | undefined>(entries.length * 3);
  for (const entry of entries) {
    let slot = hashOf(entry.uuid) % table.length;
    for (let other = table[slot]; other; other = table[slot]) {
      if (other.uuid === entry.uuid) throw refusal(entry, other);
      slot = (slot + 1) % table.length;
    }
    table[slot] = entry;
  }
}

function refusal({ source }: Entry, other: Entry): Refusal {
  const message = `This resource has the same id as ${other.source.name}, so one would overwrite the other.`;
  const fix = source.type === 'Patient' ? 'Check that the two people have different identifiers.' : undefined;
  return new Refusal({ code: 'duplicate-id', message, fix }, { resource: source.name });
}
