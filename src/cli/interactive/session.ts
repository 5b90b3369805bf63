import { dirname, sep } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { claudeFor } from '../../agent/consult.js';
import { type FlowOptions, generateSource, type Stage } from '../../agent/flow.js';
import type { Claude } from '../../decide/claude/claude.js';
import { type Decider, decisionsToKeep, savedDoubts } from '../../decide/decide.js';
import { type Decision, decisionsFile } from '../../decide/decisions.js';
import { Form } from '../../decide/form.js';
import { writeJson } from '../../project/files.js';
import { filesOf } from '../../project/layout.js';
import { openProject, type Project } from '../../project/project.js';
import { readSource, type Source } from '../../project/source.js';
import { count } from '../../wording.js';
import { conclude, type GenerateOptions } from '../generation.js';
import { printLines, report } from '../outcome.js';
import { settleReplacement } from '../replace.js';
import { acceptSuggestions } from './accept.js';
import { type Answering, acceptedInBulk } from './answering.js';
import { browserScreen } from './browser.js';
import { fileScreen } from './files.js';
import { questionScreen } from './questions.js';
import { resultTabs } from './results.js';
import { drawStages } from './stages.js';
import { Terminal } from './terminal.js';

const TITLE = 'fhirloom generate';

/** What a shell reports for a program that Ctrl-C has ended. */
const INTERRUPTED = 130;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Long enough for ink to draw, and for a Ctrl-C that waited behind a stage to be read. */
const BREATH_MS = 20;

interface ChosenFiles {
  dictionary?: string;
  samples?: string;
}

/** `generate` with a person at the terminal. */
export async function generateInTerminal(
  files: ChosenFiles,
  options: GenerateOptions,
  terminal = new Terminal(),
): Promise<void> {
  const session = new Session(terminal, options);
  for (const signal of SIGNALS) process.on(signal, terminal.interrupt);
  try {
    await session.run(files);
  } catch (thrown) {
    await terminal.release();
    if (!terminal.signal.aborted || thrown !== terminal.signal.reason) throw thrown;
    printLines(process.stderr, [session.farewell]);
    process.exitCode = INTERRUPTED;
  } finally {
    for (const signal of SIGNALS) process.off(signal, terminal.interrupt);
  }
}

class Session {
  /** What to say if Ctrl-C comes now. */
  farewell = 'Stopped. Nothing was written.';
  readonly #reached: Stage[] = [];
  #title = TITLE;
  #rest: Answering['rest'];

  constructor(
    private readonly terminal: Terminal,
    private readonly options: GenerateOptions,
  ) {}

  async run(files: ChosenFiles): Promise<void> {
    const { terminal, options } = this;
    const project = await openProject(options.project, { mayBeNew: true });
    const dictionary = files.dictionary ?? (await this.#askFile('Which file is the data dictionary?'));
    const beside = dirname(dictionary) === '.' ? '' : dirname(dictionary) + sep;
    const samples = files.samples ?? (await this.#askFile('Which file holds the sample records?', beside));
    if (!options.acceptSuggestions) await this.#accept(project, dictionary);
    await this.#enter('plan');
    const source = await readSource(project, { ...options, dictionary, samples });
    this.#title = `${TITLE} ${source.request.name}`;
    const claude = claudeFor(project, options, terminal.signal);
    const generated = await generateSource(project, source, this.#flow(project, source, claude));
    await this.#breathe();
    await terminal.release();

    const generation = await settleReplacement(project, source, generated, { ...options, mayAsk: true });
    // From here on Ctrl-C only closes the browser, so the files are written all or none.
    terminal.signal.throwIfAborted();
    const outcome = await conclude(project, source, generation, options, claude?.usage);
    await terminal.run(browserScreen(outcome.summary, resultTabs(generation)));
    await terminal.release();
    report(outcome, options);
  }

  #flow(project: Project, source: Source, claude: Claude | undefined): FlowOptions {
    return {
      claude,
      person: this.#person(source, claude !== undefined),
      onStage: (stage) => this.#enter(stage),
      onDecided: async (decisions) => {
        await this.#keep(decisions, source, filesOf(project.folder, source.request.name).decisions);
        await this.#breathe();
      },
    };
  }

  async #accept(project: Project, dictionary: string): Promise<void> {
    const accepted = await acceptSuggestions(this.terminal, project, { title: TITLE, dictionary, ig: this.options.ig });
    if (accepted > 0) this.farewell = `Stopped. ${count(accepted, 'row is', 'rows are')} accepted in ${dictionary}.`;
    this.terminal.signal.throwIfAborted();
  }

  async #askFile(prompt: string, start?: string): Promise<string> {
    const { chosen = '' } = await this.terminal.run(fileScreen(TITLE, prompt, start));
    this.terminal.signal.throwIfAborted();
    return chosen;
  }

  #person(source: Source, hasClaude: boolean): Decider {
    const setting = { title: this.#title, form: new Form(source), doubts: savedDoubts(source.saved), hasClaude };
    return async (questions) => {
      if (this.#rest === 'left') return new Map();
      if (this.#rest === 'accepted') return new Map(questions.map((it) => [it.id, acceptedInBulk(it)]));
      const { answers, rest } = await this.terminal.run(questionScreen(questions, setting));
      this.#rest = rest;
      const isClaudesTurn = hasClaude && answers.size < questions.length;
      this.#showStages(isClaudesTurn ? 'asking Claude' : '');
      return answers;
    };
  }

  /** Saves new answers at once, so that nothing which ends the run later can lose them. */
  async #keep(decisions: Decision[], { saved }: Source, file: string): Promise<void> {
    const answered = decisions.filter(({ by, unsure }) => by !== 'default' || unsure);
    const isSaved = ({ id, by, unsure }: Decision): boolean =>
      saved.some((it) => it.id === id && it.by === by && it.unsure === unsure && it.candidates.includes(it.answer));
    if (answered.every(isSaved)) return;
    await writeJson(file, decisionsFile(decisionsToKeep(answered, saved, false)));
    this.farewell = `Stopped. ${count(answered.length, 'answer is', 'answers are')} kept in ${file}.`;
  }

  async #enter(stage: Stage): Promise<void> {
    this.#reached.push(stage);
    this.#showStages();
    await this.#breathe();
  }

  #showStages(remark?: string): void {
    this.terminal.show(() => drawStages(this.#title, this.#reached, remark));
  }

  async #breathe(): Promise<void> {
    await pause(BREATH_MS);
    this.terminal.signal.throwIfAborted();
  }
}
