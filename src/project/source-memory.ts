import type { Finding } from '../finding.js';
import type { Standards } from '../targets/standards.js';
import { ValidationMemory } from '../validate/memory.js';
import type { Project } from './project.js';
import { openStandards, type StandardsOptions } from './standards.js';

interface Opened {
  standards: Standards;
  findings: Finding[];
  /** What was found under these standards. */
  memory?: ValidationMemory;
}

/** What one generation leaves for the next, for as long as no file but the dictionary changes. */
export class SourceMemory {
  #last: { settings: string; opened: Opened } | undefined;

  async openStandards(project: Project, { target, ig }: StandardsOptions): Promise<Opened> {
    // A server's answers may change from run to run.
    if (project.config.terminology?.server !== undefined) return openStandards(project, { target, ig });
    // A generation itself writes these two.
    const { formatVersion: _, sources: __, ...config } = project.config;
    const settings = JSON.stringify([config, target, ig]);
    if (this.#last?.settings !== settings)
      this.#last = {
        settings,
        opened: { ...(await openStandards(project, { target, ig })), memory: new ValidationMemory() },
      };
    this.#last.opened.memory?.nextRun();
    return this.#last.opened;
  }
}
