export type Severity = 'error' | 'warning' | 'info';

/** What is wrong, without where. */
export interface Problem {
  /** Stable, kebab-case, and explained in report/finding-codes/. */
  code: string;
  message: string;
  fix?: string;
  /** The key of the invariant that is broken, such as per-1. */
  invariant?: string;
  /** For an implausible value: it is not sent. */
  withheld?: boolean;
  /** The name that is not known, as it is written. */
  written?: string;
}

/** What holds for every finding of a code. Names of columns, keys and commands stand in backticks. */
export interface CodeHelp {
  cause: string;
  fix: string;
}

export type HelpByCode = Readonly<Record<string, CodeHelp>>;

export interface Place {
  file?: string;
  /** The sheet of a workbook. */
  sheet?: string;
  /** The row that a spreadsheet shows, or the line of a text file. */
  row?: number;
  /** The record's position in its file, from 1. */
  record?: number;
  /** The source field. */
  field?: string;
  /** The `fullUrl` of a resource in the template. */
  resource?: string;
  path?: string;
  /** The item of a repeat, from 1. In a repeat within a repeat it is written as 2.1. */
  item?: string;
  /** How the derived record that showed it differs from a full one. It completes "With …". */
  derived?: string;
}

export interface Finding extends Problem, Place {
  severity: Severity;
}

function finding(
  severity: Severity,
  { code, message, fix, invariant, written, withheld }: Problem,
  place: Place,
): Finding {
  return {
    severity,
    code,
    message,
    ...(fix !== undefined && { fix }),
    ...(invariant && { invariant }),
    ...(written && { written }),
    ...(withheld && { withheld }),
    ...place,
  };
}

export const error = (problem: Problem, place: Place = {}): Finding => finding('error', problem, place);
export const warning = (problem: Problem, place: Place = {}): Finding => finding('warning', problem, place);
export const info = (problem: Problem, place: Place = {}): Finding => finding('info', problem, place);

export const isError = ({ severity }: Finding): boolean => severity === 'error';

/** Input that cannot be used at all. Commands end on it with exit code 2. */
export class InputError extends Error {
  readonly findings: Finding[];

  constructor(first: Finding, ...rest: Finding[]) {
    super(first.message);
    this.name = 'InputError';
    this.findings = [first, ...rest];
  }
}

export function rejectInput(problem: Problem, place: Place = {}): never {
  throw new InputError(error(problem, place));
}

/** Throws an `InputError` with the errors among `findings`, if there are any. */
export function rejectErrors(findings: readonly Finding[]): void {
  const [first, ...rest] = findings.filter(isError);
  if (first) throw new InputError(first, ...rest);
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
