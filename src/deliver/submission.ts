import { hash } from 'node:crypto';
import type { Finding } from '../finding.js';
import type { TemplateOutline } from './outline.js';
import type { Person } from './patients/person.js';
import type { ColumnGaps } from './reconcile/gaps.js';
import type { Identifier } from './resource.js';

/** One resource of a record, as `convert` gives it. */
export interface SubmittedResource {
  /** Its `fullUrl` in the template. */
  name: string;
  type: string;
  id: string;
  fullUrl: string;
  json: string;
  /** Of a Patient whose blanks `json` fills from earlier records of the source: what this record itself gives. */
  ownJson?: string;
  /** The template's `mergeWithExistingData`. */
  merges: boolean;
  /** No other record gives it, so it goes when this record no longer does. */
  isOwn?: boolean;
  /** The inputs of `deriveId`, where that made its id. One of them may be a Patient's id. */
  idParts?: string[];
  /** On a shared resource: the identifier from which its id derives. */
  sharedBy?: Identifier;
  /** The shared resources outside the record that it refers to. */
  links?: Link[];
  /** On the Parameters of a FHIRPath Patch: the `Type/id` that they change. */
  patches?: string;
  /** Present on a Patient. */
  patient?: PatientCase;
}

/** A reference by an identifier. */
export interface Link {
  /** `Type/id`, as the converter derives it. */
  reference: string;
  identifier: Identifier;
  path: string;
}

/** What the server has, or in a dry run would have, at the end of a link. */
export interface LinkTarget {
  address: string;
  /** Whom it is about. */
  patient?: string;
  isRetracted: boolean;
}

/** In a dry run: the shared resources that the records so far would have given, by our id, and those that they would have changed, by address. */
export type Foresight = Map<string, Omit<LinkTarget, 'address'> | undefined>;

/** A patient's live resources that refer to what is retracted, or is no longer hers. */
export interface Stranding extends Required<LinkTarget> {
  referrers: string[];
}

/** The question of who a record's patient is on the server. */
export interface PatientCase extends Person {
  /** Changes with the server, the record and the person's details, so that no answer outlives its question. */
  caseId: string;
  /** The identifier from which the Patient's id derives. */
  primary?: { system: string; value: string };
  /** Whether the template asks for `getPatientIdWithFuzzyLogic`. */
  isFuzzy: boolean;
  /** Whether the id is one that the record states, and not one that was derived. */
  hasStatedId: boolean;
}

/** Where a record's resources are on the server, as `Type/id`: a Patient by its case, any other by its derived id. */
export type ServerIds = Record<string, string>;

/** What stands in `ServerIds` for a patient whom a person has found to be none of the server's. */
export const NEW_PATIENT = 'new';

/** What a record gives to a merged resource. */
export interface Share {
  /** A digest of each value. */
  values?: string[];
  /** The element of each, in the same order. It is empty for one that only says that the value is absent. */
  elements?: string[];
}

/** What all live records give to a merged resource. */
export interface GivenValues {
  /** Each value's element, by its digest. */
  values: Record<string, string>;
  /** Whether there is a record of which the log does not say. */
  hasUnknown?: boolean;
}

/** What a record last wrote to one resource. */
export interface LastWrite extends Share {
  /** The server's version of it. */
  version?: string;
  /** Of the resource as the record gave it. Nothing is written while that stays the same. */
  given?: string;
  /** The [stamp](./reconcile/stamp.ts) that went with it. */
  stamp?: string;
  /** Of a resource that is the record's own: its name in the template. */
  name?: string;
  /** Of a merged resource: the digests of the values that the record no longer gives, and that wait for a person. */
  takenBack?: string[];
  isRetracted?: boolean;
}

/** What the log knows of a record's resources. */
export interface RecordHistory {
  ids: ServerIds;
  /** By `Type/id`. */
  written: Record<string, LastWrite>;
  /** The digests of what attempts without a known outcome may have written. */
  pending?: string[];
  trail?: Trail;
  /** The shared resources that the record has retracted or moved while others referred to them, each with its former patient. */
  vacated?: Record<string, string>;
}

/** How to find a record on the server when no log says where it is. */
export interface Trail {
  /** Its `meta.source`, where that names this record alone. */
  source?: string;
  /** Resources of which the server has one if it has the record. */
  anchors: { type: string; id: string; identifiers?: Identifier[] }[];
}

/** A person's answer to a conflict: whose value counts. */
export const CONFLICT_SIDES = ['source', 'server'] as const;

/** A converted and checked record, with all that is needed to send it. It is plain JSON, and holds no secret. */
export interface Submission extends RecordHistory {
  key: string;
  /** None for a record that is void, or has left the source. */
  items: SubmittedResource[];
  outline: TemplateOutline;
  /** Whether an earlier attempt may have stored more than the history shows. */
  isInDoubt: boolean;
  /** Whether the log has it from a release that never retracted. */
  isFromFormat1?: boolean;
  /** Whether the last attempt ended without an outcome. */
  wasCutShort?: boolean;
  /** A form's own id names one submission, so an edit may correct who its patient is. */
  mayChangePatient?: boolean;
  gaps?: ColumnGaps;
  /** What the history has and a record of the source still gives, by address. For a Patient: as whom. */
  kept?: Record<string, Pick<Person, 'names' | 'birthDate'>>;
  /** What the other records give. It is worked out only for a record that has been seen to take a value back. */
  others?: {
    given: Record<string, GivenValues | undefined>;
    /** The marks of the templates whose logs were read. */
    templates: string[];
    /** Whether the source is whole, so that no record is unknown for want of a log. */
    isComplete: boolean;
  };
  /** A person's answers, by case. */
  answers?: Record<string, string>;
}

export const CUT_SHORT = { isInDoubt: true, wasCutShort: true };

export const CHANGES = ['created', 'updated', 'retracted'] as const;
export type WriteKind = (typeof CHANGES)[number];

/** A finding from the server's side. `suspects` are the template's resources that it may be about, if several. */
export type Objection = Finding & { suspects?: string[] };

export interface Receipt extends Pick<RecordHistory, 'ids' | 'written' | 'pending' | 'vacated'> {
  key: string;
  status: 'sent' | 'held' | 'rejected' | 'failed';
  findings: Objection[];
  /** What the server has confirmed, or in a dry run would be asked, as `Type/id`. */
  changes: Record<WriteKind, string[]>;
  /** Whether any write has left for the server, confirmed or not. */
  hasWritten?: boolean;
  /** The server still differs from the record, so every run looks at it again. */
  isOpen?: boolean;
  strandings?: Stranding[];
  /** The cases for which a person's answer was used. */
  settled?: string[];
  /** Set when the record takes a value back, and was not sent for want of `others`: what it gives now, by address. */
  waitsWith?: Record<string, Share>;
  /** Set when no other record would fare better. */
  stopsRun?: boolean;
}

/** Ends the delivery of one record, which the server refused or which needs a person. */
export class Undeliverable extends Error {
  constructor(
    readonly status: 'held' | 'rejected',
    readonly findings: Objection[],
  ) {
    super(findings[0]?.message);
  }
}

export interface BatchControl {
  onReceipt(receipt: Receipt): void;
  signal?: AbortSignal;
  /** Asked just before anything is written. It throws when a newer run has taken over. */
  guard?(): Promise<void>;
}

/** Takes batches to the server: in this process, or through a queue. */
export interface BatchSender {
  /** Sends the submissions in order. It may end early after a receipt that stops the run, or on the signal. */
  send(submissions: Submission[], control: BatchControl): Promise<void>;
  close(): Promise<void>;
}

export const noChanges = (): Receipt['changes'] => ({ created: [], updated: [], retracted: [] });

export const idKeyOf = ({ id, patient }: SubmittedResource): string => patient?.caseId ?? id;

export function digest(parts: Iterable<string>, length = 32): string {
  let text = '';
  for (const part of parts) text += `${part.length}:${part}`;
  return hash('sha256', text).slice(0, length);
}

/** The name by which `--settle` answers a question. It changes with anything that the question is about. */
export const caseIdOf = (parts: readonly string[]): string => digest(parts, 12);
