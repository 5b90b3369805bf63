import { Command } from 'commander';

export function buildCommand(): Command {
  return new Command('mcp').summary('serve the tools over MCP');
}
