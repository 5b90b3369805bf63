import { isUuid } from '../fhir/identifiers.js';
import type { Finding } from '../finding.js';
import { error, warning } from '../finding.js';
import { isOlder } from '../input/form-marks.js';
import { count, quote } from '../wording.js';
import type { RecordAbout, RecordState, RunLog } from './log/log.js';
import { REFUSAL_PREFIX } from './log/log.js';
import { VOID } from './pack.js';
import type { Latest, RunAccounts, SourceSurvey } from './preflight.js';
import { mayBeOrphaned } from './reconcile/orphans.js';
import type { RecordHistory } from './submission.js';
import { caseIdOf, NEW_PATIENT } from './submission.js';

/** Holds the source against the log: what is to be sent, and what has left the source. */

/** More than both is more likely a cut-off export than a clean-up. */
const MASS_RETRACTION = { share: 1 / 5, records: 5 };

export interface Completeness {
  /** The source is whole, so what the log has and it lacks is retracted. */
  complete?: boolean;
  allowMassRetraction?: boolean;
}

export interface DueWork {
  /** By position in the source. */
  records: Map<number, Latest>;
  /** The keys of the records to be retracted. */
  gone: string[];
  /** Those of them that were held or rejected before anything was stored. */
  unsent?: ReadonlySet<string>;
}

const isSettled = (state: RecordState | undefined): boolean => state?.status === 'sent' && !state.about?.isOpen;

export async function dueWork(
  survey: SourceSurvey,
  accounts: RunAccounts,
  options: Completeness & { answers: ReadonlyMap<string, string> },
): Promise<DueWork> {
  const { records, outdated } = await changedRecords(survey, accounts, options.answers);
  const { gone, unsent } = await goneKeys({ ...survey, outdated }, accounts, options);
  accounts.tally.gone = gone.length - unsent.size;
  accounts.tally.startSending(records.size + gone.length);
  return { records, gone, unsent };
}

/** The work of sending some of the records that were due, each with what is to be logged about it. */
export function workOf(some: ReadonlyMap<string, { about?: RecordAbout }>, { latest }: SourceSurvey): DueWork {
  const work: DueWork = { records: new Map(), gone: [] };
  for (const [key, { about = {} }] of some) {
    const last = latest.get(key);
    if (last) work.records.set(last.position, { ...last, about });
    else work.gone.push(key);
  }
  return work;
}

/** The records to send, and how many are older than what the log has. */
async function changedRecords(
  { latest }: SourceSurvey,
  { log, tally }: RunAccounts,
  answers: ReadonlyMap<string, string>,
): Promise<{ records: Map<number, Latest>; outdated: number }> {
  const records = new Map<number, Latest>();
  const redated: Latest[] = [];
  let outdated = 0;
  for (const [key, last] of latest) {
    const state = log.stateOf(key);
    const [version, logged] = [last.about.version, state?.about?.version];
    const isSame = state?.hash === last.hash && !last.isContested;
    const caseId = isOlder(version, logged) ? caseIdOf([key, last.hash, JSON.stringify(logged)]) : undefined;
    const isOverruled = caseId !== undefined && answers.get(caseId) === 'source';
    if (isOverruled) tally.settled.add(caseId);
    const isOld = caseId !== undefined && !isOverruled;
    if (isOld) outdated++;

    if (isSame && isSettled(state)) {
      tally.count(last.hash === VOID ? 'skipped' : 'unchanged');
      if (isOlder(logged, version)) redated.push(last);
    } else if (isOld && !isSame) {
      tally.count('replaced');
      const message =
        'An earlier run had a later version of this record, by the times in the two. This one is not sent.';
      const fix = `Send a new export. If the times are wrong, run again with --settle ${caseId}=source.`;
      tally.note([warning({ code: 'older-version', message, fix }, last.place)]);
    } else {
      records.set(last.position, isOld ? { ...last, about: { ...last.about, version: logged } } : last);
    }
  }
  // An edit that changes nothing for the server still dates every version before it.
  const histories = await log.historiesOf(redated.map(({ key }) => key));
  await log.append(
    redated.map(({ key, hash, about }) => ({ key, status: 'sent', hash, about, ids: {}, ...histories.get(key) })),
  );
  return { records, outdated };
}

async function goneKeys(
  survey: SourceSurvey & { outdated: number },
  { log, tally }: RunAccounts,
  options: Completeness,
): Promise<{ gone: string[]; unsent: Set<string> }> {
  const isLive = ([key, state]: [string, RecordState]): boolean =>
    !key.startsWith(REFUSAL_PREFIX) && !(state.hash === VOID && isSettled(state));
  const live = [...log.states()].filter(isLive);
  const lacking = live.filter(([key]) => !survey.latest.has(key) && !survey.refusedKeys.has(key));
  const unsent = await neverStored(log, lacking);
  const stored = lacking.filter(([key]) => !unsent.has(key));
  const refusal = options.complete
    ? reasonToKeep(stored.length, live.length - unsent.size, { ...survey, ...options })
    : undefined;
  const retracts = options.complete && !refusal;
  tally.note([...(refusal ? [refusal] : []), ...(retracts ? [] : signsOfCorrection(survey, log, stored))]);
  if (retracts) tally.rekeyed = correctedKeys(survey, stored).filter(({ key }) => !log.stateOf(key)).length;
  // A retraction that was begun goes on, whatever this source is.
  const gone = lacking.filter(([, { hash }]) => retracts || hash === VOID).map(([key]) => key);
  return { gone, unsent: retracts ? unsent : new Set() };
}

/** A Patient may have been found for such a record, and nothing was written. */
async function neverStored(log: RunLog, records: readonly [string, RecordState][]): Promise<Set<string>> {
  const stopped = records.filter(([, { status, hash }]) => hash !== VOID && ['held', 'rejected'].includes(status));
  const histories = [...(await log.historiesOf(stopped.map(([key]) => key)))];
  const isEmpty = ({ ids, written }: RecordHistory): boolean =>
    Object.keys(written).length === 0 && Object.values(ids).every((it) => it === NEW_PATIENT || mayBeOrphaned(it));
  return new Set(histories.flatMap(([key, history]) => (isEmpty(history) ? key : [])));
}

function reasonToKeep(
  lacking: number,
  live: number,
  { keyless, outdated, allowMassRetraction }: Completeness & { keyless: number; outdated: number },
): Finding | undefined {
  if (lacking === 0) return undefined;
  const start = `The source lacks ${lacking} of the log's ${count(live, 'record')}`;
  if (keyless > 0) {
    const message = `${start}, but ${count(keyless, 'refused record')} may be among them. None is retracted.`;
    return error({ code: 'incomplete-source', message, fix: 'Mend what is refused, and run again.' });
  }
  if (outdated > 0) {
    const message = `${start}, but it is older than an export that was sent. None is retracted.`;
    return error({ code: 'incomplete-source', message, fix: 'Send a new export.' });
  }
  if (allowMassRetraction || lacking <= Math.max(MASS_RETRACTION.records, live * MASS_RETRACTION.share))
    return undefined;
  const fix = 'If the export is whole, run again with --allow-mass-retraction. --dry-run shows what that would do.';
  return error({ code: 'mass-retraction', message: `${start}. That is so many that none is retracted.`, fix });
}

const SEND_ALL = 'Send the whole source with --complete, which retracts what it no longer has.';

/** A log of format 1 does not say how its keys were made, so there it is told from their looks. */
const shapeOf = (key: string): string =>
  key
    .split('/')
    .map((part) => (isUuid(part) ? 'uuid' : /^\d+$/.test(part) ? 'number' : 'text'))
    .join();

/** A record whose key has changed is on the server twice. */
function signsOfCorrection(survey: SourceSurvey, log: RunLog, lacking: readonly [string, RecordState][]): Finding[] {
  const { latest } = survey;
  const standing = lacking.filter(([, { hash }]) => hash !== VOID);
  const rules = new Set([...latest.values()].flatMap(({ about }) => about.keyRule ?? []));
  const shapes = new Set([...latest.keys()].map(shapeOf));
  const hasNewKeys = rules.size > 0 && [...latest.keys()].some((key) => !log.stateOf(key));
  const rekeyed = standing.filter(([key, { about }]) =>
    about?.keyRule ? !rules.has(about.keyRule) : !about && !shapes.has(shapeOf(key)),
  );
  if (hasNewKeys && rekeyed.length > 0) {
    const message = `The log has ${count(rekeyed.length, 'record')} whose keys were made from other fields than this source's. Any of them that the source still has is now on the server twice.`;
    return [warning({ code: 'record-keys-changed', message, fix: SEND_ALL })];
  }
  return correctedKeys(survey, standing).map(({ former, place }) => {
    const message = `This looks like a correction of the record with the key ${quote(decodeURIComponent(former))}, which stays on the server beside it.`;
    return warning({ code: 'corrected-key', message, fix: SEND_ALL }, place);
  });
}

/** The source's records that look like one which it lacks, each with that one's key. */
function correctedKeys(
  { latest }: SourceSurvey,
  lacking: readonly [string, RecordState][],
): (Latest & { former: string })[] {
  const byLikeness = new Map(
    lacking.flatMap(([key, { about }]) => about?.likeness?.map((it) => [it, key] as const) ?? []),
  );
  return [...latest.values()].flatMap((last) => {
    const former = last.about.likeness?.map((it) => byLikeness.get(it)).find(Boolean);
    return former === undefined ? [] : { ...last, former };
  });
}
