/** Finds and reads what a draft may learn from. */
import { readdir, stat } from 'node:fs/promises';
import { basename, extname, join, resolve } from 'node:path';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { readDictionary } from '../../dictionary/parse.js';
import { parseRow } from '../../dictionary/row.js';
import { lookUp } from '../../dictionary/vocabulary.js';
import { type Finding, InputError, isError, rejectInput, warning } from '../../finding.js';
import { openBytes } from '../../input/bytes.js';
import { WORDS } from '../../locales/words.js';
import { readJson } from '../../project/files.js';
import { fromStoredPath } from '../../project/layout.js';
import { type DraftContext, draftCells } from '../draft.js';
import { draftFromTemplate, isTemplateJson } from '../template/draft.js';

/** The accepted rows of one dictionary or template. */
export interface Teacher {
  name: string;
  rows: DictionaryRow[];
}

interface TeacherFile {
  file: string;
  /** It was named, and not just found in a folder, so its owner expects it to teach. */
  isNamed: boolean;
}

const EXTENSIONS = ['.csv', '.tsv', '.xlsx', '.json'];

/** Links are not followed, since one may lead out of the project to which the MCP server is confined. */
async function filesIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  const files: string[] = [];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    const path = join(folder, entry.name);
    if (entry.isDirectory()) files.push(...(await filesIn(path)));
    else if (entry.isFile() && EXTENSIONS.includes(extname(path).toLowerCase())) files.push(path);
  }
  return files;
}

async function referenceFiles(reference: string): Promise<TeacherFile[]> {
  const found = await stat(reference).catch(() => undefined);
  if (found?.isDirectory()) return (await filesIn(reference)).map((file) => ({ file, isNamed: false }));
  // It rejects a file that is not there, with the cause.
  await openBytes(reference);
  return [{ file: reference, isNamed: true }];
}

async function teacherFiles({ project, references, file }: DraftContext): Promise<TeacherFile[]> {
  const registered = Object.values(project.config.sources ?? {}).flatMap(({ dictionary, template }) => {
    const stored = dictionary ?? template;
    return stored === undefined ? [] : { file: fromStoredPath(project.folder, stored), isNamed: true };
  });
  const seen = new Set([resolve(file)]);
  const given = (await Promise.all(references.map(referenceFiles))).flat();
  return [...registered, ...given].filter((it) => !seen.has(resolve(it.file)) && seen.add(resolve(it.file)));
}

/** A template is in use, so its rows count as accepted, except those that a dictionary cannot hold. */
async function templateRows(file: string, context: DraftContext): Promise<DictionaryRow[]> {
  if (!isTemplateJson(await readJson(file)))
    rejectInput({ code: 'reference-not-read', message: 'It is neither a template nor a dictionary.' }, { file });
  const typeNamed = lookUp(WORDS.dictionary.types);
  return (await draftFromTemplate(file, context)).rows.flatMap((row, at) => {
    const review = row.cells?.review === 'needed' ? 'needed' : '';
    const { parsed, findings } = parseRow({ row: at + 1 }, { ...draftCells(row), review }, typeNamed);
    return parsed && !findings.some(isError) ? parsed : [];
  });
}

async function rowsIn(file: string, context: DraftContext): Promise<DictionaryRow[]> {
  if (extname(file).toLowerCase() === '.json') return templateRows(file, context);
  return (await readDictionary(file, context.project.config)).rows;
}

/** A constant status or name in its resource, such as refuted, is part of what a row means, and would not be learnt with it. */
function isLesson({ review, instance, resources }: DictionaryRow, _: number, all: readonly DictionaryRow[]): boolean {
  const isPart = (other: DictionaryRow): boolean =>
    isConstantRow(other) &&
    other.instance === instance &&
    other.resources[0] === resources[0] &&
    /status$|^code\.text$/i.test(other.path);
  return review === undefined && (instance === undefined || !all.some(isPart));
}

export async function readTeachers(context: DraftContext): Promise<{ teachers: Teacher[]; findings: Finding[] }> {
  const files = await teacherFiles(context);
  const teachers: Teacher[] = [];
  const findings: Finding[] = [];
  for (const { file, isNamed } of files) {
    const hasNamesake = files.some((other) => other.file !== file && basename(other.file) === basename(file));
    try {
      const rows = (await rowsIn(file, context)).filter(isLesson);
      teachers.push({ name: hasNamesake ? file : basename(file), rows });
    } catch (thrown) {
      if (!(thrown instanceof InputError)) throw thrown;
      const message = `Nothing is learnt from this file. ${thrown.findings[0]?.message ?? ''}`;
      if (isNamed) findings.push(warning({ code: 'reference-not-read', message }, { file }));
    }
  }
  return { teachers, findings };
}
