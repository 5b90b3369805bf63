import { count } from '../wording.js';
import type { Tally } from './tally.js';

export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

export const formatRate = (rate: number): string => `${rate.toFixed(rate < 10 ? 1 : 0)} a second`;

/** `seconds` count from when the sending began. */
export function describeProgress(
  { records, due, done }: Pick<Tally, 'records' | 'due' | 'done'>,
  seconds: number,
): string {
  if (due === undefined) return `Read ${count(records, 'record')}`;
  const share = `${done} of ${count(due, 'record')}`;
  if (done === 0 || seconds === 0) return share;
  const rate = done / seconds;
  return `${share}, ${formatRate(rate)}, ${formatDuration((due - done) / rate)} left`;
}

export interface Progress {
  /** Prints a line that stays. */
  say(note: string): void;
  /** Draws the line if it is time, for work that lets no timer run. */
  draw(): void;
  stop(): void;
}

/** On a terminal one line is redrawn. Anywhere else, a line is added every few seconds. */
export function showProgress(describe: () => string, stream: NodeJS.WriteStream): Progress {
  const [erase, end, pause] = stream.isTTY ? ['\r\u001b[K', '', 200] : ['', '\n', 5000];
  let drawn = performance.now();
  const write = (): void => {
    drawn = performance.now();
    stream.write(erase + describe() + end);
  };
  const timer = setInterval(write, pause).unref();
  return {
    say: (note) => void stream.write(`${erase}${note}\n`),
    draw: () => void (performance.now() - drawn >= pause && write()),
    stop() {
      clearInterval(timer);
      stream.write(erase);
    },
  };
}
