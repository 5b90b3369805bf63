import type { Value } from '../../input/value.js';
import { isBaby, type Mapping } from '../../plan/mapping.js';
import { fromField } from '../../template/expression.js';
import type { Draft } from '../draft.js';
import { stemOf } from '../field-draft.js';

/** Lists the statuses of an Encounter or an episode. One that is finished was `ongoing` until its end. */
export function writeStatusHistory(draft: Draft, ongoing: string): void {
  const status = draft.valueAt('status') ?? draft.plan.fixedCodes.status?.code;
  const [start, end] = ['period.start', 'period.end'].map((path) => draft.valueAt(path));
  if (draft.has('statusHistory') || status === undefined || start === undefined) return;
  const guarded = (guard: Value, value: Value, output: string): Value =>
    value && draft.compute('addValueIfNotEmpty', [guard, value], `${draft.stem}_${output}`);
  const isFinished = draft.compute('isOneOf', [status, 'finished'], `${draft.stem}_is_finished`);
  const first = draft.any([guarded(isFinished, ongoing, 'went_on'), status], `${draft.stem}_first_status`);
  draft.offer('statusHistory.0.status', guarded(start, first, 'listed_status'));
  draft.offer('statusHistory.0.period.start', start);
  draft.offer('statusHistory.0.period.end', guarded(start, end, 'listed_end'));
  const closing = guarded(start, guarded(isFinished, end, 'finished_at'), 'closing');
  if (closing === undefined) return;
  draft.offer('statusHistory.1.status', guarded(closing, 'finished', 'last_status'));
  draft.offer('statusHistory.1.period.start', closing);
  draft.offer('statusHistory.1.period.end', closing);
}

/** Several records share an episode, so it starts on a day that all of them give. Otherwise it starts with its first visit. */
export function writeEpisodeStart(
  episode: Draft,
  drafts: readonly Draft[],
  { episodes }: Mapping,
  time?: string,
): string[] {
  const { subject } = episode.plan;
  const { anchor, strategy } = episodes.find((it) => it.subject === subject) ?? {};
  const own = (type: string): Draft[] =>
    drafts.filter(
      ({ plan }) => plan.resourceType === type && plan.subject === subject && plan.repeat === episode.plan.repeat,
    );
  if (episode.valueAt('period.start') !== undefined) return [];
  const born = isBaby(subject) ? own('Patient')[0]?.valueAt('birthDate') : undefined;
  const day =
    anchor === undefined ? born : episode.compute('parseDate', [fromField(anchor)], `${stemOf({ field: anchor })}_day`);
  if (day === undefined && strategy === 'per-patient') return [];
  const shared = day && time ? episode.compute('toUtc', [day, time], `${episode.stem}_day`) : day;
  const visits = own('Encounter').map((encounter) => encounter.valueAt('period.start'));
  episode.offer('period.start', episode.any([shared, ...visits].filter(Boolean), `${episode.stem}_start`));
  const event = anchor === undefined ? born && 'the birth' : `the day in ${anchor}`;
  return [`An EpisodeOfCare starts with ${event ? `${event}, or else ` : ''}its first visit.`];
}
