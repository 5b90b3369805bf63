import { sole, unique } from '../../collections.js';
import { fold, slugInScript, UniqueNames } from '../../input/names.js';
import { inferred, revise } from '../basis.js';
import type { PlanRow } from '../row.js';
import { isVisitDate } from '../row.js';

/** The numbered parts of a name: v1 in v1_pulse and pulse_v_1. A bare number at either end counts as _1 or as 1. */
function numberedParts(field: string): { named: string[]; bare: string[] } {
  const name = fold(field.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')).replace(/(sp|sa|c|fi)?o2|b12|a1c/g, 'x');
  const named = [...name.matchAll(/(\p{L}+)[_ -]?0*(\d+)/gu)].map(([, word, number]) => `${word}${number}`);
  const ends = [/^0*(\d+)[\W_]/.exec(name)?.[1]?.concat('_'), /[\W_]?\d+$/.exec(name)?.[0].replace(/^[\W_]/, '_')];
  return { named, bare: ends.flatMap((end) => end ?? []) };
}

/** The blocks that have an Encounter date of their own, each with the parts of a name that put a field in it. */
function numberedBlocks(entries: readonly PlanRow[]): { name: string; parts: string[] }[] {
  const ungrouped = entries.filter(({ group }) => group === undefined);
  const partsElsewhere = new Set(
    ungrouped.filter((entry) => !isVisitDate(entry)).flatMap(({ field }) => Object.values(numberedParts(field)).flat()),
  );
  return ungrouped.filter(isVisitDate).flatMap(({ field }) => {
    const { named, bare } = numberedParts(field);
    const [parts] = [named, bare]
      .map((list) => list.filter((part) => partsElsewhere.has(part)))
      .filter((list) => list.length > 0);
    const chosen = parts ?? named;
    return chosen.length > 0 ? { name: slugInScript(chosen.join(' ')), parts: chosen } : [];
  });
}

/** Whether a part is later in the series of another, as v2 is in that of v1. */
function follows(part: string, earlier: string): boolean {
  const [[word, number], [otherWord, otherNumber]] = [part.split(/(\d+)$/), earlier.split(/(\d+)$/)];
  return word === otherWord && Number(number) > Number(otherNumber);
}

/** The visit that each entry's group or name gives it. */
export function findVisits(entries: readonly PlanRow[]): PlanRow[] {
  const blocks = numberedBlocks(entries).sort((a, b) => b.parts.length - a.parts.length);
  const dated = blocks.flatMap(({ parts }) => sole(parts) ?? []);
  const groups = unique(entries.flatMap(({ group }) => (group === undefined ? [] : fold(group))));
  const names = new UniqueNames('-');
  const groupNames = new Map(groups.map((group) => [group, names.claim(slugInScript(group) || 'visit')]));
  return entries.map((entry) => {
    if (entry.group !== undefined) return { ...entry, visit: groupNames.get(fold(entry.group)) };
    const { named, bare } = numberedParts(entry.field);
    const fitting = blocks.filter(({ parts }) => parts.every((part) => [...named, ...bare].includes(part)));
    const closest = fitting.filter(({ parts }) => parts.length === fitting[0]?.parts.length);
    // In k2_vit_k1 and vit_k1_k2, the visit is the part that the name starts with, or else ends with.
    const outer = /^\p{L}+[_ -]?\d/u.test(entry.field) ? named[0] : named.at(-1);
    const block = closest.find(({ parts }) => parts.includes(outer ?? '')) ?? closest[0];
    // After v1, a v2 without a date is another visit, and must not get the date of the main one.
    const undated = isVisitDate(entry) ? undefined : named.find((part) => dated.some((other) => follows(part, other)));
    const visit = block?.name ?? (undated && slugInScript(undated));
    return visit === undefined
      ? entry
      : revise(entry, { visit }, { visit: inferred(`Its name has the number of the visit ${visit}.`) });
  });
}
