import { rm } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { decisionsToKeep } from '../decide/decide.js';
import { type Decision, decisionsFile } from '../decide/decisions.js';
import { parseJson } from '../input/json.js';
import { mappingReport } from '../plan/report.js';
import { writeBaseline } from '../project/baseline.js';
import { keepReportsOutOfGit, writeJson, writeText } from '../project/files.js';
import { filesOf, type SourceFiles } from '../project/layout.js';
import type { Project } from '../project/project.js';
import { register } from '../project/registry.js';
import type { Source } from '../project/source.js';
import { writeTemplateFile } from '../project/template-files.js';
import { reviewPage } from '../report/page/review.js';
import { validationReport } from '../validate/report.js';
import { outgoingOf } from './consult.js';
import type { Settled } from './regenerate.js';
import { reviewOf } from './review.js';

/** Writes a source's decisions file, and returns its path. */
export async function saveDecisions(project: Project, source: Source, decisions: readonly Decision[]): Promise<string> {
  const outgoing = outgoingOf(project, source);
  const file = filesOf(project.folder, source.request.name).decisions;
  await writeJson(
    file,
    decisionsFile(decisions, (decision) => outgoing.mayQuote(decision)),
  );
  return file;
}

/** Writes a run's files, and returns their paths. Only a run that is `ok` touches the template and the registry. */
export async function saveGeneration(
  project: Project,
  source: Source,
  generation: Settled,
  ok: boolean,
  finishPage = (page: string): string => page,
): Promise<Partial<SourceFiles>> {
  const { folder } = project;
  const { mapping, decisions, findings, proof, replacement } = generation;
  const files = filesOf(folder, source.request.name);
  const written: Partial<SourceFiles> = {};
  const write = async (kind: keyof SourceFiles, json: unknown): Promise<void> => {
    await writeJson(files[kind], json);
    written[kind] = files[kind];
  };
  await keepReportsOutOfGit(folder);
  const isKeyEdited =
    replacement !== undefined && !isDeepStrictEqual(replacement.generated.recordKey, proof?.template.recordKey);
  await write('mapping', mappingReport(mapping, proof?.validation.program, isKeyEdited));
  await write('report', validationReport(ok, findings, proof?.validation, proof?.cycles));
  written.decisions = await saveDecisions(project, source, decisionsToKeep(decisions, source.saved, ok));
  await writeText(files.page, finishPage(reviewPage(reviewOf(source, generation, ok), 'Review')));
  written.page = files.page;
  if (proof && !ok) await write('rejected', proof.template);
  else await rm(files.rejected, { force: true });
  if (!proof || !ok) return written;
  const { template, validation } = proof;
  if (validation.bundle !== undefined) await write('bundle', parseJson(validation.bundle));
  if (!replacement?.keepsFile) await writeTemplateFile(files.template, template);
  // After the template: were the run to end between the two, the next merge would find the same change on both sides.
  await writeBaseline(files.baseline, replacement?.generated ?? template);
  await register(folder, source);
  return { ...written, template: files.template, baseline: files.baseline };
}
