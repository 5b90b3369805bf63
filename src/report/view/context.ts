import { shortName } from '../../diff/subjects.js';
import type { Program, ProgramResource } from '../../template/program.js';
import { onceForEach } from '../../template/trace.js';
import { spaced } from './clinical-words.js';

/** The resource of a type that this one is, or refers to. */
export const contextOf = (resource: ProgramResource, type: string): ProgramResource | undefined =>
  resource.type === type ? resource : resource.assignments.find(({ target }) => target?.type === type)?.target;

/** What tells a visit from the template's others, such as kf1. Empty for the only one. */
export const visitName = (encounter: ProgramResource): string => shortName(encounter).replace(/^encounter-?/, '');

const hasBaby = onceForEach(({ resources }) => resources.some((it) => shortName(it).startsWith('patient-baby')));

/** "Patient", or what tells one of several, such as "Baby". */
export function patientName(patient: ProgramResource, program: Program): string {
  const isMother = shortName(patient) === 'patient' && hasBaby(program);
  return isMother ? 'Mother' : spaced(shortName(patient).replace(/^patient-/, ''));
}
