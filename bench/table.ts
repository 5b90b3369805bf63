import type { Timing } from './race.js';

export interface Goal {
  text: string;
  isMet: boolean;
}

/** What one part of the benchmark found. */
export interface Table {
  header: string[];
  rows: (string | Goal)[][];
}

export const figure = (amount: number): string => amount.toLocaleString('en', { maximumSignificantDigits: 3 });

const milliseconds = ({ median, least, most }: Timing): string =>
  least === most ? figure(median) : `${figure(median)} (${figure(least)}–${figure(most)})`;

export const atMost = (ratio: number, limit: number): Goal => ({ text: `at most ${limit}`, isMet: ratio <= limit });
export const atLeast = (ratio: number, limit: number): Goal => ({ text: `at least ${limit}`, isMet: ratio >= limit });

/** A row that gives `ratio` beside a timing. */
export function row(timing: Timing, ratio: number, goal?: (ratio: number) => Goal): Table['rows'][number] {
  return [timing.name, milliseconds(timing), figure(ratio), goal?.(ratio) ?? ''];
}

export const meetsGoals = ({ rows }: Table): boolean =>
  rows.flat().every((cell) => typeof cell === 'string' || cell.isMet);

export function markdown({ header, rows }: Table): string {
  const texts = rows.map((cells) =>
    cells.map((cell) => (typeof cell === 'string' ? cell : `${cell.text}: ${cell.isMet ? 'met' : 'missed'}`)),
  );
  const widths = header.map((name, column) =>
    Math.max(name.length, ...texts.map((cells) => cells[column]?.length ?? 0)),
  );
  const line = (cells: string[]): string =>
    `| ${widths.map((width, column) => (cells[column] ?? '').padEnd(width)).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...texts].map(line).join('\n');
}
