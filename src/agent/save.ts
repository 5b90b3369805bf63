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

export interface SaveOptions {
  finishPage?: (page: string) => string;
  /** Takes the writing of the large files on which no verdict rests. Without it they are written at once. */
  postpone?: (write: () => Promise<void>) => unknown;
}

/** Writes a run's files, and returns their paths. Only a run that is `ok` touches the template and the registry. */
export async function saveGeneration(
  project: Project,
  source: Source,
  generation: Settled,
  ok: boolean,
  { finishPage = (page) => page, postpone = (write) => write() }: SaveOptions = {},
): Promise<Partial<SourceFiles>> {
  const { folder } = project;
  const { mapping, decisions, findings, proof, replacement } = generation;
  const files = filesOf(folder, source.request.name);
  const bundle = ok ? proof?.validation.bundle : undefined;
  await keepReportsOutOfGit(folder);
  await postpone(async () => {
    const isKeyEdited =
      replacement !== undefined && !isDeepStrictEqual(replacement.generated.recordKey, proof?.template.recordKey);
    await writeJson(files.mapping, mappingReport(mapping, proof?.validation.program, isKeyEdited));
    await writeText(files.page, finishPage(reviewPage(reviewOf(source, generation, ok), 'Review')));
    if (bundle !== undefined) await writeJson(files.bundle, parseJson(bundle));
  });
  await writeJson(files.report, validationReport(ok, findings, proof?.validation, proof?.cycles));
  await saveDecisions(project, source, decisionsToKeep(decisions, source.saved, ok));
  const always = { mapping: files.mapping, report: files.report, decisions: files.decisions, page: files.page };
  if (proof && !ok) {
    await writeJson(files.rejected, proof.template);
    return { ...always, rejected: files.rejected };
  }
  await rm(files.rejected, { force: true });
  if (!proof) return always;
  if (!replacement?.keepsFile) await writeTemplateFile(files.template, proof.template);
  // After the template: were the run to end between the two, the next merge would find the same change on both sides.
  await postpone(() => writeBaseline(files.baseline, replacement?.generated ?? proof.template));
  await register(folder, source);
  return {
    ...always,
    ...(bundle !== undefined && { bundle: files.bundle }),
    template: files.template,
    baseline: files.baseline,
  };
}
