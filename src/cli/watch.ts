import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { claudeFor } from '../agent/consult.js';
import { generateSource } from '../agent/flow.js';
import type { SaveOptions } from '../agent/save.js';
import { writeText } from '../project/files.js';
import { CONFIG_FILE, DEFAULTS_FILE, filesOf, fromStoredPath, sourceName } from '../project/layout.js';
import { openProject, type Project } from '../project/project.js';
import { readSource, type Source, type SourceRequest } from '../project/source.js';
import { SourceMemory } from '../project/source-memory.js';
import { livePage, SIGNAL_FILE, signalScript } from '../report/live-page.js';
import { formatFindings } from './findings.js';
import { conclude, type GenerateOptions } from './generation.js';
import { EXIT, printLines, report } from './outcome.js';
import { settleReplacement } from './replace.js';
import { SaveWatcher } from './saves.js';
import { findingsOf } from './thrown.js';

type WatchRequest = GenerateOptions & Pick<SourceRequest, 'dictionary' | 'samples'>;

/** The review page, while a browser may have it open. */
class OpenPage {
  #shown: { page: string; version: string } | undefined;

  constructor(private readonly file: string) {}

  /** What to write in place of `page`. */
  live(page: string): string {
    this.#shown = { page, version: randomUUID() };
    return livePage(page, this.#shown.version);
  }

  async signal(notice?: string): Promise<void> {
    if (this.#shown) await writeText(this.#signalFile, signalScript(this.#shown.version, notice));
  }

  /** Leaves the page as a plain `generate` writes it. */
  async close(): Promise<void> {
    if (!this.#shown) return;
    await writeText(this.file, this.#shown.page);
    await rm(this.#signalFile, { force: true });
  }

  get #signalFile(): string {
    return join(dirname(this.file), SIGNAL_FILE);
  }
}

function inputsOf({ folder, config }: Project, { request, dictionary }: Source): string[] {
  const releases = (config.terminology?.files ?? []).map((it) =>
    fromStoredPath(folder, typeof it === 'string' ? it : it.path),
  );
  const { reference, defaults, fieldMap, ig } = request;
  return [reference ?? [], defaults ?? [], fieldMap ?? [], ig ?? [], releases, dictionary.optionFiles ?? []].flat();
}

/** Generates, and gives the step that writes and tells the result. */
async function regenerate(
  request: WatchRequest,
  saves: SaveWatcher,
  page: OpenPage,
  memory: SourceMemory,
  interrupt: AbortSignal,
): Promise<() => Promise<void>> {
  const project = await openProject(request.project, { mayBeNew: true });
  const source = await readSource(project, request, memory);
  saves.add(inputsOf(project, source));
  const claude = claudeFor(project, request, interrupt);
  const generated = await generateSource(project, source, { claude, onStage: () => interrupt.throwIfAborted() });
  const generation = await settleReplacement(project, source, generated, { ...request, mayAsk: false });
  return async () => {
    const postponed: (() => Promise<void>)[] = [];
    const saving: SaveOptions = {
      finishPage: (html) => page.live(html),
      // A person wants the verdict first. A program may open the files that it names at once.
      postpone: request.json ? undefined : (write) => postponed.push(write),
    };
    report(await conclude(project, source, generation, request, claude?.usage, saving), request);
    for (const write of postponed) await write();
    await page.signal();
  };
}

async function tellFailure(thrown: unknown, request: WatchRequest, page: OpenPage): Promise<void> {
  const findings = findingsOf(thrown);
  report({ findings, data: {}, summary: ['Nothing was generated.'] }, request);
  process.exitCode = EXIT.badInput;
  const notice = ['This page is out of date: the last save gave no result.', ...formatFindings(findings)];
  // The fault may be that nothing can be written.
  await page.signal(notice.join('\n')).catch(() => {});
}

/** `generate --watch`: generates after each save, until it is interrupted. The exit code is that of the last run. */
export async function generateOnSave(first: WatchRequest): Promise<void> {
  const { dictionary, samples, project: folder } = first;
  const files = filesOf(folder, sourceName(first.name, dictionary));
  /** A person may edit these, and each run writes them. */
  const rewritten = [files.decisions, files.template, join(folder, CONFIG_FILE)];
  const saves = new SaveWatcher();
  saves.add([dictionary, samples, join(folder, DEFAULTS_FILE), ...rewritten]);
  const page = new OpenPage(files.page);
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => stop.abort());

  let [request, memory] = [first, new SourceMemory()];
  while (!stop.signal.aborted) {
    const fail = (thrown: unknown): Promise<void> => tellFailure(thrown, request, page);
    const finish = await regenerate(request, saves, page, memory, stop.signal).catch((thrown) => () => fail(thrown));
    // A run that another save has overtaken writes nothing, so it cannot overwrite a hand edit either.
    const hasSettled = await saves.haveSettled();
    if (hasSettled && !stop.signal.aborted) {
      await finish().catch(fail);
      saves.accept(rewritten);
      printLines(process.stderr, ['', `Watching ${dictionary} and the other inputs. Ctrl+C ends it.`]);
      // What may lose hand edits or ids is meant once, and not for every later save.
      request = { ...first, force: false, rekey: false };
    }
    const saved = await saves.next(stop.signal);
    if (saved.some((file) => file !== dictionary)) memory = new SourceMemory();
    if (hasSettled && saved.length > 0) printLines(process.stderr, ['', `Changed: ${saved.join(', ')}`]);
  }
  await page.close();
}
