import { type Command, Option } from 'commander';
import type { Generation } from '../agent/flow.js';
import { mergeGeneration, type Settled } from '../agent/regenerate.js';
import type { Reviewer } from '../merge/hand-edits.js';
import type { Project } from '../project/project.js';
import type { Source } from '../project/source.js';
import { onDictionaryRows, withAnnotations } from './annotations.js';
import type { UnattendedOptions } from './unattended.js';

export { describeReplacement } from './changes.js';
export { generateUnattended } from './unattended.js';

export type ReplaceOptions = Pick<UnattendedOptions, 'force' | 'prefer' | 'check' | 'all' | 'annotations'>;

export function withReplacement(command: Command): Command {
  const prefer = new Option('--prefer <side>', 'who wins where a hand edit and the new result conflict');
  return withAnnotations(
    command
      .option('--check', 'write nothing, and fail when the template is stale or invalid')
      .option('--all', 'do every source in fhirloom.json, with saved answers and defaults')
      .addOption(prefer.choices(['edited', 'generated']).conflicts('force'))
      .option('--force', 'replace the template, and lose what was edited or written by hand'),
  );
}

/** Loads the screen only when there is something to ask. */
const TERMINAL: Reviewer = {
  settle: async (conflicts) => (await import('./interactive/review.js')).askConflicts(conflicts),
  accept: async (...asked) => (await import('./interactive/review.js')).askChanges(...asked),
};

/** The generation as it may take the place of the template that is there. `mayAsk` means that the terminal is free. */
export async function settleReplacement(
  project: Project,
  source: Source,
  generation: Generation,
  { force, prefer, mayAsk, annotations }: ReplaceOptions & { mayAsk: boolean },
): Promise<Settled> {
  const reviewer = mayAsk ? TERMINAL : undefined;
  const settled = await mergeGeneration(project, source, generation, { force, prefer, reviewer });
  return annotations ? { ...settled, findings: onDictionaryRows(settled.findings, source.dictionary) } : settled;
}

export const isUnattended = ({ check, all }: ReplaceOptions): boolean => Boolean(check || all);
