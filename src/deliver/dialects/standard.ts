import { unique } from '../../collections.js';
import { deriveUuid } from '../../fhir/identifiers.js';
import { subjectElement } from '../../fhir/resource-types.js';
import { textOf } from '../../input/value.js';
import type { DeliveryPolicy } from '../../project/settings/delivery.js';
import { ServiceFailure } from '../failure.js';
import { isPatient, PatientFinder } from '../patients/match.js';
import { nationalIdOf } from '../patients/person.js';
import type { Attempt, Placement } from '../reconcile/attempt.js';
import type { Label } from '../reconcile/label.js';
import { isLabel, LABEL_SYSTEM, labelOf } from '../reconcile/label.js';
import type { ExactResource } from '../resource.js';
import { addressOf, isFrom, objectsAt, subjectOf, textAt } from '../resource.js';
import type { ServerCapabilities } from '../server/capabilities.js';
import type { ServerConventions } from '../server/client.js';
import { type FhirClient, UnsupportedSearch } from '../server/client.js';
import type { EntryResult, TransactionEntry } from '../server/transaction.js';
import { transact } from '../server/transaction.js';
import type { ServerView } from '../server/view.js';
import type { SubmittedResource } from '../submission.js';
import { idKeyOf, NEW_PATIENT } from '../submission.js';
import type { Dialect, Whereabouts } from './dialect.js';

export const STANDARD_CONVENTIONS: ServerConventions = {
  mediaType: 'application/fhir+json',
  token: {},
  pageSize: 1000,
  // A server that ignored a parameter would return all that it has.
  headers: { prefer: 'handling=strict' },
  patientSearch: (_type, patient) => ({ patient }),
};

/** A server that allows no PUT of a new resource may answer 403 or 404, as if the credentials or the address were wrong. */
function withWordOnIds(thrown: unknown): unknown {
  if (!(thrown instanceof ServiceFailure) || thrown.kind !== 'lasting') return thrown;
  const { code, fix } = thrown.finding;
  if (code !== 'not-authorised' && code !== 'unexpected-reply') return thrown;
  const hint = 'If it lets no client choose ids, set delivery.ids to "server" in fhirloom.json.';
  return new ServiceFailure({ ...thrown.finding, fix: `${fix} ${hint}` });
}

/** Any R4 server that takes transactions: of PUTs under our ids, or where it gives the ids, of conditional creates. */
export class StandardDialect implements Dialect {
  readonly takesLists = true;
  readonly keepsStamps = true;

  constructor(
    private readonly capabilities: ServerCapabilities,
    private readonly policy: DeliveryPolicy,
  ) {}

  async copyOf(view: ServerView, type: string, id: string): Promise<ExactResource | undefined> {
    const label = this.#labelOf(type, id);
    if (!label) return view.read(`${type}/${id}`);
    const found = await view.find(type, label.parameter, { system: LABEL_SYSTEM, value: id });
    return found.find((it) =>
      [...objectsAt(it, 'identifier'), ...objectsAt(it, 'meta.tag')].some(
        (own) => isLabel(own) && (own.value ?? own.code) === id,
      ),
    );
  }

  async locate(attempt: Attempt): Promise<Whereabouts> {
    const { items, ids, view } = attempt;
    const [patients, { isKnown, found }] = await Promise.all([this.#placePatients(attempt), this.#survey(attempt)]);
    const patientIds = new Map(patients.map(({ item, id }) => [item.id, id]));
    const others = items.filter((item) => !isPatient(item) && !item.patches);
    const placements = await Promise.all(
      others.map(async (item): Promise<Placement> => {
        // An episode follows its patient, so two records that turn out to be of one person must share it.
        const parts = item.idParts?.map((part) => patientIds.get(part) ?? part);
        const id = parts ? deriveUuid('parts', ...parts) : item.id;
        const use = item.merges ? 'merge' : 'replace';
        const logged = parts ? undefined : ids[item.id];
        if (logged && item.isOwn) return { ...this.#placed(item, id, use), address: logged, isNew: false };
        const copy = isKnown || !item.isOwn ? await this.copyOf(view, item.type, id) : undefined;
        return this.#placed(item, id, use, copy ?? (logged ? await view.read(logged) : undefined));
      }),
    );
    return { placements: [...patients, ...placements], found };
  }

  send(client: FhirClient, entries: readonly TransactionEntry[], guard: () => Promise<void>): Promise<EntryResult[]> {
    const { refusalOf, createsBlindly } = this.capabilities;
    const refusal = entries.map(({ item }) => refusalOf(item.type)).find(Boolean);
    if (refusal) throw new ServiceFailure(refusal);
    const fitted = entries.map((it) => (createsBlindly(it.item.type) ? { ...it, ifNoneExist: undefined } : it));
    const createsByPut = entries.some(({ item, address, replaces }) => address && !replaces && !item.patches);
    return transact(client, fitted, guard).catch((thrown: unknown) => {
      throw createsByPut ? withWordOnIds(thrown) : thrown;
    });
  }

  #labelOf(type: string, id: string): Label | undefined {
    const { ids = this.capabilities.assignsIds(type) ? 'server' : 'client' } = this.policy;
    return ids === 'server' ? labelOf(type, id) : undefined;
  }

  #placed(item: SubmittedResource, id: string, use: Placement['use'], stored?: ExactResource): Placement {
    const label = this.#labelOf(item.type, id);
    const address = stored ? addressOf(stored) : label ? undefined : `${item.type}/${id}`;
    return { item, use, address, stored, label, isNew: !stored };
  }

  /** Each with the id from which the ids of its episodes derive. */
  async #placePatients(attempt: Attempt): Promise<(Placement & { id: string })[]> {
    const { view, ids, items } = attempt;
    const finder = new PatientFinder(attempt, {
      own: (id) => this.copyOf(view, 'Patient', id),
      complete: async (found) => found,
      // By birth date alone where there is one: a server's search by name would miss another spelling.
      async namesakes(person) {
        const {
          names: [name],
          birthDate,
        } = person;
        if (name === undefined) return [];
        // Medplum takes no list of dates. Somebody with a national identifier can only be one of those without.
        const system = nationalIdOf(person)?.system;
        const instead = system === undefined ? undefined : { 'identifier:not': { system, value: '' } };
        return birthDate
          ? view.find('Patient', 'birthdate', birthDate, instead)
          : view.client.search('Patient', { name });
      },
    });
    const placements = [];
    for (const item of items.filter(isPatient)) {
      const { existing, newId } = await finder.find(item, ids[idKeyOf(item)]);
      const id = newId ?? textAt(objectsAt(existing, 'identifier').find(isLabel), 'value') ?? textOf(existing.id);
      // Without mergeWithExistingData, a Patient that somebody else created is only referred to.
      const use = item.merges ? 'merge' : existing && id !== item.id ? 'refer' : 'replace';
      placements.push({ ...this.#placed(item, id, use, existing), id });
    }
    return placements;
  }

  /** Looks for what the log does not know: the whole record when the log is lost, or the work of an attempt that was cut short. */
  async #survey(attempt: Attempt): Promise<{ isKnown: boolean; found: ExactResource[] }> {
    const { view, trail, ids, isInDoubt, outline } = attempt;
    const isLogged =
      Object.keys(attempt.written).length > 0 ||
      Object.values(ids).some((it) => !it.startsWith('Patient/') && it !== NEW_PATIENT);
    if (isLogged && !isInDoubt) return { isKnown: true, found: [] };
    const copies = await Promise.all(trail?.anchors.map(({ type, id }) => this.copyOf(view, type, id)) ?? []);
    const anchors = copies.filter((copy) => copy !== undefined);
    if (anchors.length === 0 && !isInDoubt) return { isKnown: false, found: [] };

    const source = trail?.source;
    if (source === undefined) return { isKnown: true, found: anchors };
    const bySubject = async (type: string): Promise<ExactResource[]> => {
      const subjects = unique(anchors.flatMap((anchor) => subjectOf(anchor) ?? []));
      const lists = subjectElement(type) ? await Promise.all(subjects.map((it) => view.about(type, it))) : [];
      return lists.flatMap((list) => list ?? []);
    };
    const lists = await Promise.all(
      Object.keys(outline.elements)
        .filter((type) => type !== 'Parameters')
        .map((type) =>
          view.find(type, '_source', source).catch((thrown: unknown) => {
            if (thrown instanceof UnsupportedSearch) return bySubject(type);
            throw thrown;
          }),
        ),
    );
    return { isKnown: true, found: [...anchors, ...lists.flat().filter((it) => isFrom(it, trail))] };
  }
}
