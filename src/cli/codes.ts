import { Command } from 'commander';

export function buildCommand(): Command {
  return new Command('codes').summary('look up a code');
}
