import { existsSync } from 'node:fs';
import { rejectInput } from '../finding.js';
import type { Project } from '../project/project.js';
import { holdsDefinitions } from '../project/templates.js';
import { type DiffResult, reviewTemplates } from '../report/compare-templates.js';

export interface VersionOptions {
  records?: string;
  ig?: string[];
  /** Describes every field of the newer template too. */
  withFields?: boolean;
}

/** Compares two templates, or two sets of definitions, whichever the arguments name. */
export async function compareVersions(
  project: Project,
  older: string,
  newer: string,
  { records, ig, withFields = false }: VersionOptions,
): Promise<DiffResult> {
  const [isOldDefinition, isNewDefinition] = await Promise.all(
    [older, newer].map((it) => holdsDefinitions(project, it)),
  );
  if (isOldDefinition !== isNewDefinition && [older, newer].every(existsSync)) {
    rejectInput({ code: 'usage', message: 'Give two templates, or two StructureDefinitions or packages.' });
  }
  if (!isOldDefinition && !isNewDefinition) return reviewTemplates(project, older, newer, { records, withFields });
  const { reviewDefinitions } = await import('../report/compare-definitions.js');
  return reviewDefinitions(project, older, newer, { records, ig });
}
