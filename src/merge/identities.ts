import { groupBy } from '../collections.js';
import { type Alignment, alignLists, leavesOf } from '../diff/lists.js';
import { matchResources } from '../diff/match.js';
import { Meaning } from '../diff/meaning.js';
import { Pairing } from '../diff/pairing.js';
import { Subjects } from '../diff/subjects.js';
import type { Call, Program, ProgramResource } from '../template/program.js';
import { fieldsBehind } from '../template/trace.js';

export const SIDES = ['base', 'edited', 'generated'] as const;
export type Side = (typeof SIDES)[number];
export type Sides<T> = Record<Side, T>;

/** What is the same thing in the three versions, under whatever name and at whatever place. */
export interface Identities {
  of(thing: ProgramResource | Call): string;
  alignments: ReadonlyMap<ProgramResource, Alignment>;
}

export function identify(programs: Sides<Program>): Identities {
  const ids = new Map<ProgramResource | Call, string>();
  const of = (thing: ProgramResource | Call): string => ids.get(thing) ?? '';

  /** Each side is matched with the base, and then what both sides added is matched, since it may be the same. */
  const unify = <T extends ProgramResource | Call>(
    thingsOf: (program: Program) => T[],
    match: (older: T[], newer: T[]) => Pairing<T>,
  ): void => {
    const base = thingsOf(programs.base);
    const edited = match(base, thingsOf(programs.edited));
    const generated = match(base, thingsOf(programs.generated));
    const both = match(edited.added, generated.added);
    for (const thing of [...base, ...edited.added, ...both.added]) ids.set(thing, String(ids.size));
    for (const [newer, older] of [...edited.older, ...generated.older, ...both.older]) ids.set(newer, of(older));
  };

  const subjects = new Subjects(...Object.values(programs));
  unify(
    ({ resources }) => resources,
    (older, newer) => matchResources(older, newer, subjects),
  );
  const meaning = new Meaning(of);
  const role = (call: Call): string => `${of(call.owner)} ${call.type}`;
  unify(
    ({ resources }) => resources.flatMap(({ calls }) => calls),
    (older, newer) =>
      new Pairing(older, newer)
        .by((call) => `${role(call)} ${meaning.ofCall(call)} ${call.outputs}`)
        .by((call) => `${role(call)} ${meaning.ofCall(call)}`)
        .by((call) => `${role(call)} ${call.outputs}`)
        .by((call) => (call.owner.forEach ? undefined : meaning.ofCall(call)))
        .by((call) => `${role(call)} ${fieldsBehind(call.inputs)}`),
  );
  return { of, alignments: alignAll(programs, of) };
}

function alignAll(programs: Sides<Program>, idOf: Identities['of']): Map<ProgramResource, Alignment> {
  const alignments = new Map<ProgramResource, Alignment>();
  const versions = SIDES.flatMap((side) => programs[side].resources.map((resource) => ({ side, resource })));
  for (const alike of groupBy(versions, ({ resource }) => idOf(resource)).values()) {
    const known = leavesOf(alike[0].resource);
    for (const { side, resource } of alike) {
      const alignment = alignLists(known, leavesOf(resource), side === 'edited' ? '+' : '*');
      alignments.set(resource, alignment);
      known.push(...alignment.leaves.filter(({ segments }) => segments.some((segment) => segment.startsWith('+'))));
    }
  }
  return alignments;
}
