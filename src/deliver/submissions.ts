import { unique } from '../collections.js';
import type { Entry } from '../convert/entry.js';
import { isFormId } from '../convert/sequence/versions.js';
import type { Finding } from '../finding.js';
import { error } from '../finding.js';
import { isOlder } from '../input/form-marks.js';
import type { DueRecord, WaitingRecord } from './batch-runner.js';
import type { DueWork } from './due.js';
import { isOwnResource, outlineOf } from './outline.js';
import { contentHash, packItems, trailOf, VOID } from './pack.js';
import type { Latest, RecordSource, RunAccounts, SourceSurvey } from './preflight.js';
import { doubtsAbout, refuse } from './preflight.js';
import type { RecordReader } from './reading.js';
import { gapsOf } from './reconcile/gaps.js';
import { contentOf, unresolvedDigestOf } from './reconcile/stamp.js';
import { idIn, parseResource } from './resource.js';
import type { RecordHistory, ServerIds, Submission } from './submission.js';
import { CONFLICT_SIDES, NEW_PATIENT } from './submission.js';
import { traceToField } from './trace.js';

export interface SubmissionContext extends RunAccounts {
  source: RecordSource;
  reader: RecordReader;
  survey: SourceSurvey;
  check(entries: readonly Entry[]): Finding[];
  server: string;
  /** A person's answers, by case. */
  answers: ReadonlyMap<string, string>;
  /** For how many records the log is asked at once. */
  batch: number;
  /** For the records that go last, by key: what the log said of each before this run, and what the others give. */
  resumed?: ReadonlyMap<string, Pick<WaitingRecord, 'earlier'> & Pick<Submission, 'others'>>;
}

/** A record that is due, before the log has been asked for its history. */
type Packed = Omit<DueRecord, 'submission'> & Pick<Submission, 'key' | 'items' | 'trail' | 'mayChangePatient'>;

/** Turns the work that is due into submissions. What has left the source goes first, since it may be in the way. */
export async function* dueRecords(
  { records, gone, unsent }: DueWork,
  context: SubmissionContext,
): AsyncGenerator<DueRecord> {
  const { log, batch } = context;
  const submit = submitter(context);
  let waiting: Packed[] = [];
  const withHistories = async (): Promise<DueRecord[]> => {
    const packed = waiting;
    waiting = [];
    const histories = await log.historiesOf(packed.map(({ key }) => key));
    return packed.map((it) => submit(it, histories.get(it.key) ?? { ids: {}, written: {} }));
  };
  for (const key of gone) {
    const { version } = log.stateOf(key)?.about ?? {};
    if (
      waiting.push({ key, hash: VOID, about: { version }, items: [], findings: [], isUnsent: unsent?.has(key) }) ===
      batch
    )
      yield* await withHistories();
  }
  for await (const packed of packedRecords(records, context))
    if (waiting.push(packed) === batch) yield* await withHistories();
  yield* await withHistories();
}

async function* packedRecords(due: Map<number, Latest>, context: SubmissionContext): AsyncGenerator<Packed> {
  const { source, reader, check, server, tally } = context;
  const { program } = reader;
  const own = new Set(program.resources.filter((resource) => isOwnResource(resource, program)));
  for await (const read of due.size > 0 ? reader.conversions(source, due) : []) {
    const { position, place, record, key = '', keyIndex = -1, entries = [], skipped } = read;
    const expected = due.get(position);
    if (!expected || !record) continue;
    // The preflight has told which record replaces which.
    const findings = skipped ? [] : read.findings.filter(({ code }) => code !== 'repeated-record-key');
    const hash = skipped ? VOID : contentHash(read);
    const errors = [...doubtsAbout(expected, key), ...check(entries).map((fault) => traceToField(program, fault))];
    due.delete(position);
    if (errors.length > 0) {
      tally.done++;
      await refuse(context, { key, hash, record, place, findings: [...findings, ...errors] });
      continue;
    }
    const items = packItems(
      skipped ? reader.asIfLive(read) : entries,
      read,
      [server, program.template.name, key],
      (it) => own.has(it),
    );
    const mayChangePatient = isFormId(program.recordKeys[keyIndex] ?? []);
    yield {
      key,
      hash,
      about: expected.about,
      items: skipped ? [] : items,
      trail: trailOf(items, key),
      mayChangePatient,
      record,
      place,
      findings,
    };
  }
  if (due.size > 0) {
    const message = 'Records went missing from the source while the run was reading.';
    tally.note([error({ code: 'source-changed', message, fix: 'Run again.' })]);
  }
}

function submitter({
  reader: { program },
  survey,
  answers,
  log,
  tally,
  resumed,
}: SubmissionContext): (packed: Packed, history: RecordHistory) => DueRecord {
  const outline = outlineOf(program);
  const [absent, unanswered] = [gapsOf(program, survey.absent, true), gapsOf(program, survey.unanswered, false)];
  const sides = Object.fromEntries([...answers].filter(([, answer]) => CONFLICT_SIDES.some((side) => side === answer)));
  return ({ key, items, trail, mayChangePatient, ...due }, history) => {
    const { earlier, others } = resumed?.get(key) ?? { earlier: log.stateOf(key) };
    const ids = { ...history.ids };
    for (const { patient: { caseId } = { caseId: '' } } of items) {
      const answer = answers.get(caseId);
      if (answer === undefined || caseId in sides) continue;
      tally.settled.add(caseId);
      // "New" has been acted on once there is an id.
      if (answer !== NEW_PATIENT || ids[caseId] === undefined) ids[caseId] = answer;
    }
    // An edit explains why a question is no longer answered.
    const isEdited = isOlder(earlier?.about?.version, due.about?.version);
    const rewritten = Object.keys(history.written).length > 0 ? items.filter(({ merges }) => !merges) : [];
    const submission: Submission = {
      key,
      items,
      outline,
      ids,
      written: history.written,
      pending: unique([
        ...(history.pending ?? []),
        ...rewritten.map(({ json }) => unresolvedDigestOf(contentOf(parseResource(json)))),
      ]),
      trail: trail ?? history.trail,
      vacated: history.vacated,
      isInDoubt: earlier !== undefined && earlier.status !== 'sent',
      isFromFormat1: earlier !== undefined && earlier.about === undefined,
      wasCutShort: earlier?.status === 'sending' || earlier?.status === 'failed',
      mayChangePatient,
      gaps: items.length === 0 ? undefined : (absent ?? (isEdited ? undefined : unanswered)),
      kept: keptOf(ids, survey),
      others,
      answers: sides,
    };
    return { ...due, submission, earlier };
  };
}

function keptOf(ids: ServerIds, { sharedIds }: SourceSurvey): Submission['kept'] {
  const kept = Object.entries(ids).flatMap(([id, address]) => {
    const [birthDate, ...names] = (sharedIds.get(id) ?? sharedIds.get(idIn(address)))?.split('\n') ?? [];
    return birthDate === undefined ? [] : [[address, { names, birthDate: birthDate || undefined }] as const];
  });
  return Object.fromEntries(kept);
}
