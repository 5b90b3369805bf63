/** What the server holds already of the resources that records share. */
import { sole } from '../../../../collections.js';
import {
  addressOf,
  type ExactResource,
  hasIdentifier,
  type Identifier,
  identifiersOf,
  objectsAt,
  textAt,
  textsAt,
} from '../../../../deliver/resource.js';
import { sharedId } from '../../../../fhir/identifiers.js';
import { isList, isObject, textOf, type Value } from '../../../../input/value.js';
import { DAY_IN_MS } from '../../../../input/zones.js';
import type { CareProgramme } from '../../../../targets/target.js';
import { quote } from '../../../../wording.js';
import { hold, settledAs, type Upload } from './settling.js';

async function holderOf(address: string, identifier: Identifier, upload: Upload): Promise<ExactResource | undefined> {
  const [type = ''] = address.split('/');
  const found = await upload.connection.search(type, { identifier: `${identifier.system}|${identifier.value}` });
  const holders = found.filter((resource) => hasIdentifier(resource, identifier));
  if (holders.length > 1) hold(address, `Several resources have the identifier ${quote(identifier.value)}`, holders);
  return holders[0];
}

/** A form that gives nothing to tell pregnancies apart gives each the same identifier. */
function isEarlierEpisode(theirs: ExactResource, ours: ExactResource, programme?: CareProgramme): boolean {
  const startOf = (episode: ExactResource): number => Date.parse(textAt(episode, 'period.start') ?? '');
  const isOver = ours.status === 'active' && theirs.status !== 'active';
  return isOver || (programme !== undefined && startOf(ours) - startOf(theirs) > programme.days * DAY_IN_MS);
}

/** The server allows one active episode of a type. Another may be of an earlier pregnancy, so it is never joined unasked. */
async function episodeOf(
  ours: ExactResource,
  own: Identifier | undefined,
  upload: Upload,
): Promise<ExactResource | undefined> {
  const patient = textAt(ours, 'patient.reference') ?? '';
  const found = await upload.connection.search('EpisodeOfCare', { patient: patient.replace('Patient/', '') });
  const episodes = found.filter((episode) => textAt(episode, 'patient.reference') === patient);
  const same = own && episodes.find((episode) => hasIdentifier(episode, own));
  const types = textsAt(ours, 'type.coding.code');
  const programme = upload.connection.server.programmes.find(({ code }) => types.includes(code));
  if (same && isEarlierEpisode(same, ours, programme))
    hold(addressOf(ours), "The episode with this identifier is over, or began too long before the record's", [same]);
  const rivals = episodes.filter(
    (episode) => episode.status === 'active' && textsAt(episode, 'type.coding.code').some((it) => types.includes(it)),
  );
  if (same || ours.status !== 'active' || rivals.length === 0) return same;
  return hold(
    addressOf(ours),
    'The patient has another active episode of this type, which must be closed or joined',
    rivals,
  );
}

/** Nothing for a resource that is new, or that is the record's alone. Its Patients must be in place. */
export async function counterpartOf(ours: ExactResource, upload: Upload): Promise<ExactResource | undefined> {
  const { registeredTypes, mergedTypes, ownSystemPrefix } = upload.connection.server;
  const [type, address, identifiers] = [textOf(ours.resourceType), addressOf(ours), identifiersOf(ours)];
  const shared = identifiers.find(({ system, value }) => sharedId(type, system, value) === ours.id);
  const identifier =
    shared ?? identifiers.find(({ system }) => system.startsWith(ownSystemPrefix)) ?? sole(identifiers);
  const named = await settledAs(address, upload);
  if (named) return named;
  if (type === 'EpisodeOfCare') return episodeOf(ours, identifier, upload);
  const isShared = shared !== undefined || [...registeredTypes, ...mergedTypes].includes(type);
  return isShared && identifier ? holderOf(address, identifier, upload) : undefined;
}

/** The references whose id derives from the identifier beside them: `Type/id` → that identifier. */
export function linksIn(value: Value): [address: string, identifier: Identifier][] {
  if (isList(value)) return value.flatMap(linksIn);
  if (!isObject(value)) return [];
  const [type = '', id] = textOf(value.reference).split('/');
  const [identifier] = identifiersOf({ identifier: objectsAt(value, 'identifier') });
  if (identifier && id === sharedId(type, identifier.system, identifier.value)) return [[`${type}/${id}`, identifier]];
  return Object.values(value).flatMap(linksIn);
}

/** Where the server has what another record has described. */
export async function targetOf(address: string, identifier: Identifier, upload: Upload): Promise<string> {
  const named = await settledAs(address, upload);
  if (!named && address.startsWith('Patient/'))
    hold(address, 'The record names its patient by an identifier alone, which confirms nobody', []);
  const target = named ?? (await holderOf(address, identifier, upload));
  return addressOf(
    target ?? hold(address, `The server has nothing with the identifier ${quote(identifier.value)} yet`, []),
  );
}
