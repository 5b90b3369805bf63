import { Claude } from '../decide/claude/claude.js';
import { claudeAnswers } from '../decide/claude/questions.js';
import { type Adviser, claudeAdvice } from '../decide/claude/repairs.js';
import { sendTo, serviceIn } from '../decide/claude/transport.js';
import { type Decider, savedDoubts } from '../decide/decide.js';
import { Form } from '../decide/form.js';
import { Outgoing } from '../decide/privacy/outgoing.js';
import type { Mapping } from '../plan/mapping.js';
import type { Project } from '../project/project.js';
import type { Source } from '../project/source.js';

export interface LlmOptions {
  /** False with `--no-llm`. */
  llm?: boolean;
}

export const allowsClaude = ({ config }: Project, { llm }: LlmOptions): boolean =>
  llm !== false && config.claude?.enabled !== false;

/** Claude, when the environment has a key and neither the command nor the project forbids it. */
export function claudeFor(project: Project, options: LlmOptions, interrupt?: AbortSignal): Claude | undefined {
  const service = allowsClaude(project, options) ? serviceIn(process.env) : undefined;
  return service && new Claude(sendTo(service, interrupt), project.config.claude);
}

export const outgoingOf = ({ config }: Project, source: Source): Outgoing =>
  new Outgoing(new Form(source), config.claude?.answerWords);

/** The two ways in which Claude is asked about a source. */
export function consult(claude: Claude, source: Source, { defaults }: Mapping): { decider: Decider; adviser: Adviser } {
  const outgoing = new Outgoing(new Form(source), claude.settings.answerWords);
  return {
    decider: claudeAnswers(claude, { outgoing, defaults, doubts: savedDoubts(source.saved) }),
    adviser: claudeAdvice(claude, outgoing),
  };
}
