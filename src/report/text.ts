import type { BundleDiff, Effect } from '../diff/bundles.js';
import { type Change, describeChange, IMPACTS, type Placed } from '../diff/change.js';
import { showValue } from '../diff/phrases.js';
import { type Finding, info, warning } from '../finding.js';
import { count } from '../wording.js';

/** What every form of a diff shows of a change, be it of a template or of a definition. */
export type Shown = Placed & Pick<Change, 'message' | 'breaking' | 'impact'> & { kind: string };

export const impactOf = ({ impact }: Shown): string => (impact ? `breaking: ${IMPACTS[impact]}` : 'breaking');

export function changeLine(change: Shown, verbose = false): string {
  const mark = { added: '+', removed: '-' }[change.kind] ?? '~';
  const line = `${mark} ${describeChange(change, verbose ? Infinity : undefined)}`;
  return change.breaking ? `${line}  [${impactOf(change)}]` : line;
}

export const changeLines = (changes: readonly Shown[], verbose = false): string[] =>
  changes.map((change) => changeLine(change, verbose));

export function tallyChanges(changes: readonly Shown[]): string {
  const breaking = changes.filter((change) => change.breaking).length;
  return changes.length === 0 ? 'No changes.' : `${count(changes.length, 'change')}, ${breaking} breaking.`;
}

/** The changes as findings, to be shown on a pull request. */
export function changeFindings(changes: readonly Shown[], file: string): Finding[] {
  return changes.map((change) => {
    const problem = { code: 'template-change', message: changeLine(change).slice(2) };
    return (change.breaking ? warning : info)(problem, { file, field: change.fields?.[0] });
  });
}

export function tallyBundles({ records, resources, warnings: { before, after } }: BundleDiff): string {
  const some = (amounts: Record<string, number>): string[] =>
    Object.entries(amounts).flatMap(([label, amount]) => (amount > 0 ? `${amount} ${label}` : []));
  const { added, removed, changed, withNewId, unchanged } = resources;
  const ofRecords = some({
    'now refused': records.newlyRefused,
    'no longer refused': records.newlyAccepted,
    'refused by both': records.refusedByBoth,
  });
  const ofResources = some({ added, removed, changed, 'of them with another id': withNewId, unchanged });
  return [
    `The Bundle changes for ${records.changed} of ${count(records.total, 'record')}`,
    ofRecords.length > 0 ? ` (${ofRecords.join(', ')}).` : '.',
    ofResources.length > 0 ? ` Resources: ${ofResources.join(', ')}.` : '',
    after.withheld > 0
      ? ` The newer withholds ${count(after.withheld, 'value')}, and the older ${before.withheld}.`
      : '',
    after.others > 0
      ? ` The newer gives ${count(after.others, 'warning')} on what it sends, and the older ${before.others}.`
      : '',
  ].join('');
}

function describeEffect(effect: Effect, verbose = false): string {
  return effect.resources.length === 0
    ? `record ${effect.message}`
    : describeChange(effect, verbose ? Infinity : undefined);
}

export function describeExample({ example: { record, before, after } }: Effect): string {
  const values = before === undefined && after === undefined ? '' : `: ${showValue(before)} → ${showValue(after)}`;
  return `record ${record}${values}`;
}

export function bundleLines(bundles: BundleDiff, verbose = false): string[] {
  const lines = bundles.effects.map(
    (effect) =>
      `  ${describeEffect(effect, verbose)}, in ${count(effect.records, 'record')} (${describeExample(effect)})`,
  );
  return [tallyBundles(bundles), ...lines];
}
