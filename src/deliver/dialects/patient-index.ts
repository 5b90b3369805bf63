import { valuesAt } from '../../fhir/paths.js';
import { error, warning } from '../../finding.js';
import type { ValueObject } from '../../input/value.js';
import { isObject, type Value } from '../../input/value.js';
import type { AssigningServer } from '../../targets/target.js';
import { ServiceFailure } from '../failure.js';
import { hold, isPatient, PatientFinder, type PatientIndex, type PatientItem } from '../patients/match.js';
import {
  contradicts,
  isNamesake,
  motherIdOf,
  nationalIdOf,
  personIn,
  possibleTitles,
  spellingsOf,
} from '../patients/person.js';
import type { Attempt, Placement } from '../reconcile/attempt.js';
import { saysAbsent } from '../reconcile/merge.js';
import type { ExactResource } from '../resource.js';
import { addressOf, formatResource, idIn, isId, parseResource, subjectOf, withReferences } from '../resource.js';
import type { Search } from '../server/client.js';
import { objectionsIn } from '../server/objections.js';
import { idKeyOf, NEW_PATIENT, Undeliverable } from '../submission.js';
import type { StoredResources } from './stored-resources.js';

/** A search by number shows little of a Patient, and a read often no more. Only a search by her details gives all. */
function registryOf(attempt: Attempt, copies: StoredResources): PatientIndex {
  const { client } = attempt.view;
  const among = async ({ id }: ExactResource, search: Search): Promise<ExactResource | undefined> =>
    (await client.searchIfAble('Patient', search))?.find((found) => found.id === id);
  return {
    subjectsSoFar: async () => (await copies.anchorsOf(attempt)).flatMap((anchor) => subjectOf(anchor) ?? []),
    async complete(found, { names: [name], birthDate, gender }) {
      const isBornApart = found.birthDate !== undefined && found.birthDate !== birthDate;
      if (found.gender || isBornApart) return found;
      const whole =
        name && birthDate && gender ? await among(found, { name, birthdate: birthDate, gender }) : undefined;
      return whole ?? { ...(await client.read('Patient', idIn(addressOf(found)))), ...found };
    },
    async confirm(holder, person) {
      const {
        names: [name],
        birthDate,
      } = person;
      const identifier = nationalIdOf(person);
      if (!identifier || isNamesake(person, personIn(holder))) return holder;
      if (name === undefined) return birthDate !== undefined && holder.birthDate === birthDate ? holder : undefined;
      const named = (start: string): Promise<ExactResource | undefined> =>
        among(holder, { name: start, ...(birthDate && { birthdate: birthDate }), identifier });
      // The server searches the name as it is written, and either side may have a title before it.
      for (const spelling of spellingsOf(name)) {
        const whole = await named(spelling);
        if (whole) return whole;
      }
      for (const title of birthDate ? possibleTitles(holder) : []) {
        const whole = await named(title);
        if (whole) return isNamesake(person, personIn(whole)) ? whole : undefined;
      }
      return undefined;
    },
    async namesakes(person) {
      const {
        names: [name],
        birthDate,
        gender,
      } = person;
      // The index knows people by their number, and is searched by details only with all three.
      if (nationalIdOf(person) || motherIdOf(person) || !name || !birthDate || !gender) return [];
      const found: ExactResource[] = [];
      for (const spelling of spellingsOf(name))
        found.push(...(await client.search('Patient', { name: spelling, birthdate: birthDate, gender })));
      return [...new Map(found.map((it) => [it.id, it])).values()];
    },
  };
}

/** Finds or creates each Patient, mother before baby. None is ever updated. */
export async function settlePatients(
  attempt: Attempt,
  server: AssigningServer,
  copies: StoredResources,
): Promise<Placement[]> {
  const { items, ids } = attempt;
  const finder = new PatientFinder(attempt, registryOf(attempt, copies));
  const addresses = new Map<string, string>();
  const placements: Placement[] = [];
  const isBaby = ({ patient }: PatientItem): number => Number(motherIdOf(patient) !== undefined);
  for (const item of items.filter(isPatient).sort((a, b) => isBaby(a) - isBaby(b))) {
    // An answer of "new" is good for one Patient, and the attempt that was cut short may have created it.
    if (attempt.wasCutShort && ids[idKeyOf(item)] === NEW_PATIENT) delete ids[idKeyOf(item)];
    const { existing } = await finder.find(item, ids[idKeyOf(item)]);
    const address = existing ? addressOf(existing) : await create(attempt, server, item, addresses, finder);
    placements.push({ item, use: 'refer', address });
    if (address === undefined) continue;
    finder.claim(address);
    ids[idKeyOf(item)] = address;
    addresses.set(item.fullUrl, address).set(`Patient/${item.id}`, address);
  }
  return placements;
}

/** Gives the new Patient's address, which a dry run does not have. */
async function create(
  attempt: Attempt,
  server: AssigningServer,
  item: PatientItem,
  known: Map<string, string>,
  finder: PatientFinder,
): Promise<string | undefined> {
  const { view, ids, guard, changes } = attempt;
  const { client } = view;
  if (!nationalIdOf(item.patient) && !motherIdOf(item.patient)) {
    const { name } = server.scheme;
    const why = `${server.title} does not know this person, and takes no new Patient without a ${name} or a mother's ${name}`;
    throw hold(item, why, [], false);
  }
  rejectIncomplete(item, server);
  const body = standingAlone(attempt, item, known);
  if (!guard) return void changes.created.push(`Patient/${item.id}`);
  const mother = motherIdOf(item.patient);
  const children = mother ? await view.find('Patient', 'identifier', mother) : [];
  attempt.beforeCreating.set(idKeyOf(item), children.map(addressOf));
  const reply = await client.write('Patient', body, { guard });
  view.forget();
  const { created: id, existing: heldId = '' } = server.readCreation(
    reply.status >= 400 ? { ...(reply.json as ValueObject), success: false } : reply.json,
  );
  if (id !== undefined) {
    if (isId(id)) {
      changes.created.push(`Patient/${id}`);
      return `Patient/${id}`;
    }
    const message = 'The server did not say which id it gave the new Patient.';
    throw new ServiceFailure({ code: 'unexpected-reply', message }, 'unsettled');
  }
  attempt.beforeCreating.delete(idKeyOf(item));
  // Another sender may have registered the person in the meantime.
  const { existing } = await finder.find(item, ids[idKeyOf(item)]);
  if (existing) return addressOf(existing);
  // The refusal may name a Patient whom no search finds yet.
  const named =
    ids[idKeyOf(item)] === NEW_PATIENT || Object.values(ids).includes(`Patient/${heldId}`)
      ? undefined
      : await view.read(`Patient/${heldId}`);
  if (named && contradicts(item.patient, personIn(named)))
    throw hold(item, `${server.title} takes this person for someone with other details`, [named], false);
  if (named) return addressOf(await finder.confirmed(item, named));
  throw new Undeliverable('rejected', objectionsIn(reply, [item], client.secrets));
}

function rejectIncomplete({ json, name }: PatientItem, { title, neededForPatient }: AssigningServer): void {
  const patient = parseResource(json);
  const isGiven = (value: Value): boolean => !isObject(value) || Object.keys(value).length > 1 || !saysAbsent(value);
  const findings = neededForPatient
    .filter((path) => !(valuesAt(patient, path) as Value[]).some(isGiven))
    .map((path) => {
      const message = `${title} does not know this person, and a new Patient needs ${path}.`;
      const fix = `Complete the record, or register the person with ${title} first.`;
      return error({ code: 'incomplete-patient', message, fix }, { resource: name, path });
    });
  if (findings.length > 0) throw new Undeliverable('held', findings);
}

/** A Patient is created before the Bundle, so it cannot refer to anything in it. */
function standingAlone({ findings }: Attempt, item: PatientItem, known: Map<string, string>): string {
  const { id: _, ...patient } = parseResource(withReferences(item.json, known));
  const kept = Object.entries(patient).filter(([path, value]) => {
    if (!formatResource({ value }).includes('"reference":"urn:uuid:')) return true;
    const message = 'This refers to a resource that does not exist yet, so the Patient is created without it.';
    findings.push(warning({ code: 'value-not-sent', message }, { resource: item.name, path }));
    return false;
  });
  return formatResource(Object.fromEntries(kept));
}
