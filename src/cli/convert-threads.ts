import { stringify } from 'lossless-json';
import type { ConvertAhead } from '../convert/stream.js';
import { convertAhead } from '../convert/threads/ahead.js';
import { batchConverter } from '../convert/threads/batch.js';
import { BUILT_IN_FUNCTIONS } from '../functions/table.js';
import { parseJson } from '../input/json.js';
import type { Config } from '../project/config.js';
import { conversionOptions } from '../project/conversion.js';
import { type Project, projectWith } from '../project/project.js';
import type { TemplateFile } from '../project/templates.js';
import { bindTemplate } from '../template/bind.js';
import type { Program } from '../template/program.js';
import type { Template } from '../template/schema.js';
import { onThreads, type ThreadFlags } from './threads.js';

interface ConvertJob extends ThreadFlags {
  project: Project;
  stored: TemplateFile;
  program: Program;
  /** That of the records. */
  file: string;
  /** An audit needs no Bundle. */
  writesLines?: boolean;
}

/** What the main thread has read is handed over, since the files may have changed by the time that a thread starts. */
export interface ConvertSetup extends Pick<TemplateFile, 'file' | 'source'> {
  job: 'convert';
  folder: string;
  config: Config;
  /** As JSON, which keeps its numbers' digits. */
  template: string;
  writesLines: boolean;
}

/** A project's own function may keep state, and a terminology server may answer two threads differently. */
function mayDiffer({ project, program }: ConvertJob): boolean {
  const asksServer = project.config.terminology?.server !== undefined;
  return program.resources.some(
    ({ calls, definition }) =>
      (asksServer && definition.checkEachRecord) ||
      calls.some((call) => call.function !== BUILT_IN_FUNCTIONS.get(call.type)),
  );
}

export function convertOnThreads<T>(job: ConvertJob, work: (ahead: ConvertAhead) => Promise<T>): Promise<T> {
  const { project, stored, program, writesLines = false } = job;
  const setup = (): ConvertSetup => ({
    job: 'convert',
    folder: project.folder,
    config: project.config,
    file: stored.file,
    source: stored.source,
    template: stringify(stored.template) as string,
    writesLines,
  });
  const amount = job.threads ?? (mayDiffer(job) ? 1 : undefined);
  return onThreads(setup, { inputs: [job.file], threads: amount }, (threads) => work(convertAhead(program, threads)));
}

export async function setUpConvert(setup: ConvertSetup): Promise<ReturnType<typeof batchConverter>> {
  const { folder, config, file, source, writesLines } = setup;
  const project = { ...(await projectWith(folder, config)), isReadOnly: true };
  const json = parseJson(setup.template);
  const template = json as unknown as Template;
  const options = await conversionOptions(project, { file, source, json, template });
  return batchConverter(bindTemplate(template, options.functions), options, writesLines);
}
