import type { CodeTable } from '../fhir/terminology/code-table.js';
import { Terminology } from '../fhir/terminology/terminology.js';
import type { Project } from './project.js';
import { openCodeFile } from './terminology/releases.js';
import { openServer } from './terminology/server.js';

/** The terminology of a project. `codeSystems` are the CodeSystem resources of its packages. */
export async function openTerminology(project: Project, codeSystems: Iterable<object> = []): Promise<Terminology> {
  const settings = project.config.terminology ?? {};
  const tables: CodeTable[] = [];
  for (const file of settings.files ?? []) {
    tables.push(...(await openCodeFile(project, typeof file === 'string' ? { path: file } : file)));
  }
  const server = settings.server === undefined ? undefined : await openServer(project, settings.server, settings);
  return new Terminology({ tables, codeSystems, server });
}
