import type { Finding } from '../finding.js';
import { formatJson } from '../input/json.js';
import { type AnnotationOptions, formatAnnotations } from './annotations.js';
import { formatFindings } from './findings.js';
import type { ReportOptions } from './options.js';

export const EXIT = { fine: 0, errors: 1, badInput: 2, serviceFailed: 3 } as const;

/** What a command has to say, in both of its forms. */
export interface Outcome {
  findings: Finding[];
  /** The command's own keys for `--json`. */
  data: object;
  /** The lines for a person above the findings, and those below. */
  body?: string[];
  summary?: string[];
}

export function passes(findings: readonly Finding[], { strict }: Pick<ReportOptions, 'strict'>): boolean {
  return !findings.some(({ severity }) => severity === 'error' || (strict && severity === 'warning'));
}

export function report(
  { findings, data, body = [], summary = [] }: Outcome,
  options: ReportOptions & AnnotationOptions,
): void {
  const ok = passes(findings, options);
  process.exitCode = ok ? EXIT.fine : EXIT.errors;
  // GitHub reads both streams, and stdout may have to stay JSON.
  if (options.annotations) printLines(options.json ? process.stderr : process.stdout, formatAnnotations(findings));
  if (options.json) {
    printJson({ ok, ...data, findings });
    return;
  }
  const blocks = [body, formatFindings(findings, options.verbose), summary].filter((lines) => lines.length > 0);
  printLines(
    process.stdout,
    blocks.flatMap((lines, position) => (position === 0 ? lines : ['', ...lines])),
  );
}

export function printJson(json: object): void {
  process.stdout.write(formatJson(json));
}

/** Users' text must not steer the terminal, so control characters are shown by their escapes. */
export function printable(line: string): string {
  return line
    .replace(/[\t\r\n]+/g, ' ')
    .replace(
      /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
      (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
}

export function printLines(stream: NodeJS.WritableStream, lines: readonly string[]): void {
  if (lines.length > 0) stream.write(`${lines.map(printable).join('\n')}\n`);
}
