import { groupBy, lazy, unique } from '../collections.js';
import { type Change, changeOf, type Difference, groupEdits } from '../diff/change.js';
import { compare } from '../diff/comparison.js';
import { editsOf } from '../diff/diff.js';
import { fromTo } from '../diff/phrases.js';
import type { Environment, Program } from '../template/program.js';
import type { Template } from '../template/schema.js';
import { assemble } from './assemble.js';
import type { Sides } from './identities.js';
import type { TemplatePiece } from './pieces.js';
import { anyOf, isChanged, sitesIn, takeApart, type Unit } from './units.js';

export type Preference = 'edited' | 'generated';

/** What each side did to one thing. */
export type Overlap = Record<Preference, Change[]>;

export interface Merge {
  /** Where the two sides cannot both hold. The same conflict in several visits is one. */
  conflicts: Overlap[];
  /** Where a label that was edited by hand stays beside a code or a value that changed. */
  doubts: Overlap[];
  /** The merged template, with a side for each conflict. */
  settle(preferences: readonly Preference[]): Template;
}

const isLabel = (piece: TemplatePiece): boolean =>
  piece.kind === 'element' && /(^|\.)(display|text)$/.test(piece.label);

function verdictOn(unit: Unit): 'clean' | 'doubt' | 'conflict' {
  const differing = unit.filter(({ edited, generated }) => edited?.text !== generated?.text);
  const byHand = differing.filter((versions) => isChanged(versions, 'edited'));
  const byGenerator = differing.filter((versions) => isChanged(versions, 'generated'));
  if (byHand.length === 0 || byGenerator.length === 0) return 'clean';
  const survives = unit.some(({ base, generated }) => base && generated);
  const isOnlyLabels = byHand.every((versions) => isLabel(anyOf(versions)) && !isChanged(versions, 'generated'));
  return survives && isOnlyLabels ? 'doubt' : 'conflict';
}

/** Merges the last generated template (the base), the file as it was edited, and what is generated now. */
export function mergePrograms(programs: Sides<Program>, environment: Environment): Merge {
  const parts = takeApart(programs);
  const verdicts = groupBy(parts.units, verdictOn);
  const editsBy = (side: Preference): (() => Difference[]) =>
    lazy(() => editsOf(compare(programs.base, programs[side], environment)));
  const edits = { edited: editsBy('edited'), generated: editsBy('generated') };

  /** Units on which the two sides made the same edits, in groups. */
  const describe = (units: readonly Unit[]): { units: Unit[]; overlap: Overlap }[] => {
    const told = units.map((unit) => ({
      unit,
      edited: editsIn(unit, 'edited', edits.edited()),
      generated: editsIn(unit, 'generated', edits.generated()),
    }));
    const said = (side: Difference[]): string[] => unique(side.map(({ message, pattern }) => pattern ?? message));
    const groups = groupBy(told, ({ edited, generated }) => JSON.stringify([said(edited), said(generated)]));
    return [...groups.values()].map((alike) => {
      const changes = (side: Preference): Change[] => groupEdits(alike.flatMap((it) => it[side])).map(changeOf);
      return {
        units: alike.map(({ unit }) => unit),
        overlap: { edited: changes('edited'), generated: changes('generated') },
      };
    });
  };

  const conflicts = describe(verdicts.get('conflict') ?? []);
  return {
    conflicts: conflicts.map(({ overlap }) => overlap),
    doubts: describe(verdicts.get('doubt') ?? []).map(({ overlap }) => overlap),
    settle: (preferences) => {
      const sides = new Map(
        conflicts.flatMap(({ units }, at) => units.map((unit) => [unit, preferences[at] ?? 'edited'])),
      );
      const chosen = parts.units.flatMap((unit) =>
        unit.flatMap((it) => it[sides.get(unit) ?? (isChanged(it, 'generated') ? 'generated' : 'edited')] ?? []),
      );
      return assemble(parts, chosen);
    },
  };
}

/** What a side did to a unit: in the diff's words, or piece by piece where the diff is silent, as on a note. */
function editsIn(unit: Unit, side: Preference, edits: readonly Difference[]): Difference[] {
  const changed = unit.filter((versions) => isChanged(versions, side));
  const sites = sitesIn(changed);
  const told = edits.filter((edit) => edit.sites.some((site) => sites.has(site)));
  if (told.length > 0) return told;
  return changed.map((versions) => {
    const { label, resource } = anyOf(versions);
    const [from, to] = [versions.base, versions[side]].map((piece) =>
      piece && 'value' in piece ? piece.value : undefined,
    );
    const message = from === undefined && to === undefined ? `${label} is changed` : `${label} ${fromTo(from, to)}`;
    return { kind: 'value', message, fields: [], resource, sites: [] };
  });
}
