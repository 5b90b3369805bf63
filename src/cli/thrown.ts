import { CommanderError } from 'commander';
import { error, type Finding, InputError, messageOf } from '../finding.js';

/** What to say of anything that ends a command. */
export function findingsOf(thrown: unknown): Finding[] {
  if (thrown instanceof InputError) return thrown.findings;
  if (thrown instanceof CommanderError)
    return [error({ code: 'usage', message: thrown.message.replace(/^error: /, '') })];
  if (process.env.FHIRLOOM_DEBUG) console.error(thrown);
  const fix = 'This is a fault in fhirloom. Set FHIRLOOM_DEBUG=1 to see where, and report it.';
  return [error({ code: 'internal-error', message: messageOf(thrown), fix })];
}
