import type { Finding, Place, Problem } from '../../finding.js';
import { error, warning } from '../../finding.js';
import type { Value } from '../../input/value.js';
import type { DeliveryPolicy } from '../../project/settings/delivery.js';
import type { ExactResource } from '../resource.js';
import type { ServerView } from '../server/view.js';
import type { LinkTarget, Receipt, ServerIds, Share, Stranding, Submission, SubmittedResource } from '../submission.js';
import { CONFLICT_SIDES, caseIdOf } from '../submission.js';
import type { Write } from './commit.js';
import type { Label } from './label.js';
import { unresolvedDigestOf } from './stamp.js';

/** One attempt at bringing the server into line with a record. It reads first, and collects what it will write. */
export interface Attempt extends Submission {
  view: ServerView;
  policy: DeliveryPolicy;
  /** An id is entered as soon as it is certain, so that it is logged even if the rest fails. */
  ids: ServerIds;
  writes: Write[];
  findings: Finding[];
  settled: string[];
  changes: Receipt['changes'];
  /** By case: the mother's children at the time when an earlier attempt asked for a new Patient. */
  beforeCreating: Map<string, string[]>;
  /** Asked just before each write leaves. A dry run has none, and writes nothing. */
  guard?(): Promise<void>;
  /** Set when the server will still differ from the record. */
  isOpen?: boolean;
  /** What the record gives to the merged resources that the server has, by address. */
  shares: Record<string, Share>;
  /** By the reference of each link. */
  targets?: Map<string, LinkTarget>;
  strandings: Stranding[];
  /** Set when the plan depends on `others`, which it was not given. */
  waitsForOthers?: boolean;
}

/** Where one of a record's resources is on the server, and what the record may do with it. */
export interface Placement {
  item: SubmittedResource;
  use: 'replace' | 'merge' | 'refer';
  /** `Type/id`. Absent for a new resource to which the server will give an id. */
  address?: string;
  stored?: ExactResource;
  /** Whether the server is known not to have it. Otherwise it is read when that matters. */
  isNew?: boolean;
  /** What is to be written, where the server needs more or less than the item says. */
  json?: string;
  /** The elements of a merged resource that are left out of `json` as not the record's to say. */
  leaves?: string[];
  /** What a server that gives the ids will know it by. */
  label?: Label;
}

/** The case of a question that only a person can answer, and the side that counts if one has. */
export function answerTo(attempt: Attempt, about: readonly string[]): { caseId: string; side?: string } {
  const caseId = caseIdOf([attempt.outline.name, attempt.key, ...about]);
  const side = CONFLICT_SIDES.find((it) => it === attempt.answers?.[caseId]);
  if (side) attempt.settled.push(caseId);
  return { caseId, side };
}

/** Whether the record's version goes over somebody else's change. Nothing, and an error, while no person has said. */
export function overrules(attempt: Attempt, cause: string, states: Value, place: Place): boolean | undefined {
  // The rest of the record is sent meanwhile, which gives its references other ids.
  const { caseId, side } = answerTo(attempt, [cause, unresolvedDigestOf(states)]);
  if (side) return side === 'source';
  const fix = `Run again with --settle ${caseId}=server to keep it, or --settle ${caseId}=source to follow the record.`;
  attempt.findings.push(
    error({ code: 'changed-on-server', message: `${cause} The server's version stays.`, fix }, place),
  );
  return undefined;
}

/** Notes something that stays on the server though the record no longer says it. Every run will. */
export function leaveOpen(attempt: Attempt, problem: Problem, place?: Place): void {
  attempt.isOpen = true;
  attempt.findings.push(warning(problem, place));
}
