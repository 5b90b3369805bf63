import { error, info } from '../../finding.js';
import type { ValueObject } from '../../input/value.js';
import type { AssigningServer, CareProgramme } from '../../targets/target.js';
import type { Attempt, Placement } from '../reconcile/attempt.js';
import { formerItem } from '../reconcile/leftovers.js';
import { isRetracted } from '../reconcile/retraction.js';
import { WITHDRAWN } from '../reconcile/stamp.js';
import type { ExactResource } from '../resource.js';
import { addressOf, formatResource, objectsAt, parseResource, textAt, textsAt } from '../resource.js';
import type { SubmittedResource } from '../submission.js';
import { Undeliverable } from '../submission.js';
import type { StoredResources } from './stored-resources.js';

/** On a server that allows one active episode of a kind: which one a record joins, and which ones are over. */

const DAY = 86_400_000;
/** A woman's last period is often remembered otherwise at the next visit, but not by more than this. */
const SLACK = 28 * DAY;

const timeOf = (text: string | undefined): number => Date.parse(text ?? '');
const byTime = (a: string, b: string): number => timeOf(a) - timeOf(b);
const typeCodesOf = (episode: ExactResource): string[] => textsAt(episode, 'type.coding.code');
const utc = (time: number): string => `${new Date(time).toISOString().slice(0, 19)}+00:00`;

/** The times of an episode's visits, earliest first. */
function visitTimes(visits: readonly ExactResource[], episode: string): string[] {
  return visits
    .filter((visit) => textsAt(visit, 'episodeOfCare.reference').includes(episode) && !isRetracted(visit))
    .flatMap((visit) => [...textsAt(visit, 'period.start'), ...textsAt(visit, 'period.end')])
    .sort(byTime);
}

/** The episode as it has ended at a time, which is never before its last status began. */
function finished(episode: ExactResource, time: string): ExactResource {
  const history = objectsAt(episode, 'statusHistory');
  const last = history.at(-1);
  const end = [time, textAt(last, 'period.start') ?? time, textAt(episode, 'period.start') ?? time].sort(byTime).at(-1);
  const ended = last ? [{ ...last, period: { ...(last.period as ValueObject), end } }] : [];
  return {
    ...episode,
    status: 'finished',
    statusHistory: [...history.slice(0, -1), ...ended, { status: 'finished', period: { start: end, end } }],
    period: { start: end, ...(episode.period as ValueObject), end },
  };
}

/** Places one episode of a record. */
export class EpisodePlacer {
  readonly #programme: CareProgramme | undefined;
  readonly #visits: string[];
  /** The last period or the delivery, where the episode's id follows one. */
  readonly #anchor: number;
  readonly #endsWithThisRecord: boolean;

  constructor(
    private readonly attempt: Attempt,
    private readonly item: SubmittedResource,
    private readonly ours: ExactResource,
    private readonly copies: StoredResources,
    private readonly server: AssigningServer,
  ) {
    this.#programme = server.programmes.find(({ code }) => typeCodesOf(ours).includes(code));
    const visits = attempt.items.filter(({ type }) => type === 'Encounter').map(({ json }) => parseResource(json));
    const own = visits.filter((visit) => visitTimes([visit], item.fullUrl).length > 0);
    this.#visits = visitTimes(own, item.fullUrl);
    this.#anchor = timeOf(item.idParts?.find((part) => /^\d{4}-\d\d-\d\d/.test(part)));
    const { lastVisit, days = Number.NaN } = this.#programme ?? {};
    const isPastItsEnd = timeOf(this.#visits.at(-1)) > timeOf(textAt(ours, 'period.start')) + (days + 1) * DAY;
    this.#endsWithThisRecord =
      ours.status === 'finished' ||
      isPastItsEnd ||
      own.some((visit) => textsAt(visit, 'identifier.value').includes(lastVisit ?? ''));
  }

  async place(): Promise<Placement> {
    const { attempt, item, ours, copies } = this;
    const all = (await copies.allOf(ours)).filter((episode) => !isRetracted(episode));
    await this.#endPredecessors(all);
    const alike = all.filter((episode) => typeCodesOf(episode).some((code) => typeCodesOf(ours).includes(code)));
    const own = await copies.shared(ours);
    const joined = own ?? all.find((it) => addressOf(it) === attempt.ids[item.id]) ?? (await this.#sameCourse(alike));
    if (joined && !isRetracted(joined)) return this.#join(joined, joined === own);

    // Whichever of two episodes began earlier is over.
    let isOver = this.#endsWithThisRecord;
    for (const rival of alike.filter(({ status }) => status === 'active')) {
      if (timeOf(await this.#startOf(rival)) > this.#start) isOver = true;
      else await this.#close(rival, 'a later one of its kind begins');
    }
    const json = isOver && ours.status !== 'finished' ? formatResource(finished(ours, this.#end)) : undefined;
    // Its identifier allows no second one, so an episode that was retracted is live again.
    if (own) attempt.written[addressOf(own)] = { stamp: WITHDRAWN };
    return { item, use: 'merge', json, address: own && addressOf(own), stored: own, isNew: !own };
  }

  get #start(): number {
    return this.#anchor || timeOf(textAt(this.ours, 'period.start') ?? this.#visits[0]);
  }

  get #end(): string {
    return textAt(this.ours, 'period.end') ?? this.#visits.at(-1) ?? utc(this.#start || 0);
  }

  #join(episode: ExactResource, isOwn: boolean): Placement {
    const { attempt, item, ours, server } = this;
    const address = addressOf(episode);
    if (!isOwn && attempt.ids[item.id] !== address) {
      const message = `The patient's ${address} covers these dates and is used, since ${server.title} allows no second one of its type.`;
      attempt.findings.push(info({ code: 'episode-reused', message }, { resource: item.name }));
    }
    const isEnding = this.#endsWithThisRecord && episode.status === 'active';
    if (isEnding) this.#write(episode, this.#end);
    // Its dates and its status are the whole episode's, and no single record's.
    const leaves = ['status', 'statusHistory', 'period'];
    const json = formatResource(Object.fromEntries(Object.entries(ours).filter(([key]) => !leaves.includes(key))));
    return { item, address, stored: episode, use: isOwn && !isEnding ? 'merge' : 'refer', json, leaves };
  }

  /** The episode of the same pregnancy or illness, which another facility or an earlier record has opened. */
  async #sameCourse(alike: readonly ExactResource[]): Promise<ExactResource | undefined> {
    if (!this.#programme) return alike.find(({ status }) => status === 'active');
    const earliest = this.#anchor ? this.#anchor - SLACK : this.#start - this.#programme.days * DAY;
    const latest = Math.max(this.#start + SLACK, timeOf(this.#visits.at(-1)) || 0);
    for (const episode of alike) {
      const start = timeOf(await this.#startOf(episode));
      if (Number.isNaN(start + earliest) && episode.status === 'active') {
        const message = `The patient has an active ${addressOf(episode)}, and no date shows whether this record belongs to it.`;
        const fix = 'Give it a start on the server, or close it there.';
        throw new Undeliverable('held', [
          error({ code: 'uncertain-episode', message, fix }, { resource: this.item.name }),
        ]);
      }
      const hasEnded = episode.status !== 'active' && !(timeOf(textAt(episode, 'period.end')) >= this.#start);
      if (start >= earliest && start <= latest && !hasEnded) return episode;
    }
    return undefined;
  }

  /** Postnatal care shows that the pregnancy before it has ended. */
  async #endPredecessors(all: readonly ExactResource[]): Promise<void> {
    const before = this.server.programmes.find(({ code }) => code === this.#programme?.follows);
    for (const episode of all.filter(
      (it) => before && it.status === 'active' && typeCodesOf(it).includes(before.code),
    )) {
      if (timeOf(await this.#startOf(episode)) < this.#start - SLACK)
        await this.#close(episode, 'the care that follows it has begun');
    }
  }

  async #timesOf(episode: ExactResource): Promise<string[]> {
    const visits = await this.copies.allOf({ resourceType: 'Encounter', subject: episode.patient });
    return visitTimes(visits, addressOf(episode));
  }

  async #startOf(episode: ExactResource): Promise<string | undefined> {
    return (
      textAt(episode, 'period.start') ??
      textAt(episode, 'statusHistory.period.start') ??
      (await this.#timesOf(episode))[0]
    );
  }

  /** It ends when the next one starts, or with its last visit if it cannot have lasted so long. */
  async #close(episode: ExactResource, why: string): Promise<void> {
    const { days = 0 } = this.server.programmes.find(({ code }) => typeCodesOf(episode).includes(code)) ?? {};
    const [start, last] = [await this.#startOf(episode), (await this.#timesOf(episode)).at(-1)];
    const next = textAt(this.ours, 'period.start') ?? utc(this.#start);
    this.#write(
      { ...episode, period: { start, ...(episode.period as ValueObject) } },
      this.#start <= timeOf(start) + days * DAY ? next : (last ?? start ?? next),
      episode,
    );
    this.attempt.findings.push(
      info(
        { code: 'episode-closed', message: `${addressOf(episode)} is closed, since ${why}.` },
        { resource: this.item.name },
      ),
    );
  }

  #write(episode: ExactResource, end: string, stored = episode): void {
    const address = addressOf(stored);
    if (this.attempt.writes.some((write) => write.address === address)) return;
    this.attempt.writes.push({
      item: formerItem(stored, this.item.name),
      address,
      stored,
      change: 'updated',
      resource: finished(episode, end),
    });
  }
}
