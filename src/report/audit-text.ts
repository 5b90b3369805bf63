import type { Audit } from '../audit/audit.js';
import type { Histogram } from '../audit/distribution.js';
import type { FieldAudit } from '../audit/field-tally.js';

const BARS = '▁▂▃▄▅▆▇█';

const REASONS: Record<string, string> = {
  'stated-missing': 'stands for no value',
  condition: 'its condition does not hold',
  'implausible-value': 'impossible',
};

export const describeReason = (reason: string): string => REASONS[reason] ?? reason;

export function sparkline({ from, to, counts }: Histogram): string {
  const most = Math.max(...counts);
  return `${from} ${counts.map((amount) => (amount === 0 ? ' ' : BARS[Math.ceil((amount / most) * BARS.length) - 1])).join('')} ${to}`;
}

export function describeRecords({ records: { read, converted, skipped, replaced, refused } }: Audit): string {
  return `${read} read = ${converted} converted + ${skipped} skipped + ${replaced} replaced + ${refused} refused`;
}

/** What stands out in a column, in a few words each. */
export function remarksOn({ spikes, silentAfter, isMissing, filled }: FieldAudit): string[] {
  return [
    ...spikes.map(({ answer, count }) => `spike at ${answer} (${count})`),
    ...(silentAfter === undefined ? [] : [`silent after record ${silentAfter}`]),
    ...(filled > 0 ? [] : [isMissing ? 'no such column' : 'never filled']),
  ];
}
