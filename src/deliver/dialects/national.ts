import { subjectElement } from '../../fhir/resource-types.js';
import { info } from '../../finding.js';
import type { AssigningServer } from '../../targets/target.js';
import { isPatient } from '../patients/match.js';
import type { Attempt, Placement } from '../reconcile/attempt.js';
import type { ExactResource } from '../resource.js';
import { addressOf, idIn, parseResource, withReferences } from '../resource.js';
import type { ServerConventions } from '../server/client.js';
import { transact } from '../server/transaction.js';
import type { SubmittedResource } from '../submission.js';
import type { Dialect, Whereabouts } from './dialect.js';
import { settlePatients } from './patient-index.js';
import { StoredResources } from './stored-resources.js';

export function conventionsOf({ mediaType, token }: AssigningServer): ServerConventions {
  return {
    mediaType,
    token,
    patientSearch: (type, patient) => ({ [subjectElement(type)?.key ?? 'patient']: idIn(patient) }),
  };
}

/** A national server that gives the ids itself, whose Patients exist before any Bundle, and whose searches are few. */
export class NationalDialect implements Dialect {
  readonly takesLists = false;
  readonly keepsStamps = false;
  readonly send = transact;

  constructor(private readonly server: AssigningServer) {}

  async copyOf(): Promise<undefined> {}

  async locate(attempt: Attempt): Promise<Whereabouts> {
    const patients = await settlePatients(attempt, this.server);
    const addresses = new Map(
      patients.flatMap(({ item, address = item.fullUrl }) => [
        [item.fullUrl, address],
        [`Patient/${item.id}`, address],
      ]),
    );
    const stored = new StoredResources(attempt.view, this.server.ownSystemPrefix);
    const placements = [...patients];
    const isUnsure = attempt.isInDoubt || (attempt.items.length === 0 && Object.keys(attempt.ids).length === 0);
    const found = isUnsure ? await stored.from(attempt, [...addresses.values()]) : [];
    for (const item of attempt.items.filter((it) => !isPatient(it) && !it.patches))
      placements.push(await this.#place(attempt, item, parseResource(withReferences(item.json, addresses)), stored));
    return { placements, found };
  }

  async #place(
    attempt: Attempt,
    item: SubmittedResource,
    ours: ExactResource,
    copies: StoredResources,
  ): Promise<Placement> {
    const at = (stored: ExactResource | undefined, use: Placement['use']): Placement => ({
      item,
      use,
      stored,
      address: stored && addressOf(stored),
      isNew: !stored,
    });
    const logged = attempt.ids[item.id];
    const isEpisode = item.type === 'EpisodeOfCare';
    const isRegistered = this.server.registeredTypes.includes(item.type);
    const use = item.merges || isEpisode ? 'merge' : 'replace';
    const referring: Placement = logged ? { item, use: 'refer', address: logged } : at(undefined, use);

    if (item.sharedBy) {
      const stored = await copies.withIdentifier(item.type, item.sharedBy);
      if (stored) return at(stored, isRegistered ? 'refer' : use);
      return logged && use === 'replace' && !isRegistered ? { item, use, address: logged } : referring;
    }
    if (use === 'replace' && !isRegistered) {
      if (logged) return { item, use, address: logged };
      return at(attempt.isInDoubt ? await copies.copyOf(ours) : undefined, use);
    }
    const shared = (await copies.shared(ours)) ?? (attempt.isInDoubt ? await copies.copyOf(ours) : undefined);
    if (shared) return at(shared, isRegistered ? 'refer' : 'merge');
    if (!isEpisode) return referring;

    const joined = await copies.episodeAt(logged, ours);
    if (joined) return at(joined, 'refer');
    const active = ours.status === 'active' ? await copies.activeEpisode(ours) : undefined;
    if (!active) return at(undefined, use);
    const message = `The patient's active ${addressOf(active)} is used, since ${this.server.title} allows no second one of its type.`;
    const fix = 'If that episode is over, close it on the server before its successor is sent.';
    attempt.findings.push(info({ code: 'episode-reused', message, fix }, { resource: item.name }));
    return at(active, 'refer');
  }
}
