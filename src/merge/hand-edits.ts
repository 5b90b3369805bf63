import type { Change } from '../diff/change.js';
import { describeChange } from '../diff/change.js';
import { areAlike } from '../diff/meaning.js';
import type { Finding, Place } from '../finding.js';
import { error, info, warning } from '../finding.js';
import { bindApart } from '../template/bind.js';
import type { Environment, Program } from '../template/program.js';
import type { Template } from '../template/schema.js';
import { listSome } from '../wording.js';
import type { Overlap, Preference } from './merge.js';
import { mergePrograms } from './merge.js';
/** Somebody who can be asked. Either gives nothing when they break off. */
export interface Reviewer {
  settle(conflicts: readonly Overlap[]): Promise<Preference[] | undefined>;
  accept(proposals: readonly Change[][], isHandWritten: boolean): Promise<boolean[] | undefined>;
}

export interface MergeOptions {
  /** Takes the generated template as it is. */
  force?: boolean;
  /** The side that wins every conflict. */
  prefer?: Preference;
  reviewer?: Reviewer;
}

type MergedEdits = { template: Template; findings: Finding[]; conflicts: Overlap[] };

export const isSame = (a: Template, b: Template): boolean => areAlike(a, b);

/** Carries the hand edits of a template over to a new generation, and reports where the two collide. */
export async function mergeEdits(
  { base, edited, generated }: Record<'base' | Preference, Template>,
  environment: Environment,
  { prefer, reviewer }: MergeOptions,
  file: string,
): Promise<MergedEdits> {
  if (isSame(base, edited)) return { template: generated, findings: [], conflicts: [] };
  if (isSame(base, generated)) return { template: edited, findings: [], conflicts: [] };
  const bind = (template: Template): Program => bindApart(template, environment.functions);
  const programs = { base: bind(base), edited: bind(edited), generated: bind(generated) };
  const { conflicts, doubts, settle } = mergePrograms(programs, environment);
  const asked = !prefer && conflicts.length > 0 ? await reviewer?.settle(conflicts) : undefined;
  const preferences = prefer ? conflicts.map(() => prefer) : asked;
  const findings = conflicts.map((conflict, at) => {
    const preference = preferences?.[at];
    const place = placeOf(conflict, file);
    const both = describeOverlap(conflict);
    if (preference) {
      const message = `${both} The ${preference === 'edited' ? 'hand edit' : 'generated one'} is taken.`;
      return info({ code: 'conflict-settled', message }, place);
    }
    const fix = 'Make the two agree, or give --prefer edited or --prefer generated. In a terminal you are asked.';
    return error({ code: 'merge-conflict', message: both, fix }, place);
  });
  for (const doubt of doubts) {
    const problem = { code: 'edit-beside-change', message: `${describeOverlap(doubt)} Both are taken.` };
    findings.push(warning({ ...problem, fix: 'Check that the edited text still fits.' }, placeOf(doubt, file)));
  }
  // An open conflict is shown as the change that the generator would make.
  return { template: settle(preferences ?? conflicts.map(() => 'generated')), findings, conflicts };
}

function describeOverlap({ edited, generated }: Overlap): string {
  const told = (changes: Change[]): string =>
    listSome(
      changes.map((change) => describeChange(change)),
      3,
    );
  return `Edited by hand: ${told(edited)}. Generated now: ${told(generated)}.`;
}

function placeOf({ edited, generated }: Overlap, file: string): Place {
  const changes = [...generated, ...edited];
  const [field] = changes.flatMap(({ fields }) => fields);
  const [resource] = changes.flatMap(({ resources }) => resources);
  return { file, ...(field !== undefined && { field }), ...(resource !== undefined && { resource }) };
}
