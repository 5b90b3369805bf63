import { Terminology } from '../fhir/terminology/terminology.js';
import type { Project } from './project.js';

/** The terminology of a project. `codeSystems` are the CodeSystem resources of its packages. */
export async function openTerminology(_project: Project, codeSystems: Iterable<object> = []): Promise<Terminology> {
  return new Terminology({ codeSystems });
}
