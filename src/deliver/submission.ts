import { createHash } from 'node:crypto';
import type { Finding } from '../finding.js';
import type { Person } from './patients/person.js';
import type { Identifier } from './resource.js';

/** One resource of a record, as `convert` gives it. */
export interface SubmittedResource {
  /** Its `fullUrl` in the template. */
  name: string;
  type: string;
  id: string;
  fullUrl: string;
  json: string;
  /** The template's `mergeWithExistingData`. */
  merges: boolean;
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

/** A converted and checked record, with all that is needed to send it. It is plain JSON, and holds no secret. */
export interface Submission {
  key: string;
  items: SubmittedResource[];
  /** What an earlier version of the record left on the server, and is to be retracted, as `Type/id`. */
  retracts?: string[];
  /** From earlier runs, and from a person's answers. */
  ids: ServerIds;
  /** Whether an earlier attempt may have stored more than `ids` shows. */
  isInDoubt: boolean;
}

/** A finding from the server's side. `suspects` are the template's resources that it may be about, if several. */
export type Objection = Finding & { suspects?: string[] };

export interface Receipt {
  key: string;
  status: 'sent' | 'held' | 'rejected' | 'failed';
  ids: ServerIds;
  findings: Objection[];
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

/** Takes batches to the server: in this process, or through a queue. */
export interface BatchSender {
  /** Sends the submissions in order. It may end early after a receipt that stops the run, or on `signal`. */
  send(submissions: Submission[], onReceipt: (receipt: Receipt) => void, signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

export const idKeyOf = ({ id, patient }: SubmittedResource): string => patient?.caseId ?? id;

export function digest(parts: Iterable<string>, length = 32): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest().toString('hex', 0, length / 2);
}
