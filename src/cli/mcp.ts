import { Command } from 'commander';
import { examples, type ProjectOptions, withProject } from './options.js';

export function buildCommand(): Command {
  const command = new Command('mcp')
    .summary('serve the tools to a model over MCP, on stdio')
    .description(
      'Lets Claude Code, or any other MCP client, draft, plan, generate and validate in one project. Paths stay inside ' +
        "the project, and no reply holds a record's values. fhirloom setup claude-code registers it.",
    )
    .addHelpText('after', examples('mcp', 'mcp --project ~/forms'));
  return withProject(command).action(async ({ project }: ProjectOptions) => {
    // The help of the whole program loads every command, and needs no SDK.
    const { serve } = await import('../mcp/server.js');
    await serve(project);
  });
}
