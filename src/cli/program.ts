import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { formatFindings } from './findings.js';
import { EXIT, printJson, printLines } from './outcome.js';
import { findingsOf } from './thrown.js';

const { version, description } = createRequire(import.meta.url)('../../package.json');

const COMMANDS = new Map<string, () => Promise<{ buildCommand(): Command }>>([
  ['init', () => import('./init.js')],
  ['generate', () => import('./generate.js')],
  ['plan', () => import('./plan.js')],
  ['convert', () => import('./convert.js')],
  ['audit', () => import('./audit.js')],
  ['validate', () => import('./validate.js')],
  ['check', () => import('./check.js')],
  ['diff', () => import('./diff.js')],
  ['explain', () => import('./explain.js')],
  ['codes', () => import('./codes.js')],
  ['functions', () => import('./functions.js')],
  ['run', () => import('./run.js')],
  ['worker', () => import('./worker.js')],
  ['export', () => import('./export.js')],
  ['mcp', () => import('./mcp.js')],
  ['setup', () => import('./setup.js')],
]);

const EPILOGUE = `
Start with:
  fhirloom generate dictionary.csv samples.json

Exit codes: 0 fine, warnings included; 1 errors found; 2 bad usage or unreadable input; 3 an outside service failed.`;

/** Loads only the command that is asked for, so that none pays for the others' imports. */
async function buildProgram([asked = '']: string[]): Promise<Command> {
  const program = new Command('fhirloom').description(description).version(version).addHelpText('after', EPILOGUE);
  program.exitOverride().showHelpAfterError('Add --help to see the usage.');
  const only = COMMANDS.get(asked);
  for (const load of only ? [only] : COMMANDS.values()) {
    const { buildCommand } = await load();
    program.addCommand(inherit(buildCommand(), program));
  }
  return program;
}

function inherit(command: Command, parent: Command): Command {
  command.copyInheritedSettings(parent);
  for (const subcommand of command.commands) inherit(subcommand, command);
  return command;
}

/** Runs a command line, and sets the exit code. */
export async function runCommandLine(args: string[]): Promise<void> {
  try {
    await (await buildProgram(args)).parseAsync(args, { from: 'user' });
  } catch (thrown) {
    const isUsage = thrown instanceof CommanderError;
    if (isUsage && thrown.exitCode === 0) return;
    process.exitCode = EXIT.badInput;
    if (args.includes('--json')) printJson({ ok: false, findings: findingsOf(thrown) });
    else if (!isUsage) printLines(process.stderr, formatFindings(findingsOf(thrown)));
  }
}
