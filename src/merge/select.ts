import { groupBy } from '../collections.js';
import { type Change, changeOf, groupEdits } from '../diff/change.js';
import { compare } from '../diff/comparison.js';
import { editsOf } from '../diff/diff.js';
import { bindApart } from '../template/bind.js';
import type { Environment, Program } from '../template/program.js';
import type { Template } from '../template/schema.js';
import { assemble } from './assemble.js';
import { isChanged, sitesIn, takeApart, type Unit } from './units.js';

export interface ChangeProposals {
  /** Each is one change, or several that cannot be had apart. */
  proposals: Change[][];
  /** The newer template, without the proposals that are not accepted. */
  apply(accepted: readonly boolean[]): Template;
}

/** The changes from one template to the next, so that each can be accepted or rejected. */
export function proposeChanges(current: Template, next: Template, environment: Environment): ChangeProposals {
  const bind = (template: Template): Program => bindApart(template, environment.functions);
  const programs = { base: bind(current), edited: bind(current), generated: bind(next) };
  const parts = takeApart(programs);
  const touched = parts.units.flatMap((unit) => {
    const changed = unit.filter((versions) => isChanged(versions, 'generated'));
    return [...sitesIn(changed)].map((site) => ({ site, unit }));
  });
  const unitsAt = groupBy(touched, ({ site }) => site);

  let proposals: { changes: Change[]; units: Set<Unit> }[] = [];
  for (const alike of groupEdits(editsOf(compare(programs.base, programs.generated, environment)))) {
    const units = alike.flatMap(({ sites }) =>
      sites.flatMap((site) => unitsAt.get(site) ?? []).map(({ unit }) => unit),
    );
    const tied = proposals.filter((proposal) => units.some((unit) => proposal.units.has(unit)));
    const joined = {
      changes: [...tied.flatMap(({ changes }) => changes), changeOf(alike)],
      units: new Set([...tied.flatMap((proposal) => [...proposal.units]), ...units]),
    };
    const [first] = tied;
    proposals = first
      ? proposals.flatMap((proposal) => (proposal === first ? joined : tied.includes(proposal) ? [] : proposal))
      : [...proposals, joined];
  }

  return {
    proposals: proposals.map(({ changes }) => changes),
    apply: (accepted) => {
      const rejected = proposals.filter((_, at) => !accepted[at]);
      if (rejected.length === 0) return next;
      if (rejected.length === proposals.length) return current;
      const kept = new Set(rejected.flatMap(({ units }) => [...units]));
      return assemble(
        parts,
        parts.units.flatMap((unit) => unit.flatMap((it) => (kept.has(unit) ? it.edited : it.generated) ?? [])),
      );
    },
  };
}
