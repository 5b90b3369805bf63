import { sole } from '../../../../collections.js';
import {
  compareSiblings,
  isMasked,
  motherIdOf,
  nationalIdOf,
  type Person,
  personIn,
} from '../../../../deliver/patients/person.js';
import {
  addressOf,
  type ExactResource,
  formatResource,
  type Identifier,
  identifiersOf,
  isId,
  textsAt,
} from '../../../../deliver/resource.js';
import { isUuid } from '../../../../fhir/identifiers.js';
import { valuesAt } from '../../../../fhir/paths.js';
import { compareNames, type Likeness } from '../../../../input/person-names.js';
import { isObject, textOf, type ValueObject } from '../../../../input/value.js';
import { CREATION_READERS } from '../../../../targets/creation-readers.js';
import { complaintIn } from './connection.js';
import { hold, NEW, settledAs, type Upload } from './settling.js';

const SAME_NAME: readonly Likeness[] = ['equal', 'close'];

function hasDetailsOf(ours: Person, patient: ExactResource, names = SAME_NAME): boolean {
  const theirs = personIn(patient);
  const isNamed = ours.names.some((name) => theirs.names.some((other) => names.includes(compareNames(name, other))));
  return isNamed && ours.birthDate !== undefined && ours.birthDate === theirs.birthDate;
}

/** A server that ignores a parameter returns everyone, so each match is verified. It may mask the number. */
async function holdersOf(
  { system, value }: Identifier,
  { connection }: Upload,
  details = {},
): Promise<ExactResource[]> {
  const found = await connection.search('Patient', { ...details, identifier: `${system}|${value}` });
  return found.filter((patient) =>
    identifiersOf(patient).some((own) => own.system === system && (own.value === value || isMasked(own.value))),
  );
}

/** The search by number alone often gives no birth date and a masked name, so a mistyped number would go unnoticed. */
async function byNumber(
  address: string,
  person: Person,
  number: Identifier,
  upload: Upload,
): Promise<ExactResource | undefined> {
  const [name, birthdate] = [person.names[0], person.birthDate];
  const matches = name && birthdate ? await holdersOf(number, upload, { name, birthdate }) : [];
  const confirmed = sole(matches.filter((patient) => hasDetailsOf(person, patient, [...SAME_NAME, 'similar'])));
  if (confirmed) return confirmed;
  const holders = await holdersOf(number, upload);
  const only = sole(holders);
  if (holders.length === 0 || (only && hasDetailsOf(person, only))) return only;
  return hold(address, "Nothing confirms the record's name and birth date for the holder of its number", holders);
}

async function byMother(
  address: string,
  person: Person,
  mother: Identifier,
  upload: Upload,
): Promise<ExactResource | undefined> {
  const possible: { child: ExactResource; isSame: boolean }[] = [];
  for (const found of await holdersOf(mother, upload)) {
    // A search may leave out the gender and the birth order.
    const child = found.gender ? found : { ...found, ...(await upload.connection.read('Patient', textOf(found.id))) };
    const verdict = compareSiblings(person, personIn(child));
    if (verdict !== 'other') possible.push({ child, isSame: verdict === 'same' });
  }
  if (possible.length === 0 || sole(possible)?.isSame) return possible[0]?.child;
  const children = possible.map(({ child }) => child);
  return hold(address, "Nothing shows for certain whether this baby is one of its mother's children", children, true);
}

async function find(patient: ExactResource, upload: Upload): Promise<ExactResource | undefined> {
  const [address, person, id] = [addressOf(patient), personIn(patient), textOf(patient.id)];
  const [number, mother] = [nationalIdOf(person), motherIdOf(person)];
  const named = await settledAs(address, upload);
  if (named) return named;
  if (number) return byNumber(address, person, number, upload);
  if (!isUuid(id) && isId(id)) {
    const stated = await upload.connection.read('Patient', id);
    if (stated && hasDetailsOf(person, stated)) return stated;
    return hold(address, "The server has nobody with the record's id, name and birth date", stated ? [stated] : []);
  }
  if (!mother) return hold(address, "The record has neither the person's number nor the mother's", []);
  return upload.settled[address] === NEW ? undefined : byMother(address, person, mother, upload);
}

const isGiven = (value: unknown): boolean => !isObject(value) || Object.keys(value).some((key) => key !== 'extension');

async function create(patient: ExactResource, upload: Upload): Promise<string> {
  const { target, title, neededForPatient } = upload.connection.server;
  const lacking = neededForPatient.filter((path) => !valuesAt(patient, path).some(isGiven));
  if (lacking.length > 0)
    throw new Error(
      `The record is held. ${title} does not know this person, and a new Patient needs ${lacking.join(', ')}.`,
    );
  const { id: _id, ...elements } = patient;
  const kept = Object.entries(elements).filter(([key, value]) => {
    const standsAlone = !formatResource({ value }).includes('"reference":"urn:uuid:');
    if (!standsAlone) console.warn(`Patient.${key} refers to a resource that does not exist yet, and is not sent.`);
    return standsAlone;
  });
  const reply = await upload.connection.post('Patient', formatResource(Object.fromEntries(kept)));
  const said = reply.status < 300 ? reply.json : { ...(reply.json as ValueObject), success: false };
  const { created: id, existing: rival } = CREATION_READERS[target]?.(said) ?? {};
  if (id !== undefined && isId(id)) return `Patient/${id}`;
  // Another sender may have registered the person meanwhile. The id in a refusal shows nothing about who that is.
  const existing = await find(patient, upload);
  if (existing) return addressOf(existing);
  const rivals = rival ? [{ resourceType: 'Patient', id: rival }] : [];
  const why = `${title} did not create the Patient ${complaintIn(reply)}`;
  return hold(addressOf(patient), why, rivals);
}

/** The `Patient/id` on the server, where the person is created if the server does not know them. */
export async function placePatient(patient: ExactResource, upload: Upload): Promise<string> {
  const existing = await find(patient, upload);
  if (existing && textsAt(existing, 'link.type').includes('replaced-by'))
    return hold(addressOf(patient), 'The server has replaced this Patient by another', [existing]);
  return existing ? addressOf(existing) : create(patient, upload);
}
