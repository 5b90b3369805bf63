import { existsSync, statSync } from 'node:fs';
import { parse } from 'node:path';
import { unique } from '../collections.js';
import type { Converter } from '../convert/converter.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { type BundleDiff, diffBundles } from '../diff/bundles.js';
import { type Comparison, compare } from '../diff/comparison.js';
import { changesOf } from '../diff/diff.js';
import { error, type Finding, InputError, rejectInput } from '../finding.js';
import { openRecords, type Sample } from '../input/records.js';
import { isObject } from '../input/value.js';
import { sourceNamed } from '../project/config.js';
import type { Project } from '../project/project.js';
import { readTemplate, type TemplateFile } from '../project/templates.js';
import { bindTemplate } from '../template/bind.js';
import { fieldsKnown } from '../template/fields.js';
import type { Template } from '../template/schema.js';
import { dictionaryOf } from './dictionary.js';
import { viewOfNewer } from './newer-template.js';
import type { Review } from './review.js';
import { converterFor } from './samples.js';

export interface DiffResult {
  review: Review;
  /** The newer one's. */
  file: string;
  dictionary?: Dictionary;
  /** Of two sets of definitions: what becomes of each registered template. */
  templates?: { name: string; state: string }[];
}

/** Compares two stored templates. Git gives an empty file for the side on which one does not exist. */
export async function reviewTemplates(
  project: Project,
  older: string,
  newer: string,
  { records, withFields }: { records?: string; withFields: boolean },
): Promise<DiffResult> {
  const { environment } = project;
  const [from, to] = [await readUnlessEmpty(project, older), await readUnlessEmpty(project, newer)];
  const stored = to ?? from ?? rejectInput({ code: 'empty-file', message: 'Both files are empty.' }, { file: newer });
  const nothing = { ...stored.template, resources: [] };
  const before = bindTemplate(from ? namedLike(from, to) : nothing, environment.functions);
  const after = bindTemplate(to ? (hasName(from) ? namedLike(to, from) : to.template) : nothing, environment.functions);
  const comparison = compare(before, after, environment);
  const findings = [...project.findings];

  const samples = records === undefined ? [] : await readRecords(project, records, comparison, findings);
  const bundles = records === undefined ? undefined : runBoth(comparison, samples, [older, newer], findings);
  const { name } = after.template;
  // A copy of a source's template, such as git's, is known only by its name.
  const registered = sourceNamed(project.config, name);
  const source = to?.source ?? from?.source ?? (registered && { ...registered, name });
  const dictionary = await dictionaryOf(project, source);
  // Git's copies have made-up paths.
  const title = unique([before, after].map(({ template }) => template.name)).join(' → ');
  const review: Review = { title, changes: changesOf(comparison), bundles, findings };
  if (!withFields || !to) return { review, file: stored.file, dictionary };

  const view = await viewOfNewer(
    project,
    { ...to, template: after.template, source },
    { findings, samples, dictionary },
  );
  return { review: { ...review, view }, file: to.file, dictionary };
}

async function readUnlessEmpty(project: Project, pathOrName: string): Promise<TemplateFile | undefined> {
  const found = existsSync(pathOrName) ? statSync(pathOrName) : undefined;
  const isEmpty = found && (found.isFile() ? found.size === 0 : pathOrName === '/dev/null');
  return isEmpty ? undefined : readTemplate(project, pathOrName);
}

const hasName = (stored?: TemplateFile): boolean => isObject(stored?.json) && stored.json.name !== undefined;

/**
 * A template without a name takes its file's. Two versions cannot share a file, and git's copies have made-up names,
 * so a file's name counts only against a written name that it does not end in.
 */
function namedLike(stored: TemplateFile, other: TemplateFile | undefined): Template {
  const { template, file } = stored;
  if (!other || hasName(stored)) return template;
  const { name } = other.template;
  return !hasName(other) || parse(file).name.endsWith(name) ? { ...template, name } : template;
}

async function readRecords(
  { config }: Project,
  file: string,
  { before, after }: Comparison,
  findings: Finding[],
): Promise<Sample[]> {
  const records = await openRecords(file, [...fieldsKnown(before), ...fieldsKnown(after)], config);
  const samples: Sample[] = [];
  findings.push(...records.findings);
  for await (const entry of records.entries()) {
    if (entry.unreadable) findings.push(entry.unreadable);
    else samples.push(entry);
  }
  if (samples.length === 0)
    rejectInput({ code: 'no-records', message: 'The file holds no readable records.' }, { file });
  return samples;
}

function runBoth(
  comparison: Comparison,
  samples: Sample[],
  files: string[],
  findings: Finding[],
): BundleDiff | undefined {
  const [before, after] = [comparison.before, comparison.after].map((program, at): Converter | undefined => {
    if (program.resources.length === 0) return () => ({ entries: [], findings: [] });
    const converter = converterFor(program, comparison.environment, samples);
    if (!(converter instanceof InputError)) return converter;
    const message = `This template cannot run, so the Bundles are not compared: ${converter.message}`;
    findings.push(
      error({ code: 'cannot-run', message, fix: 'fhirloom validate shows its faults.' }, { file: files[at] }),
    );
    return undefined;
  });
  return before && after && diffBundles(comparison, { before, after }, samples);
}
