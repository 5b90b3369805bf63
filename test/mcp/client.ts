import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { onTestFinished } from 'vitest';
import { BARE_ENV, BIN } from '../support/command.js';

/** The SDK's own client, on a server for this project. `said` holds the text of every reply. */
export async function connect(
  folder,
  { command = process.execPath, args = [BIN, 'mcp', '--project', folder], env } = {},
) {
  const client = new Client({ name: 'test', version: '1' });
  const faults = [];
  client.onerror = (fault) => faults.push(fault);
  await client.connect(new StdioClientTransport({ command, args, env: { ...BARE_ENV, ...env }, stderr: 'ignore' }));
  onTestFinished(() => client.close());
  const said = [];
  async function call(name, input = {}) {
    const { content, isError = false } = await client.callTool({ name, arguments: input });
    said.push(content[0].text);
    return { isError, ...JSON.parse(content[0].text) };
  }
  return { client, call, said, faults };
}
