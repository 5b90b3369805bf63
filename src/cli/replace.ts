import type { Command } from 'commander';
import type { Generation } from '../agent/flow.js';
import { checkReplacement } from '../agent/save.js';
import type { Project } from '../project/project.js';
import type { Source, SourceOptions } from '../project/source.js';
import type { ProjectOptions, ReportOptions } from './options.js';

export interface ReplaceOptions {
  force?: boolean;
}

export function withReplacement(command: Command): Command {
  return command.option('--force', 'replace a template that was edited or written by hand');
}

/** The generation as it may take the place of the template that is there. `mayAsk` means that the terminal is free. */
export async function settleReplacement(
  project: Project,
  source: Source,
  generation: Generation,
  options: ReplaceOptions & { mayAsk: boolean },
): Promise<Generation> {
  const { proof, findings } = generation;
  if (!proof || options.force) return generation;
  return { ...generation, findings: [...findings, ...(await checkReplacement(project, source, proof.template))] };
}

export const isUnattended = (_: ReplaceOptions): boolean => false;

export async function generateUnattended(
  _files: { dictionary?: string; samples?: string },
  _options: SourceOptions & ProjectOptions & ReportOptions & ReplaceOptions,
): Promise<void> {}
