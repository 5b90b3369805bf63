import { groupBy, unique } from '../collections.js';
import type { Assignment, Call, Operand, ProgramResource } from '../template/program.js';
import { listSome } from '../wording.js';
import { shortName } from './subjects.js';

export type ChangeKind =
  | 'added'
  | 'removed'
  | 'renamed'
  | 'code'
  | 'unit'
  | 'options'
  | 'type'
  | 'handler'
  | 'field'
  | 'requirement'
  | 'reference'
  | 'value'
  | 'setting'
  | 'validity';

/** What a change does to data that was already sent, from the gravest. */
export const IMPACTS = {
  ids: 'ids change',
  meaning: 'the meaning changes',
  dropped: 'what was sent is no longer sent',
} as const;

export type Impact = keyof typeof IMPACTS;

/** A part of a template that a merge can take from one version or the other. */
export type Site = ProgramResource | Assignment | Call | Operand | string;

/** The site of a key: the template's, or one resource's. */
export const keySite = (path: readonly string[], resource?: ProgramResource): Site =>
  JSON.stringify([resource?.name ?? '', ...path]);

/** The site of what the template's own keys say about a field. It comes and goes with the field. */
export const fieldSite = (field: string): Site => keySite(['field', field]);

/** One difference, at one place. */
export interface Difference {
  kind: ChangeKind;
  /** Completes "field: …". */
  message: string;
  /** The same for edits whose messages differ only by the visit that they name. */
  pattern?: string;
  impact?: Impact;
  fields: string[];
  resource?: ProgramResource;
  path?: string;
  sites: Site[];
  /** The fields whose coming or going would explain it. */
  follows?: string[];
}

/** One line of a diff: the same edit, wherever it is made. */
export interface Change {
  kind: ChangeKind;
  message: string;
  breaking: boolean;
  impact?: Impact;
  fields: string[];
  /** Their `fullUrl`s. */
  resources: string[];
  paths: string[];
}

export function groupEdits(edits: readonly Difference[]): Difference[][] {
  const likeness = ({ kind, message, pattern, fields }: Difference): string =>
    JSON.stringify([kind, pattern ?? message, fields.length > 0]);
  const isSafe = (alike: Difference[]): number => Number(!alike.some(({ impact }) => impact));
  return [...groupBy(edits, likeness).values()].sort((a, b) => isSafe(a) - isSafe(b));
}

export function changeOf(alike: readonly Difference[]): Change {
  const [message, ...others] = unique(alike.map((edit) => edit.message));
  const impact = (Object.keys(IMPACTS) as Impact[]).find((grave) => alike.some((edit) => edit.impact === grave));
  return {
    kind: alike[0]?.kind ?? 'value',
    message: `${message}${others.length > 0 ? `, and ${others.length} more alike` : ''}`,
    breaking: impact !== undefined,
    ...(impact && { impact }),
    fields: unique(alike.flatMap(({ fields }) => fields)),
    resources: unique(alike.flatMap(({ resource }) => resource?.name ?? [])),
    paths: unique(alike.flatMap(({ path }) => path ?? [])),
  };
}

export type Placed = Partial<Pick<Change, 'fields'>> & Pick<Change, 'resources'>;

/** What a change is about: fields where it has any, else resources, else the whole template. */
export function subjectsOf({ fields = [], resources }: Placed): string[] {
  if (fields.length > 0) return fields;
  return resources.length > 0 ? resources.map((name) => shortName({ name })) : ['template'];
}

/** "tb: LOINC 8302-2 → 8306-3". */
export function describeChange(change: Placed & { message: string }, mostSubjects = 3): string {
  const subjects = subjectsOf(change);
  const most = subjects.length === mostSubjects + 1 ? subjects.length : mostSubjects;
  return `${listSome(subjects, most)}: ${change.message}`;
}

/** The words in which two names differ, so that kf1_tb → kf1_height and kf2_tb → kf2_height are alike. */
export function renaming(before: string, after: string): string {
  const [a = [], b = []] = [before, after].map((name) => name.split(/[^\p{L}\p{N}]+/u));
  return `${a.filter((word) => !b.includes(word))} → ${b.filter((word) => !a.includes(word))}`;
}
