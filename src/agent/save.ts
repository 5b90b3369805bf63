import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { decisionsToKeep } from '../decide/decide.js';
import { decisionsFile } from '../decide/decisions.js';
import { error, type Finding, InputError, warning } from '../finding.js';
import { parseJson } from '../input/json.js';
import { mappingReport } from '../plan/mapping.js';
import { sourceNamed } from '../project/config.js';
import { readJson, writeJson, writeText } from '../project/files.js';
import { filesOf, fromStoredPath, REPORTS_FOLDER, type SourceFiles } from '../project/layout.js';
import type { Project } from '../project/project.js';
import { register } from '../project/registry.js';
import type { Source } from '../project/source.js';
import { hashOf } from '../project/templates.js';
import { validationReport } from '../validate/report.js';
import type { Generation } from './flow.js';

/** What speaks against putting the new template in place of the one that is there. */
export async function checkReplacement(project: Project, { request }: Source, next: unknown): Promise<Finding[]> {
  const file = filesOf(project.folder, request.name).template;
  if (!existsSync(file)) return [];
  const registered = sourceNamed(project.config, request.name);
  const hash = await readJson(file).then(hashOf, (thrown) => {
    // An edit that broke the JSON is still somebody's work.
    if (!(thrown instanceof InputError)) throw thrown;
  });
  if (hash === hashOf(next)) return [];
  if (hash === undefined || hash !== registered?.hash) {
    const message = `This template ${registered ? 'was edited since it was' : 'was not'} generated, so it is left as it is.`;
    const fix = 'Give --force to replace it, or another --name.';
    return [error({ code: 'template-edited', message, fix }, { file })];
  }
  const earlier = registered.dictionary && fromStoredPath(project.folder, registered.dictionary);
  if (!earlier || resolve(earlier) === resolve(request.dictionary)) return [];
  const message = `The template that this replaces came from another dictionary, ${earlier}.`;
  return [warning({ code: 'source-replaced', message, fix: 'If that is another form, give --name.' }, { file })];
}

/** Writes a run's files, and returns their paths. Only a run that is `ok` touches the template and the registry. */
export async function saveGeneration(
  { folder }: Project,
  source: Source,
  { mapping, decisions, findings, proof }: Generation,
  ok: boolean,
): Promise<Partial<SourceFiles>> {
  const files = filesOf(folder, source.request.name);
  const written: Partial<SourceFiles> = {};
  const write = async (kind: keyof SourceFiles, json: unknown): Promise<void> => {
    await writeJson(files[kind], json);
    written[kind] = files[kind];
  };
  const ignore = join(folder, REPORTS_FOLDER, '.gitignore');
  if (!existsSync(ignore)) await writeText(ignore, '# Reports hold patient data.\n*\n');
  await write('mapping', mappingReport(mapping));
  await write('report', validationReport(ok, findings, proof?.validation, proof?.cycles));
  await write('decisions', decisionsFile(decisionsToKeep(decisions, source.saved, ok)));
  if (proof && !ok) await write('rejected', proof.template);
  else await rm(files.rejected, { force: true });
  if (!proof || !ok) return written;
  const { template, validation } = proof;
  if (validation.bundle !== undefined) await write('bundle', parseJson(validation.bundle));
  await write('template', template);
  await register(folder, source, hashOf(template));
  return written;
}
