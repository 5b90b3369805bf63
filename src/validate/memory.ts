import { createHash } from 'node:crypto';
import { stringify } from 'lossless-json';
import { groupBy, remember } from '../collections.js';
import type { Entry } from '../convert/converter.js';
import type { Finding } from '../finding.js';
import type { Notation } from '../input/notation.js';
import type { SourceRecord } from '../input/record.js';
import type { Program, ProgramResource } from '../template/program.js';
import { fieldsBehind, operandsWithin } from '../template/trace.js';
import type { EntryVerdict } from './bundle.js';
import type { Variation } from './derived.js';
import type { LayerFinding } from './layers.js';

/** A cache that keeps only what this run or the one before it has used. */
class RecentlyUsed<T> {
  #earlier = new Map<string, T>();
  #current = new Map<string, T>();

  get(key: string, make: () => T): T {
    return remember(this.#current, key, () => this.#earlier.get(key) ?? make());
  }

  nextRun(forgets: boolean): void {
    if (forgets) [this.#earlier, this.#current] = [new Map(), new Map()];
    else if (this.#current.size > 0) [this.#earlier, this.#current] = [this.#current, new Map()];
  }
}

/**
 * What one validation leaves for the next, so that after a small edit only what it touches is tried again. It holds for
 * as long as the project, the target, the packages and the terminology stay the same.
 */
export class ValidationMemory {
  /** By the entry's JSON. */
  readonly entries = new RecentlyUsed<EntryVerdict>();
  /** By the fingerprint that `variationFingerprinter` gives. */
  readonly variations = new RecentlyUsed<{ findings: LayerFinding[]; unchecked: Finding[] }>();

  #settings = '';

  /** It forgets all when `settings` are not those of the last run. */
  nextRun(settings = ''): void {
    for (const cache of [this.entries, this.variations]) cache.nextRun(settings !== this.#settings);
    this.#settings = settings;
  }
}

const digestOf = (parts: readonly string[]): string => createHash('sha256').update(parts.join('\n')).digest('base64');

/** The resources that one refers to, and those whose calls it reads. */
function neededBy(resource: ProgramResource): Set<ProgramResource> {
  const needed = new Set<ProgramResource>();
  for (const { target } of resource.assignments) if (target) needed.add(target);
  for (const { producer } of operandsWithin(resource)) if (producer) needed.add(producer.call.owner);
  return needed;
}

/** The record that is varied, and what it converts to as it is. */
interface UnvariedRecord {
  record: SourceRecord;
  key: string;
  entries: readonly Entry[];
}

/** Gives a variation a text that changes with anything on which its outcome depends. */
export function variationFingerprinter(
  { template }: Program,
  { record, key, entries }: UnvariedRecord,
  notationOf: (field: string) => Notation,
): (variation: Variation) => string {
  const { resources: _, assumptions: __, ...settings } = template;
  const whole = digestOf([JSON.stringify(settings), key]);
  const needs = new Map<ProgramResource, Set<ProgramResource>>();
  const made = groupBy(entries, ({ source }) => source);
  const [own, withNeeds] = [new Map<ProgramResource, string>(), new Map<ProgramResource, string>()];

  const ofItself = (resource: ProgramResource): string =>
    remember(own, resource, () => {
      const fields = [...fieldsBehind(operandsWithin(resource), resource.forEach), resource.repeat ?? []].flat();
      const answers = fields.map((field) => [field, record.get(field), notationOf(field)]);
      const texts = (made.get(resource) ?? []).map(({ json }) => json);
      return digestOf([resource.name, JSON.stringify(resource.definition), stringify(answers) ?? '', ...texts]);
    });

  const ofResource = (resource: ProgramResource): string =>
    remember(withNeeds, resource, () => {
      const needed = new Set([resource]);
      for (const one of needed) for (const other of remember(needs, one, () => neededBy(one))) needed.add(other);
      return digestOf([...needed].map(ofItself));
    });

  return ({ description, changes, affected }) => {
    const resources = [...affected].sort((a, b) => a.index - b.index).map(ofResource);
    return digestOf([whole, description, stringify([...changes]) ?? '', ...resources]);
  };
}
