import { groupBy } from '../collections.js';
import { visitElements } from '../fhir/elements.js';
import { sharedId } from '../fhir/identifiers.js';
import { splitPath } from '../fhir/paths.js';
import { error } from '../finding.js';
import type { Reading } from '../input/value.js';
import { listSome, quote } from '../wording.js';
import type { Dialect } from './dialects/dialect.js';
import { holdsIdentifier, isReplaced } from './patients/match.js';
import type { Attempt } from './reconcile/attempt.js';
import { isRetracted } from './reconcile/retraction.js';
import { isWithdrawn } from './reconcile/stamp.js';
import type { ExactResource, Identifier } from './resource.js';
import { addressOf, idIn, subjectOf, typeIn, withReferences } from './resource.js';
import type { ServerView } from './server/view.js';
import type { Foresight, Link } from './submission.js';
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

/** Points the items' references to where the server has the targets. Holds a record whose target is not there. */
export async function resolveLinks(attempt: Attempt, dialect: Dialect, foreseen?: Foresight): Promise<void> {
  const { items, view } = attempt;
  const links = items.flatMap(({ name, links = [] }) => links.map((link) => ({ ...link, resource: name })));
  if (links.length === 0) return;
  const distinct = [...groupBy(links, (it) => it.reference).values()].map(([link]) => link);
  const targets = await Promise.all(
    distinct.map(async (link) => ({ link, ...(await linkTarget(link, view, dialect)) })),
  );
  const findings = targets.flatMap(({ link: { reference, resource, path }, problem }) =>
    problem && !foreseen?.has(idIn(reference)) ? error(problem, { resource, path }) : [],
  );
  if (findings.length > 0) throw new Undeliverable('held', findings);
  attempt.targets = new Map(
    targets.map(({ link: { reference }, value: stored }) => {
      const now = { patient: stored && subjectOf(stored), isRetracted: stored !== undefined && isRetracted(stored) };
      const address = stored ? addressOf(stored) : reference;
      return [reference, { address, ...(foreseen?.get(address) ?? foreseen?.get(idIn(reference)) ?? now) }];
    }),
  );
  const addresses = new Map([...attempt.targets].map(([reference, { address }]) => [reference, address]));
  const moved = new Map([...addresses].map(([from, to]) => [idIn(from), idIn(to)]));
  attempt.items = items.map((item) => ({
    ...item,
    json: withReferences(item.json, addresses),
    idParts: item.idParts?.map((part) => moved.get(part) ?? part),
  }));
}

async function linkTarget(
  { reference, identifier }: Link,
  view: ServerView,
  dialect: Dialect,
): Promise<Reading<ExactResource>> {
  const type = typeIn(reference);
  const own = await dialect.copyOf(view, type, idIn(reference));
  // A server that ignores a parameter returns everything, so each match is verified.
  const all =
    own && !isWithdrawn(own)
      ? [own]
      : (await view.find(type, 'identifier', identifier)).filter((it) => holdsIdentifier(it, identifier));
  const [target, other] = all.filter((it) => !isReplaced(it));
  const named = `the identifier ${quote(identifier.value)} in ${identifier.system}`;
  if (other || (!target && all.length > 0)) {
    const message = `${other ? 'Several resources have' : 'The server has replaced the Patient with'} ${named}: ${listSome(all.map(addressOf))}.`;
    return { problem: { code: 'uncertain-target', message, fix: 'Settle that on the server, and run again.' } };
  }
  if (target) return { value: target };
  const fix = 'The record goes with a later run, once that is there. Send the source that describes it.';
  return { problem: { code: 'target-not-on-server', message: `The server has no ${type} with ${named} yet.`, fix } };
}
