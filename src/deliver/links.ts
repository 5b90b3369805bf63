import { groupBy } from '../collections.js';
import { visitElements } from '../fhir/elements.js';
import { sharedId } from '../fhir/identifiers.js';
import { splitPath } from '../fhir/paths.js';
import type { Finding } from '../finding.js';
import { error } from '../finding.js';
import type { Reading } from '../input/value.js';
import { listSome, quote } from '../wording.js';
import { holdsIdentifier, isReplaced } from './patients/match.js';
import type { Identifier } from './resource.js';
import { addressOf, idIn, withReferences } from './resource.js';
import type { FhirClient } from './server/client.js';
import type { Link, SubmittedResource } from './submission.js';
import { Undeliverable } from './submission.js';

/** The references of a resource whose id derives from the identifier beside them. */
export function linksIn(json: string): Link[] {
  const links: Link[] = [];
  visitElements(JSON.parse(json), (element, typeCode, pathOf) => {
    if (typeCode !== 'Reference') return;
    const { reference = '', identifier: { system = '', value = '' } = {} } = element as {
      reference?: string;
      identifier?: Partial<Identifier>;
    };
    const [type = '', id] = reference.split('/');
    if (id === sharedId(type, system, value))
      links.push({ reference, identifier: { system, value }, path: splitPath(pathOf()).slice(1).join('.') });
  });
  return links;
}

/** Enough for the rows of one patient or visit, which stand near each other. */
const MOST_KEPT = 10_000;

/** Finds what records refer to on one server. What is found is remembered, and what is missing is asked for again. */
export class LinkFinder {
  #found = new Map<string, string>();

  constructor(
    private readonly client: FhirClient,
    private readonly keepsIds: boolean,
  ) {}

  /** The items with their references pointing to where the server has the targets. Holds a record whose target is not there. */
  async resolve(items: readonly SubmittedResource[]): Promise<SubmittedResource[]> {
    const addresses = new Map<string, string>();
    const findings: Finding[] = [];
    const links = items.flatMap(({ name, links = [] }) => links.map((link) => ({ ...link, resource: name })));
    for (const [reference, [link]] of groupBy(links, (it) => it.reference)) {
      const { value: address, problem } = await this.#find(link);
      if (problem) findings.push(error(problem, { resource: link.resource, path: link.path }));
      else if (address !== reference) addresses.set(reference, address);
    }
    if (findings.length > 0) throw new Undeliverable('held', findings);
    const moved = new Map([...addresses].map(([from, to]) => [idIn(from), idIn(to)]));
    return items.map((item) => ({
      ...item,
      json: withReferences(item.json, addresses),
      idParts: item.idParts?.map((part) => moved.get(part) ?? part),
    }));
  }

  async #find({ reference, identifier }: Link): Promise<Reading<string>> {
    const known = this.#found.get(reference);
    if (known !== undefined) return { value: known };
    const [type = '', id = ''] = reference.split('/');
    const own = this.keepsIds ? await this.client.read(type, id) : undefined;
    // A server that ignores a parameter returns everything, so each match is verified.
    const all = own
      ? [own]
      : (await this.client.search(type, { identifier })).filter((it) => holdsIdentifier(it, identifier));
    const targets = all.filter((target) => !isReplaced(target));
    const [target, other] = targets;
    const named = `the identifier ${quote(identifier.value)} in ${identifier.system}`;
    if (other || (!target && all.length > 0)) {
      const message = `${other ? 'Several resources have' : 'The server has replaced the Patient with'} ${named}: ${listSome(all.map(addressOf))}.`;
      return { problem: { code: 'uncertain-target', message, fix: 'Settle that on the server, and run again.' } };
    }
    if (!target) {
      const fix = 'The record goes with a later run, once that is there. Send the source that describes it.';
      return {
        problem: { code: 'target-not-on-server', message: `The server has no ${type} with ${named} yet.`, fix },
      };
    }
    if (this.#found.size >= MOST_KEPT) this.#found = new Map();
    this.#found.set(reference, addressOf(target));
    return { value: addressOf(target) };
  }
}
