import type { Entry } from '../convert/converter.js';
import { isUuid, readIdentifier, sharedId } from '../fhir/identifiers.js';
import { readDate } from '../input/dates.js';
import { listOf, textOf } from '../input/value.js';
import { IMPLIED_SCHEME } from '../targets/national/countries.js';
import type { ProgramResource } from '../template/program.js';
import { operandAt } from '../template/trace.js';
import { linksIn } from './links.js';
import { motherIdOf, nationalIdOf, type Person, personIn } from './patients/person.js';
import type { IdCall, ReadRecord } from './reading.js';
import { mayBeOrphaned } from './reconcile/orphans.js';
import { identifiersOf, idIn, parseResource, textAt, withReferences } from './resource.js';
import type { Claims } from './schedule.js';
import type { Submission, Trail } from './submission.js';
import { caseIdOf, digest, type PatientCase, type SubmittedResource } from './submission.js';

const GENDERS = ['male', 'female', 'other'];

/** What has been sent is known by this. */
export const contentHash = ({ entries = [], unfilled }: Pick<ReadRecord, 'entries' | 'unfilled'>): string =>
  digest(entries.map(({ uuid, json, patches = '' }) => patches + (unfilled?.get(uuid)?.json ?? json)));

/** The hash of a record that gives nothing. */
export const VOID = 'void';

/** `scope` names the server, the template and the record. */
export function packItems(
  entries: readonly Entry[],
  { calls, unfilled }: Pick<ReadRecord, 'calls' | 'unfilled'>,
  scope: string[],
  isOwn: (source: ProgramResource) => boolean,
): SubmittedResource[] {
  const inRecord = new Map(
    entries
      .filter(({ source, id }) => calls.has(`${source.type}/${id}`))
      .map(({ source, id, fullUrl }) => [`${source.type}/${id}`, fullUrl]),
  );
  return entries.map((entry) => {
    const { source, id, fullUrl, patches } = entry;
    // A shared resource may be in the record itself.
    const json = withReferences(entry.json, inRecord);
    const merges = source.definition.mergeWithExistingData ?? false;
    const call = calls.get(id);
    const links = source.calls.some(({ type }) => type === 'referenceByIdentifier') ? linksIn(json) : [];
    const [value = '', system = ''] = call?.type === 'deriveSharedId' ? call.inputs.map(textOf) : [];
    const item = {
      name: source.name,
      type: source.type,
      id,
      fullUrl,
      json,
      merges,
      patches,
      isOwn: isOwn(source),
      ...(links.length > 0 && { links }),
      ...(value && system && { sharedBy: { system, value } }),
    };
    if (source.type === 'Patient') {
      const own = unfilled?.get(entry.uuid);
      return { ...item, patient: caseOf(entry, call, scope), ownJson: own && withReferences(own.json, inRecord) };
    }
    const idParts = call?.type === 'deriveId' ? listOf(call.inputs[0]).map(textOf) : undefined;
    return idParts && !idParts.includes('') ? { ...item, idParts } : item;
  });
}

function caseOf({ source, id, json }: Entry, call: IdCall | undefined, scope: string[]): PatientCase {
  const isFuzzy = call?.type === 'getPatientIdWithFuzzyLogic';
  const written = personIn(parseResource(json));
  const person = isFuzzy ? withInputs(written, call) : written;
  const primary = person.identifiers.find(({ system, value }) => sharedId('Patient', system, value) === id);
  const operand = operandAt(source, 'id');
  const isGiven = isFuzzy ? textOf(call.inputs[0]) !== '' : operand !== undefined && operand.producer === undefined;
  const caseId = caseIdOf([...scope, source.name, id, JSON.stringify(person)]);
  return { ...person, caseId, primary, isFuzzy, hasStatedId: !primary && (isGiven || !isUuid(id)) };
}

/** The function's inputs fill in what the Patient does not say, such as the constant "female" of a form for mothers. */
function withInputs(person: Person, { inputs, notation }: IdCall): Person {
  const [, own, name, birthDate, gender, mothers] = inputs;
  const given = [
    { system: IMPLIED_SCHEME.system, value: readIdentifier(own, IMPLIED_SCHEME.system).value ?? '' },
    { system: IMPLIED_SCHEME.mother.system, value: readIdentifier(mothers, IMPLIED_SCHEME.system).value ?? '' },
  ].filter(({ system, value }) => value !== '' && !person.identifiers.some((held) => held.system === system));
  return {
    ...person,
    identifiers: [...person.identifiers, ...given],
    names: person.names.length > 0 ? person.names : [textOf(name)].filter(Boolean),
    birthDate: person.birthDate ?? readDate(birthDate, notation?.dateOrder).value,
    gender: person.gender ?? GENDERS.find((code) => code === textOf(gender)),
  };
}

/** Two records that may look up and then write the same resource must not be on their way together. */
export function claimsOf({ items, ids }: Pick<Submission, 'items' | 'ids'>): Claims {
  // A Patient that the record lets go of may be withdrawn.
  const claims: Claims = { alone: Object.values(ids).filter(mayBeOrphaned).map(idIn), shared: [] };
  for (const { id, isOwn, patches, patient, sharedBy, links = [] } of items) {
    if (!isOwn || sharedBy) claims.alone.push(patches ?? id);
    claims.shared.push(...links.map(({ reference }) => idIn(reference)));
    if (!patient) continue;
    const own = nationalIdOf(patient);
    claims.alone.push(...[own, motherIdOf(patient)].flatMap((number) => (number ? `person ${number.value}` : [])));
    // Two people with a national identifier each are never matched by their details, but either may be with one who has none.
    if (patient.isFuzzy) claims[own ? 'shared' : 'alone'].push(`born ${patient.birthDate}`);
  }
  return claims;
}

/** A record that has a visit of its own is found by that. `key` must end a source for that to name the record alone. */
export function trailOf(items: readonly SubmittedResource[], key: string): Trail {
  const own = items.filter(({ isOwn }) => isOwn);
  const visits = own.filter(({ type }) => type === 'Encounter');
  const anchors = (visits.length > 0 ? visits : own).map(({ type, id, json }) => ({
    type,
    id,
    resource: parseResource(json),
  }));
  const source = textAt(anchors[0]?.resource ?? parseResource(items[0]?.json ?? '{}'), 'meta.source');
  return {
    source: source?.endsWith(`/${key}`) ? source : undefined,
    anchors: anchors.map(({ type, id, resource }) => {
      const identifiers = identifiersOf(resource);
      return { type, id, ...(identifiers.length > 0 && { identifiers }) };
    }),
  };
}
