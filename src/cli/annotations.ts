import { readFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import type { Command } from 'commander';
import { remember } from '../collections.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import type { Finding, Severity } from '../finding.js';

export interface AnnotationOptions {
  annotations?: boolean;
}

export function withAnnotations(command: Command): Command {
  return command.option('--annotations', "also print the findings as GitHub's annotations");
}

const LEVELS: Record<Severity, string> = { error: 'error', warning: 'warning', info: 'notice' };

const escapeMessage = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => text.replace(/[%\r\n:,]/g, encodeURIComponent);

/** The line on which each row of a delimited file starts. The two part ways at a cell with a line break. */
function linesOfRows(file: string): number[] {
  if (!/\.(csv|tsv|txt)$/i.test(file)) return [];
  let text: string;
  try {
    text = readFileSync(file, 'latin1');
  } catch {
    return [];
  }
  const starts = [1];
  let line = 1;
  for (const [token] of text.matchAll(/(?<=^|[,;\t|\n])"[^"]*(?:""[^"]*)*"|\n/g)) {
    line += token.split('\n').length - 1;
    if (token === '\n') starts.push(line);
  }
  return starts;
}

/** Workflow commands. GitHub wants a path from the repository's root, where a job starts. */
export function formatAnnotations(findings: readonly Finding[]): string[] {
  const lines = new Map<string, number[]>();
  const root = process.env.GITHUB_WORKSPACE ?? '.';
  return findings.map(({ severity, code, message, fix, file, row, field, derived }) => {
    const line = file && row && (remember(lines, file, () => linesOfRows(file))[row - 1] ?? row);
    const properties = Object.entries({
      file: file && relative(root, file).split(sep).join('/'),
      line,
      title: field === undefined ? code : `${field} (${code})`,
    }).flatMap(([key, value]) => (value ? `${key}=${escapeProperty(String(value))}` : []));
    const text = [derived === undefined ? message : `With ${derived}: ${message}`, fix].filter(Boolean).join('\n');
    return `::${LEVELS[severity]} ${properties.join(',')}::${escapeMessage(text)}`;
  });
}

/** Moves what is said of a field to its row of the dictionary, which is where a pull request can correct it. */
export function onDictionaryRows(findings: readonly Finding[], { file, rows }: Dictionary): Finding[] {
  return findings.map((finding) => {
    const row = finding.file === file ? undefined : rows.find(({ field }) => field === finding.field)?.row;
    return row === undefined ? finding : { ...finding, file, row };
  });
}
