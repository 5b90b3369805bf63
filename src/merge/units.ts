import { groupBy, unique } from '../collections.js';
import type { Site } from '../diff/change.js';
import type { Program } from '../template/program.js';
import { type Identities, identify, SIDES, type Sides } from './identities.js';
import { piecesOf, type TemplatePiece } from './pieces.js';

/** One piece in the three versions. It may be missing from any two. */
export type Versions = Partial<Sides<TemplatePiece>>;

/** Pieces that are settled together. */
export type Unit = Versions[];

/** Three versions of a template, taken apart. */
export interface Parts {
  programs: Sides<Program>;
  identities: Identities;
  pieces: Sides<Map<string, TemplatePiece>>;
  units: Unit[];
}

export const anyOf = ({ base, edited, generated }: Versions): TemplatePiece =>
  (base ?? edited ?? generated) as TemplatePiece;

export const isChanged = (versions: Versions, side: 'edited' | 'generated'): boolean =>
  versions[side]?.text !== versions.base?.text;

export function sitesIn(unit: Unit): Set<Site> {
  return new Set(unit.flatMap((versions) => SIDES.flatMap((side) => versions[side]?.sites ?? [])));
}

export function takeApart(programs: Sides<Program>): Parts {
  const identities = identify(programs);
  const [base, edited, generated] = SIDES.map((side) => piecesOf(programs[side], identities));
  const pieces = { base, edited, generated } as Parts['pieces'];
  const ids = unique(SIDES.flatMap((side) => [...pieces[side].keys()]));
  const all = ids.map(
    (id): Versions => ({ base: base?.get(id), edited: edited?.get(id), generated: generated?.get(id) }),
  );

  // A resource or an item that comes or goes does so whole, and an edit inside it is then in conflict with that.
  const holders = SIDES.map((side) => new Set([...pieces[side].values()].flatMap((piece) => piece.holders)));
  const comesOrGoes = (holder: string): boolean => !holders.every((held) => held.has(holder));
  const unitOf = (versions: Versions): string => {
    const piece = anyOf(versions);
    const callId = piece.kind === 'call' || piece.kind === 'member' ? piece.holders.at(-1) : undefined;
    // A call that every version has is not lost with the resource in which one of them has it.
    if (callId !== undefined && !comesOrGoes(callId)) return piece.unit;
    const holder = piece.holders.find(comesOrGoes);
    if (holder === undefined) return piece.unit;
    if (holder !== callId) return `whole ${holder}`;
    return (base?.get(callId) ?? edited?.get(callId) ?? generated?.get(callId) ?? piece).unit;
  };
  return { programs, identities, pieces, units: [...groupBy(all, unitOf).values()] };
}
