import type { BundleDiff } from '../diff/bundles.js';
import { subjectsOf } from '../diff/change.js';
import type { Finding } from '../finding.js';
import type { Review } from './review.js';
import { impactOf, type Shown, tallyBundles, tallyChanges } from './text.js';

const MOST_SUBJECTS = 12;

/**
 * Users' text as a code span, the one place where GitHub makes no link, mention, emoji or markup of it. In a table a
 * bar still ends the cell, unless a backslash goes before it.
 */
function code(text: string): string {
  const flat = text.replace(/[\s\p{Cc}]+/gu, ' ').replace(/(\\*)\|/g, '$1$1\\|');
  const longest = Math.max(0, ...(flat.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = '`'.repeat(longest + 1);
  return longest > 0 || flat.trim() === '' ? `${fence} ${flat} ${fence}` : fence + flat + fence;
}

function table(header: readonly string[], rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  return ['', ...[header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`)];
}

function subjects(change: Pick<Shown, 'fields' | 'resources'>): string {
  const all = subjectsOf(change);
  const rest = all.length > MOST_SUBJECTS ? ` and ${all.length - MOST_SUBJECTS} more` : '';
  return all.slice(0, MOST_SUBJECTS).map(code).join(', ') + rest;
}

/** Counts only: a pull request is no place for a record's values. */
function bundleSection(bundles: BundleDiff): string[] {
  const rows = bundles.effects.map((effect) => [subjects(effect), code(effect.message), String(effect.records)]);
  return ['', '#### Bundles', '', tallyBundles(bundles), ...table(['Where', 'Effect', 'Records'], rows)];
}

function findingSection(findings: readonly Finding[]): string[] {
  const rows = findings.map(({ severity, file, code: name, message }) => [
    severity,
    file ? code(file) : '',
    code(`${message} [${name}]`),
  ]);
  return rows.length === 0 ? [] : ['', '#### Findings', ...table(['Severity', 'File', 'Finding'], rows)];
}

/** A diff for a pull request. */
export function reviewMarkdown({ title, verdict, changes = [], bundles, findings }: Review): string[] {
  const rows = changes.map((change) => [
    subjects(change),
    code(change.message),
    change.breaking ? `**${impactOf(change)}**` : '',
  ]);
  return [
    `### ${code(title)}`,
    '',
    tallyChanges(changes),
    ...table(['Where', 'Change', 'Impact'], rows),
    ...(verdict ? ['', code(verdict.text)] : []),
    ...(bundles ? bundleSection(bundles) : []),
    ...findingSection(findings),
  ];
}
