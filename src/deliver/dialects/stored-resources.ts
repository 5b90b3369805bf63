import { remember, sole, unique } from '../../collections.js';
import { isUuid } from '../../fhir/identifiers.js';
import { subjectElement } from '../../fhir/resource-types.js';
import { textOf } from '../../input/value.js';
import type { Attempt } from '../reconcile/attempt.js';
import { covers } from '../reconcile/merge.js';
import {
  addressOf,
  type ExactResource,
  hasIdentifier,
  type Identifier,
  identifiersOf,
  idIn,
  isFrom,
  referencesIn,
  subjectOf,
  textAt,
} from '../resource.js';
import { type Search, UnsupportedSearch } from '../server/client.js';
import type { ServerView } from '../server/view.js';

/** An id that fhirloom derives is a UUID of version 5. */
const isDerived = (value: string): boolean => isUuid(value) && value[14] === '5';

/** What the server already holds of one record. Each search is made once. */
export class StoredResources {
  readonly #searches = new Map<string, Promise<ExactResource[] | UnsupportedSearch>>();
  readonly #taken = new Set<string>();

  constructor(
    private readonly view: ServerView,
    private readonly ownSystemPrefix: string,
  ) {}

  /** The resources by which a record can be found, as far as the server has them. */
  async anchorsOf({ trail }: Attempt): Promise<ExactResource[]> {
    const anchors: ExactResource[] = [];
    for (const { type, id, identifiers = [] } of trail?.anchors ?? []) {
      const identifier = identifiers.find(({ system }) => system.startsWith(this.ownSystemPrefix));
      const anchor = identifier && (await this.withIdentifier(type, identifier));
      if (anchor && (isFrom(anchor, trail) || identifier.value === id)) anchors.push(anchor);
    }
    return anchors;
  }

  /** All that a record has left: under its patients, and under those of its anchors. */
  async from(attempt: Attempt, patients: readonly string[]): Promise<ExactResource[]> {
    const { trail, outline } = attempt;
    const anchors = await this.anchorsOf(attempt);
    const subjects = unique([...patients, ...anchors.flatMap((anchor) => subjectOf(anchor) ?? [])]);
    const found = [...anchors];
    // The server may not keep meta.source. Then a resource is the record's by its visit and its identifier.
    const isOurs = (resource: ExactResource): boolean =>
      isFrom(resource, trail) ||
      (textAt(resource, 'meta.source') === undefined &&
        isDerived(this.#ownIdentifier(resource)?.value ?? '') &&
        anchors.some((anchor) => referencesIn(resource).includes(addressOf(anchor))));
    for (const type of outline.ownTypes.filter(subjectElement)) {
      for (const subject of subjects.filter((it) => it.startsWith('Patient/'))) {
        const list = await this.#search(type, this.view.client.conventions.patientSearch(type, subject));
        if (!(list instanceof UnsupportedSearch)) found.push(...list.filter(isOurs));
      }
    }
    return found;
  }

  /** The copy that an earlier attempt at this record has left. */
  async copyOf(ours: ExactResource): Promise<ExactResource | undefined> {
    const identifier = this.#ownIdentifier(ours);
    const source = textAt(ours, 'meta.source');
    const copy = await this.#first(ours, identifier, (theirs) => {
      const theirSource = textAt(theirs, 'meta.source');
      if (this.#taken.has(addressOf(theirs))) return false;
      if (!identifier) return source !== undefined && theirSource === source && covers(theirs.code, ours.code);
      // Two records may carry one register number, and neither may replace the other.
      const isOfThisRecord = theirSource && source ? theirSource === source : subjectOf(theirs) === subjectOf(ours);
      return isOfThisRecord && hasIdentifier(theirs, identifier);
    });
    if (copy) this.#taken.add(addressOf(copy));
    return copy;
  }

  /** A resource that records share, by its identifier. */
  async shared(ours: ExactResource): Promise<ExactResource | undefined> {
    const identifier = this.#ownIdentifier(ours) ?? sole(identifiersOf(ours));
    const isSame = (theirs: ExactResource): boolean =>
      identifier !== undefined && hasIdentifier(theirs, identifier) && subjectOf(theirs) === subjectOf(ours);
    return identifier && this.#first(ours, identifier, isSame);
  }

  /** The resource that a shared identifier names, whomever it is about. */
  withIdentifier(resourceType: string, identifier: Identifier): Promise<ExactResource | undefined> {
    return this.#first({ resourceType }, identifier, (theirs) => hasIdentifier(theirs, identifier));
  }

  /** All resources of the same type and patient. */
  async allOf(like: ExactResource): Promise<ExactResource[]> {
    const [type, subject] = [textOf(like.resourceType), subjectOf(like)];
    if (!subject?.startsWith('Patient/')) return [];
    const found = await this.#search(type, this.view.client.conventions.patientSearch(type, subject));
    if (found instanceof UnsupportedSearch) throw found;
    return found.filter((theirs) => subjectOf(theirs) === subject);
  }

  #ownIdentifier(resource: ExactResource): Identifier | undefined {
    return identifiersOf(resource).find(({ system }) => system.startsWith(this.ownSystemPrefix));
  }

  /** Not every type can be searched in both ways. Where neither works, "not found" would be a guess, so that throws. */
  async #first(
    ours: ExactResource,
    identifier: Identifier | undefined,
    fits: (theirs: ExactResource) => boolean,
  ): Promise<ExactResource | undefined> {
    const type = textOf(ours.resourceType);
    const [subject, parameter] = [subjectOf(ours), subjectElement(type)?.key];
    const searches: Search[] = [];
    if (subject?.startsWith('Patient/') && parameter) searches.push({ [parameter]: idIn(subject) });
    if (identifier) searches.push({ identifier });
    const refusals: UnsupportedSearch[] = [];
    for (const search of searches) {
      const found = await this.#search(type, search);
      if (found instanceof UnsupportedSearch) refusals.push(found);
      else if (found.some(fits)) return found.find(fits);
    }
    if (refusals[0] && refusals.length === searches.length) throw refusals[0];
    return undefined;
  }

  #search(type: string, search: Search): Promise<ExactResource[] | UnsupportedSearch> {
    return remember(this.#searches, type + JSON.stringify(search), () =>
      this.view.client.search(type, search).catch((thrown: unknown) => {
        if (thrown instanceof UnsupportedSearch) return thrown;
        throw thrown;
      }),
    );
  }
}
