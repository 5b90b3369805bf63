import { Argument, Command } from 'commander';
import { setUpClaudeCode } from '../mcp/setup.js';
import { examples, type ProjectOptions, type ReportOptions, withJson, withProject } from './options.js';
import { report } from './outcome.js';
import { table } from './summary.js';

export function buildCommand(): Command {
  const command = new Command('setup')
    .summary('let Claude Code use fhirloom in this project')
    .description(
      'Adds the MCP server to .mcp.json, and the skills to .claude/skills/. It keeps every other entry, and any skill ' +
        'that you have edited. Run it again after an upgrade.',
    )
    .addArgument(new Argument('<client>', 'what to set up').choices(['claude-code']))
    .addHelpText('after', examples('setup claude-code'));
  return withProject(withJson(command)).action(setup);
}

async function setup(_client: string, options: ProjectOptions & ReportOptions): Promise<void> {
  const { files, findings } = await setUpClaudeCode(options.project);
  const body = table(
    files.map(({ file, state }) => [state, file]),
    '',
  );
  const summary = ['Start Claude Code in the project, approve the server fhirloom, and type /fhirloom-plan.'];
  report({ findings, data: { files }, body, summary }, options);
}
