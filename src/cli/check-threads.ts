import type { Checker } from '../fhir/check/checker.js';
import { type CheckAhead, checkText, type TextCheck } from '../fhir/check/files.js';
import type { ResourceText } from '../fhir/check/read.js';
import type { Config } from '../project/config.js';
import { type Project, projectWith } from '../project/project.js';
import { openStandards, type StandardsOptions } from '../project/standards.js';
import { checkerFor, type Standards } from '../targets/standards.js';
import { onThreads, type ThreadFlags } from './threads.js';

export interface CheckSetup extends StandardsOptions {
  job: 'check';
  folder: string;
  config: Config;
  profiles: string[];
}

interface CheckTask {
  texts: (ResourceText | undefined)[];
}

/** The checker of `fhirloom check`, on every thread. */
export function commandChecker(standards: Standards): Checker {
  // A target without a package carries only some of its server's definitions.
  const followsHl7 = standards.target.definitions === undefined;
  return checkerFor(standards, { requiresDefinitions: followsHl7, knowsRelatedVitalSigns: followsHl7 });
}

export function checkOnThreads<T>(
  { folder, config }: Project,
  inputs: readonly string[],
  { target, ig, profile: profiles = [], threads: amount }: StandardsOptions & ThreadFlags & { profile?: string[] },
  work: (ahead: CheckAhead) => Promise<T>,
): Promise<T> {
  // The checker calls no function of the project's.
  const setup = (): CheckSetup => ({
    job: 'check',
    folder,
    config: { ...config, functions: undefined },
    target,
    ig,
    profiles,
  });
  return onThreads(setup, { inputs, threads: amount }, (threads) =>
    work((all) =>
      threads.ahead(all, (items, run) => {
        const task: CheckTask = { texts: items.map((item) => ('text' in item ? item : undefined)) };
        return run<(TextCheck | undefined)[]>(task);
      }),
    ),
  );
}

export async function setUpCheck(setup: CheckSetup): Promise<(task: CheckTask) => (TextCheck | undefined)[]> {
  const project = { ...(await projectWith(setup.folder, setup.config)), isReadOnly: true };
  const checker = commandChecker((await openStandards(project, setup)).standards);
  return ({ texts }) => texts.map((text) => text && checkText(text, checker, setup.profiles));
}
