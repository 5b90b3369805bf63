import { createHash } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { error, type Finding, isError, warning } from '../finding.js';
import { parseShape, rejectNewerFormat } from '../input/json.js';
import { readJsonIfThere, writeJson, writeText, writing } from '../project/files.js';

const RECEIPT_FILE = 'fhirloom-export.json';
const RECEIPT_FORMAT = 1;

const receiptSchema = z.object({
  /** Flags that hold until they are given anew. */
  options: z.record(z.string(), z.string()).default({}),
  /** Path → the hash of what was exported, to tell whether it has been edited since. */
  files: z.record(z.string(), z.string()).default({}),
});

/** What an export leaves in its folder for the next one. */
export type ExportManifest = z.infer<typeof receiptSchema>;

export async function readReceipt(folder: string): Promise<ExportManifest> {
  const file = join(folder, RECEIPT_FILE);
  const json = (await readJsonIfThere(file)) ?? {};
  rejectNewerFormat(json, RECEIPT_FORMAT, { file });
  return parseShape(receiptSchema, json, 'invalid-receipt', { file });
}

/** Git may change line ends, and that is no edit. */
function hashOfText(text: string): string {
  return createHash('sha256').update(text.replaceAll('\r\n', '\n')).digest('hex').slice(0, 16);
}

/** Why a file in the folder must stay as it is. An error when the export has something new for it. */
async function objectionTo(file: string, text: string, lastHash: string | undefined): Promise<Finding | undefined> {
  if (!existsSync(file) || !statSync(file).isFile()) return undefined;
  const [present, next] = [hashOfText(await writing(file, () => readFile(file, 'utf8'))), hashOfText(text)];
  if (present === next || present === lastHash) return undefined;
  if (next === lastHash) {
    const message = 'This file was edited, and the export has nothing new for it, so it is kept.';
    return warning({ code: 'edited-file-kept', message, fix: '--force replaces it.' }, { file });
  }
  const message = `This file was ${lastHash ? 'edited since the last export' : 'not written by an export'}, so nothing is written.`;
  const fix = 'Export to another folder and compare, or replace it with --force.';
  return error({ code: 'file-edited', message, fix }, { file });
}

/** Writes an export's files, or none when that would lose an edit. Gives the paths that it wrote. */
export async function writeExport(
  folder: string,
  files: ReadonlyMap<string, string>,
  { last, options, force }: { last: ExportManifest; options: ExportManifest['options']; force?: boolean },
): Promise<{ written: string[]; findings: Finding[] }> {
  const findings: Finding[] = [];
  const due = new Map<string, string>();
  for (const [path, text] of files) {
    const file = join(folder, path);
    const objection = force ? undefined : await objectionTo(file, text, last.files[path]);
    if (objection) findings.push(objection);
    else due.set(file, text);
  }
  if (findings.some(isError)) return { written: [], findings };
  for (const [file, text] of due) await writeText(file, text);
  const hashes = Object.fromEntries([...files].map(([path, text]) => [path, hashOfText(text)]));
  await writeJson(join(folder, RECEIPT_FILE), { formatVersion: RECEIPT_FORMAT, options, files: hashes });
  return { written: [...due.keys()], findings };
}
