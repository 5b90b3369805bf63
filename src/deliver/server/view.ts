import { remember, unique } from '../../collections.js';
import { textOf } from '../../input/value.js';
import { isMasked } from '../patients/person.js';
import type { ExactResource, Identifier } from '../resource.js';
import { identifiersOf, idIn, isId, objectsAt, sourcesOf, subjectOf, typeIn } from '../resource.js';
import type { FhirClient, Search } from './client.js';

/** Longer queries are refused by some servers and proxies. */
const LONGEST_QUERY = 4000;

export type LookupParameter = keyof typeof MATCHED_BY;
type Wanted = string | Identifier;

const textOfWanted = (wanted: Wanted): string =>
  typeof wanted === 'string' ? wanted : `${wanted.system}|${wanted.value}`;

/** For each search that can be asked for many values at once, the values that find a resource. */
const MATCHED_BY = {
  _id: ({ id }) => [textOf(id)],
  _source: sourcesOf,
  _tag: (resource) => objectsAt(resource, 'meta.tag').map(({ system, code }) => `${textOf(system)}|${textOf(code)}`),
  identifier: (resource) => identifiersOf(resource).map(textOfWanted),
  birthdate: ({ birthDate }) => [4, 7, 10].map((length) => textOf(birthDate).slice(0, length)),
} satisfies Record<string, (resource: ExactResource) => string[]>;

/** The lookups that can go as one search. */
interface LookupKind {
  type: string;
  parameter: LookupParameter;
  /** A search that finds all that the caller cares for, for a server that takes no list in this parameter. */
  instead?: Search;
}

interface Lookup {
  wanted: Wanted;
  answer(found: Promise<ExactResource[]>): void;
}

/**
 * What one batch has seen of the server. Lookups of one kind that are asked for at the same time go as one search, and
 * none is made twice. Every write is guarded by the version that was seen, so an answer that has aged does no harm.
 */
export class ServerView {
  /** By kind and value. */
  readonly #answers = new Map<string, Map<string, Promise<ExactResource[]>>>();
  readonly #waiting = new Map<string, Lookup[]>();

  constructor(
    readonly client: FhirClient,
    /** The searches that the server has refused in this run. Without it, no search is given a list of values. */
    private readonly refused?: Set<string>,
  ) {}

  async read(address: string): Promise<ExactResource | undefined> {
    return isId(idIn(address)) ? (await this.find(typeIn(address), '_id', idIn(address)))[0] : undefined;
  }

  /** The matches. A server may ignore a parameter or mask a value, so the caller verifies them. */
  find(type: string, parameter: LookupParameter, wanted: Wanted, instead?: Search): Promise<ExactResource[]> {
    const kind = { type, parameter, instead };
    const name = `${type} ${parameter} ${instead ? JSON.stringify(instead) : ''}`;
    return remember(
      remember(this.#answers, name, () => new Map()),
      textOfWanted(wanted),
      () => {
        if (!this.refused) return this.#findOne(kind, wanted);
        const waiting = remember(this.#waiting, name, (): Lookup[] => {
          setImmediate(() => {
            this.#waiting.delete(name);
            for (const lookups of inQueries(waiting)) this.#findMany(kind, lookups);
          });
          return [];
        });
        return new Promise((answer) => waiting.push({ wanted, answer }));
      },
    );
  }

  /** A patient's resources of one type. Nothing when the server will not say. */
  async about(type: string, patient: string): Promise<ExactResource[] | undefined> {
    const found = await this.client.searchIfAble(type, this.client.conventions.patientSearch(type, patient));
    return found?.filter((resource) => subjectOf(resource) === patient);
  }

  /** Takes in what was just written, for the records that follow. */
  note(resource: ExactResource, before: ExactResource | undefined): void {
    for (const [name, answers] of this.#answers) {
      const [type, parameter] = name.split(' ') as [string, LookupParameter];
      if (type !== resource.resourceType) continue;
      const values = MATCHED_BY[parameter](resource);
      for (const value of unique([...values, ...(before ? MATCHED_BY[parameter](before) : [])])) {
        const now = values.includes(value) ? [resource] : [];
        const updated = answers.get(value)?.then((found) => [...found.filter(({ id }) => id !== resource.id), ...now]);
        // A failure is the concern of whoever asks again.
        updated?.catch(() => {});
        if (updated) answers.set(value, updated);
      }
    }
  }

  forget(): void {
    this.#answers.clear();
  }

  #findMany(kind: LookupKind, lookups: readonly Lookup[]): void {
    const values = lookups.map(({ wanted }) => wanted);
    const all = values.length > 1 ? this.#searchForAll(kind, values) : Promise.resolve(undefined);
    const sorted = all.then((found) => found && sortMatches(kind.parameter, values, found));
    for (const { wanted, answer } of lookups)
      answer(sorted.then((matches) => matches?.get(textOfWanted(wanted)) ?? this.#findOne(kind, wanted)));
  }

  async #searchForAll(
    { type, parameter, instead }: LookupKind,
    values: Wanted[],
  ): Promise<ExactResource[] | undefined> {
    const tryOnce = async (name: string, search: Search, isBounded: boolean): Promise<ExactResource[] | undefined> => {
      const found = this.refused?.has(name) ? undefined : await this.client.searchIfAble(type, search, { isBounded });
      if (!found) this.refused?.add(name);
      return found;
    };
    const listed = await tryOnce(`${type} ${parameter}`, { [parameter]: values }, false);
    return listed ?? (instead && tryOnce(`${type} ${JSON.stringify(instead)}`, instead, true));
  }

  async #findOne({ type, parameter }: LookupKind, wanted: Wanted): Promise<ExactResource[]> {
    if (parameter !== '_id') return this.client.search(type, { [parameter]: wanted });
    const resource = await this.client.read(type, textOfWanted(wanted));
    return resource ? [resource] : [];
  }
}

function inQueries(lookups: readonly Lookup[]): Lookup[][] {
  const queries: Lookup[][] = [];
  let length = LONGEST_QUERY;
  for (const lookup of lookups) {
    const more = encodeURIComponent(textOfWanted(lookup.wanted).toWellFormed()).length + 1;
    length += more;
    if (length > LONGEST_QUERY) {
      queries.push([]);
      length = more;
    }
    queries.at(-1)?.push(lookup);
  }
  return queries;
}

/** The matches of each value. Nothing when masked identifiers hide which value found what. */
function sortMatches(
  parameter: LookupParameter,
  values: readonly Wanted[],
  found: readonly ExactResource[],
): Map<string, ExactResource[]> | undefined {
  const matches = new Map(values.map((wanted): [string, ExactResource[]] => [textOfWanted(wanted), []]));
  for (const resource of found) {
    const own = MATCHED_BY[parameter](resource);
    if (parameter === 'identifier' && own.some(isMasked)) return undefined;
    // Somebody of whom only the year is known may be born on any day in it.
    const year = parameter === 'birthdate' ? textOf(resource.birthDate) : '';
    const within = year !== '' && year.length < 10 ? [...matches.keys()].filter((day) => day.startsWith(year)) : [];
    for (const value of unique([...own, ...within])) matches.get(value)?.push(resource);
  }
  return matches;
}
