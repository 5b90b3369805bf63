import { Command } from 'commander';

export function buildCommand(): Command {
  return new Command('setup').summary('set up an editor');
}
