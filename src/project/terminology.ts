import { Terminology } from '../fhir/terminology/terminology.js';
import type { Project } from './project.js';
import { openCodeFile, type ReleaseTable } from './terminology/releases.js';
import { openServer } from './terminology/server.js';

/** The tables of the release files that a project lists. */
export async function openReleases(project: Project): Promise<ReleaseTable[]> {
  const tables: ReleaseTable[] = [];
  for (const file of project.config.terminology?.files ?? []) {
    tables.push(...(await openCodeFile(project, typeof file === 'string' ? { path: file } : file)));
  }
  return tables;
}

/** The terminology of a project. `codeSystems` are the CodeSystem resources of its packages. */
export async function openTerminology(project: Project, codeSystems: Iterable<object> = []): Promise<Terminology> {
  const settings = project.config.terminology ?? {};
  const tables = await openReleases(project);
  const server = settings.server === undefined ? undefined : await openServer(project, settings.server, settings);
  return new Terminology({ tables, codeSystems, server });
}
