import { remember, unique } from '../../collections.js';
import { textOf } from '../../input/value.js';
import type { ExactResource, Identifier } from '../resource.js';
import { identifiersOf, idIn, isId, objectsAt, subjectOf, textsAt, typeIn } from '../resource.js';
import type { FhirClient } from './client.js';

/** Longer queries are refused by some servers and proxies. */
const LONGEST_QUERY = 2000;

export type LookupParameter = keyof typeof MATCHED_BY;
type Wanted = string | Identifier;

const textOfWanted = (wanted: Wanted): string =>
  typeof wanted === 'string' ? wanted : `${wanted.system}|${wanted.value}`;

/** For each search that can be asked for many values at once, the values that find a resource. */
const MATCHED_BY = {
  _id: ({ id }) => [textOf(id)],
  _source: (resource) => textsAt(resource, 'meta.source').flatMap((source) => [source, source.replace(/#\w*$/, '')]),
  _tag: (resource) => objectsAt(resource, 'meta.tag').map(({ system, code }) => `${textOf(system)}|${textOf(code)}`),
  identifier: (resource) => identifiersOf(resource).map(textOfWanted),
  birthdate: ({ birthDate }) => [4, 7, 10].map((length) => textOf(birthDate).slice(0, length)),
} satisfies Record<string, (resource: ExactResource) => string[]>;

interface Lookup {
  wanted: Wanted;
  answer(found: Promise<ExactResource[]> | ExactResource[]): void;
}

/**
 * What one batch has seen of the server. Lookups of one kind that are asked for at the same time go as one search, and
 * none is made twice. Every write is guarded by the version that was seen, so an answer that has aged does no harm.
 */
export class ServerView {
  readonly #answers = new Map<string, Promise<ExactResource[]>>();
  readonly #waiting = new Map<string, Lookup[]>();

  constructor(
    readonly client: FhirClient,
    /** Whether the server takes a list of values in one search. */
    private readonly takesLists: boolean,
  ) {}

  async read(address: string): Promise<ExactResource | undefined> {
    return isId(idIn(address)) ? (await this.find(typeIn(address), '_id', idIn(address)))[0] : undefined;
  }

  /** The matches. A server may ignore a parameter or mask a value, so the caller verifies them. */
  find(type: string, parameter: LookupParameter, wanted: Wanted): Promise<ExactResource[]> {
    const kind = `${type} ${parameter}`;
    return remember(this.#answers, `${kind} ${textOfWanted(wanted)}`, () => {
      if (!this.takesLists) return this.#findOne(type, parameter, wanted);
      const waiting = remember(this.#waiting, kind, () => {
        setImmediate(() => this.#flush(type, parameter));
        return [];
      });
      return new Promise((answer) => waiting.push({ wanted, answer }));
    });
  }

  /** A patient's resources of one type. Nothing when the server will not say. */
  async about(type: string, patient: string): Promise<ExactResource[] | undefined> {
    const found = await this.client.searchIfAble(type, this.client.conventions.patientSearch(type, patient));
    return found?.filter((resource) => subjectOf(resource) === patient);
  }

  /** Takes in what was just written, for the records that follow. */
  note(resource: ExactResource, before: ExactResource | undefined): void {
    for (const [parameter, valuesOf] of Object.entries(MATCHED_BY)) {
      const values = valuesOf(resource);
      for (const value of unique([...values, ...(before ? valuesOf(before) : [])])) {
        const key = `${textOf(resource.resourceType)} ${parameter} ${value}`;
        const updated = this.#answers
          .get(key)
          ?.then((found) => [
            ...found.filter(({ id }) => id !== resource.id),
            ...(values.includes(value) ? [resource] : []),
          ]);
        // A failure is the concern of whoever asks again.
        updated?.catch(() => {});
        if (updated) this.#answers.set(key, updated);
      }
    }
  }

  forget(): void {
    this.#answers.clear();
  }

  #flush(type: string, parameter: LookupParameter): void {
    const waiting = this.#waiting.get(`${type} ${parameter}`) ?? [];
    this.#waiting.delete(`${type} ${parameter}`);
    let [chunk, length]: [Lookup[], number] = [[], 0];
    for (const lookup of waiting) {
      const more = encodeURIComponent(textOfWanted(lookup.wanted).toWellFormed()).length + 1;
      if (chunk.length > 0 && length + more > LONGEST_QUERY) {
        this.#findMany(type, parameter, chunk);
        [chunk, length] = [[], 0];
      }
      chunk.push(lookup);
      length += more;
    }
    this.#findMany(type, parameter, chunk);
  }

  #findMany(type: string, parameter: LookupParameter, lookups: readonly Lookup[]): void {
    const sorted = lookups.length > 1 ? this.#sortMatches(type, parameter, lookups) : Promise.resolve(undefined);
    for (const { wanted, answer } of lookups)
      answer(sorted.then((matches) => matches?.get(textOfWanted(wanted)) ?? this.#findOne(type, parameter, wanted)));
  }

  /** The matches of each value. Nothing when the server's answer cannot be sorted, so that each must be asked alone. */
  async #sortMatches(
    type: string,
    parameter: LookupParameter,
    lookups: readonly Lookup[],
  ): Promise<Map<string, ExactResource[]> | undefined> {
    const found = await this.client.searchIfAble(type, { [parameter]: lookups.map(({ wanted }) => wanted) });
    const matches = new Map(lookups.map(({ wanted }): [string, ExactResource[]] => [textOfWanted(wanted), []]));
    for (const resource of found ?? []) {
      const lists = unique(MATCHED_BY[parameter](resource)).flatMap((value) =>
        matches.has(value) ? [matches.get(value)] : [],
      );
      if (lists.length === 0) return undefined;
      for (const list of lists) list?.push(resource);
    }
    return found && matches;
  }

  async #findOne(type: string, parameter: LookupParameter, wanted: Wanted): Promise<ExactResource[]> {
    if (parameter !== '_id') return this.client.search(type, { [parameter]: wanted });
    const resource = await this.client.read(type, textOfWanted(wanted));
    return resource ? [resource] : [];
  }
}
