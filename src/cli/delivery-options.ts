import { InvalidArgumentError } from 'commander';

export const SERVER_OPTION = '--server <url>';
export const WORKERS = 15;

const MOST = 1000;

export function positiveInteger(given: string): number {
  if (/^[1-9]\d*$/.test(given) && Number(given) <= MOST) return Number(given);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MOST}.`);
}
