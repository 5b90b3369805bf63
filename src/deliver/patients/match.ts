import { sole } from '../../collections.js';
import { deriveUuid } from '../../fhir/identifiers.js';
import { error } from '../../finding.js';
import { ownScheme } from '../../targets/national/countries.js';
import { listSome } from '../../wording.js';
import type { Attempt } from '../reconcile/attempt.js';
import { chartOf } from '../reconcile/orphans.js';
import { isWithdrawn } from '../reconcile/stamp.js';
import {
  addressOf,
  type ExactResource,
  type Identifier,
  identifiersOf,
  isFrom,
  parseResource,
  textsAt,
} from '../resource.js';
import { NEW_PATIENT, type PatientCase, type SubmittedResource, Undeliverable } from '../submission.js';
import {
  areRivals,
  compareByDetails,
  compareSiblings,
  contradicts,
  isMasked,
  isStranger,
  motherIdOf,
  nationalIdOf,
  type Person,
  personIn,
} from './person.js';

export type PatientItem = SubmittedResource & { patient: PatientCase };

export const isPatient = (item: SubmittedResource): item is PatientItem => item.patient !== undefined;

/** How one kind of server is asked for Patients. */
export interface PatientIndex {
  /** The Patient that was sent under this id of ours, on a server that can say. */
  own?(id: string): Promise<ExactResource | undefined>;
  /** Those who may be the person by name or birth date. More are no harm. */
  namesakes(person: Person): Promise<ExactResource[]>;
  /** The whole of a Patient that a search returned. */
  complete(found: ExactResource, person: Person): Promise<ExactResource>;
  /** For a server that does not keep our ids: the Patients under whom it has this record already. */
  subjectsSoFar?(): Promise<string[]>;
  /** For a server whose replies show too little to see a stranger: the holder of a number, if she is the person. */
  confirm?(holder: ExactResource, person: Person): Promise<ExactResource | undefined>;
}

/** The server's Patient, or else the id for a new one. */
export type Match = { existing: ExactResource; newId?: undefined } | { existing?: undefined; newId: string };

export function hold(
  item: PatientItem,
  why: string,
  candidates: readonly ExactResource[],
  mayBeNew: boolean,
): Undeliverable {
  const { caseId } = item.patient;
  const message = candidates.length === 0 ? `${why}.` : `${why}: ${listSome(candidates.map(addressOf), 10)}.`;
  const otherwise = mayBeNew ? `or --settle ${caseId}=${NEW_PATIENT} for a new Patient` : 'or correct the record';
  const fix = `Run again with --settle ${caseId}=ID for the Patient who is this person, ${otherwise}.`;
  return new Undeliverable('held', [error({ code: 'uncertain-patient', message, fix }, { resource: item.name })]);
}

/** A server may mask the value in what a search returns. */
export function holdsIdentifier(resource: ExactResource, identifier: Identifier): boolean {
  return identifiersOf(resource).some(
    ({ system, value }) => system === identifier.system && (value === identifier.value || isMasked(value)),
  );
}

export const isReplaced = (patient: ExactResource): boolean => textsAt(patient, 'link.type').includes('replaced-by');

/** Finds the Patients of one record, and holds it at the first doubt. No two of them are ever one. */
export class PatientFinder {
  readonly #taken = new Set<string>();

  constructor(
    private readonly attempt: Attempt,
    private readonly registry: PatientIndex,
  ) {}

  /** Notes a Patient that was created for this record. */
  claim(address: string): void {
    this.#taken.add(address);
  }

  /** `answer` is what an earlier run found, or what a person said. */
  async find(item: PatientItem, answer: string | undefined): Promise<Match> {
    const match = await this.#find(item, answer);
    const { existing } = match;
    if (existing && isReplaced(existing))
      throw hold(item, 'The server has replaced this Patient by another', [existing], false);
    if (existing && this.#taken.has(addressOf(existing))) {
      throw hold(item, 'Two people of this record would be one Patient', [existing], false);
    }
    if (existing) this.claim(addressOf(existing));
    return match;
  }

  async #find(item: PatientItem, answer: string | undefined): Promise<Match> {
    const { patient } = item;
    if (answer !== undefined && answer !== NEW_PATIENT) {
      const existing = await this.attempt.view.read(answer);
      if (existing && !isWithdrawn(existing)) return { existing };
      if (!existing && answer !== `Patient/${item.id}`) throw hold(item, `The server has no ${answer}`, [], true);
    }
    const isNew = answer === NEW_PATIENT;
    const isIdentified = patient.primary !== undefined || patient.hasStatedId;
    // The derived id may belong to the very Patient whom a person has ruled out.
    const [{ newId, own, withdrawn }, holders] = await Promise.all([
      this.#underOwnId(item, isNew && !isIdentified ? deriveUuid('settled', patient.caseId) : item.id),
      this.#holders(nationalIdOf(patient) ?? patient.primary),
    ]);
    const identified = byIdentifier(item, own, holders);
    if (identified) return { existing: await this.confirmed(item, identified) };
    if (own && !isNew && !(await this.#fits(patient, own, isIdentified))) {
      throw hold(item, "The record's details are not those of the Patient with its id", [own], !isIdentified);
    }
    const existing = own ?? (await this.#byDetails(item, isNew)) ?? withdrawn;
    return existing ? { existing } : { newId };
  }

  /** Holds the record unless the server's Patient is shown to be its person. */
  async confirmed(item: PatientItem, holder: ExactResource): Promise<ExactResource> {
    const { patient } = item;
    if (!this.registry.confirm) return holder;
    const whole = await this.registry.confirm(holder, patient);
    if (whole && !isMisnamed(patient, personIn(whole))) return whole;
    const lacks =
      patient.names.length === 0 ? ', since the record has no name' : " by the record's name and birth date";
    throw hold(item, `The server does not confirm the holder of this number as this person${lacks}`, [holder], false);
  }

  /** A Patient that was withdrawn comes back only for the same person. Anybody else gets the next id, and none of its past. */
  async #underOwnId(
    item: PatientItem,
    id: string,
  ): Promise<{ newId: string; own?: ExactResource; withdrawn?: ExactResource }> {
    const isStated = item.patient.hasStatedId && id === item.id;
    const [stated, sent] = await Promise.all([
      isStated ? this.attempt.view.read(`Patient/${id}`) : undefined,
      this.registry.own?.(id),
    ]);
    const own = stated ?? sent;
    if (!own || !isWithdrawn(own)) return { newId: id, own };
    if (!isStranger(item.patient, personIn(own))) return { newId: id, withdrawn: own };
    return this.#underOwnId(item, deriveUuid('successor', id));
  }

  /** Without an identifier, a detail may differ only as a correction of a Patient whom no other record has. */
  async #fits(ours: Person, own: ExactResource, isIdentified: boolean): Promise<boolean> {
    const theirs = personIn(own);
    if (isIdentified) return !isMisnamed(ours, theirs);
    if (!contradicts(ours, theirs)) return true;
    const { trail } = this.attempt;
    if (isStranger(ours, theirs) || !isFrom(own, trail)) return false;
    const chart = await chartOf(this.attempt, addressOf(own));
    return chart?.every((resource) => isFrom(resource, trail)) ?? false;
  }

  /** A server that ignores a parameter returns everyone, so each match is verified. */
  async #holders(identifier: Identifier | undefined): Promise<ExactResource[]> {
    if (!identifier) return [];
    const found = await this.attempt.view.find('Patient', 'identifier', identifier);
    return found.filter((patient) => holdsIdentifier(patient, identifier));
  }

  async #byDetails(item: PatientItem, isNew: boolean): Promise<ExactResource | undefined> {
    const { patient } = item;
    const mother = motherIdOf(patient);
    const isFree = (found: ExactResource): boolean =>
      !this.#taken.has(addressOf(found)) && !isReplaced(found) && !isWithdrawn(found);
    const [children, namesakes] = await Promise.all([
      this.#holders(mother),
      patient.isFuzzy && !isNew ? this.registry.namesakes(patient) : [],
    ]);
    const others = namesakes.filter(({ id }) => !children.some((child) => child.id === id));
    const judged = [];
    for (const found of [...children, ...others].filter(isFree)) {
      const candidate = await this.registry.complete(found, patient);
      if (children.includes(found) && wasCreatedFrom(item, candidate, this.attempt)) return candidate;
      const compare = children.includes(found) ? compareSiblings : compareByDetails;
      judged.push({ candidate, verdict: compare(patient, personIn(candidate)) });
    }
    const possible = judged.filter(({ verdict }) => verdict !== 'other');
    if (isNew || possible.length === 0) return undefined;
    const only = sole(possible);
    if (only?.verdict === 'same') return only.candidate;
    const candidates = possible.map(({ candidate }) => candidate);
    const subjects = (await this.registry.subjectsSoFar?.()) ?? [];
    const known = sole(
      candidates.filter((it) => subjects.includes(addressOf(it)) && !contradicts(patient, personIn(it))),
    );
    if (known) return known;
    throw hold(item, 'Nothing shows for certain whether the server knows this person, who may be', candidates, true);
  }
}

function byIdentifier(
  item: PatientItem,
  own: ExactResource | undefined,
  all: readonly ExactResource[],
): ExactResource | undefined {
  const { patient } = item;
  const what = ownScheme(nationalIdOf(patient)?.system)?.name ?? 'identifier';
  const holders = all.every(isReplaced) ? all : all.filter((holder) => !isReplaced(holder));
  const [holder] = holders;
  if (!holder) return undefined;
  if (holders.length > 1) throw hold(item, `Several Patients have this ${what}`, holders, false);
  if (own && patient.hasStatedId && own.id !== holder.id) {
    throw hold(item, `The record's id and its ${what} belong to two Patients`, [own, holder], false);
  }
  if (isMisnamed(patient, personIn(holder))) {
    throw hold(item, `This ${what} belongs to someone whose other details are not the record's`, holders, false);
  }
  return holder;
}

/** Whether an id or an identifier has led to someone else. */
function isMisnamed(ours: Person, theirs: Person): boolean {
  const own = nationalIdOf(ours);
  const holdsOurs = theirs.identifiers.some(({ system, value }) => system === own?.system && value === own.value);
  return isStranger(ours, theirs) || (areRivals(own, nationalIdOf(theirs)) && !holdsOurs);
}

/**
 * Whether an attempt whose reply was lost has created this very baby from this very record. Not every server keeps
 * `meta.source`, but a baby with these details who was not there just before we asked for one is ours.
 */
function wasCreatedFrom(item: PatientItem, candidate: ExactResource, { trail, beforeCreating }: Attempt): boolean {
  const [ours, theirs] = [personIn(parseResource(item.json)), personIn(candidate)];
  const isNew = beforeCreating.get(item.patient.caseId)?.includes(addressOf(candidate)) === false;
  return (
    (isNew || isFrom(candidate, trail)) &&
    ours.birthDate === theirs.birthDate &&
    !contradicts(ours, theirs) &&
    (isNew || String(ours.names) === String(theirs.names))
  );
}
