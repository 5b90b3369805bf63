import type { Command } from 'commander';
import { allowsClaude, type LlmOptions } from '../agent/consult.js';
import { Claude, type Usage } from '../decide/claude/claude.js';
import type { RequestBody } from '../decide/claude/transport.js';
import type { Finding } from '../finding.js';
import type { Project } from '../project/project.js';
import { count } from '../wording.js';
import { formatFindings } from './findings.js';
import type { ReportOptions } from './options.js';
import { printJson, printLines, report } from './outcome.js';

export interface ClaudeOptions extends LlmOptions {
  showPrompts?: boolean;
}

export function withPrompts(command: Command): Command {
  return command.option('--show-prompts', 'print the requests that would go to Claude; send and write nothing');
}

/** Runs a flow with a Claude that is never reached, and prints the bodies of its requests. It needs no key. */
export async function showPrompts(
  project: Project,
  options: ClaudeOptions & ReportOptions,
  flow: (claude: Claude | undefined) => Promise<{ findings: Finding[] }>,
): Promise<void> {
  const requests: RequestBody[] = [];
  const record = async (body: RequestBody): Promise<undefined> => void requests.push(body);
  const claude = allowsClaude(project, options) ? new Claude(record, project.config.claude) : undefined;
  // The other findings quote records, and beside the requests they could be taken for a part of them.
  const all = (await flow(claude)).findings;
  const findings = all.filter((finding) => claude?.findings.includes(finding));
  if (options.json) return report({ findings, data: { requests } }, options);
  printJson(requests);
  printLines(process.stderr, [...formatFindings(findings), `${count(requests.length, 'request')}. Nothing was sent.`]);
}

/** The summary's rows, when Claude was on. */
export function usageRows(usage: Usage | undefined): string[][] {
  if (!usage) return [];
  const { model, requests, inputTokens, cachedTokens, outputTokens, budget } = usage;
  const parts = `${inputTokens} in${cachedTokens > 0 ? `, ${cachedTokens} of them cached` : ''}, ${outputTokens} out`;
  const tokens = count(inputTokens + outputTokens, 'token');
  const used = ['Claude', `${count(requests, 'request')}, ${tokens}${requests > 0 ? ` (${parts}), ${model}` : ''}`];
  if (!budget) return [used];
  const turns = `${requests} of ${count(budget.turns, 'turn')}`;
  return [used, ['Budget', `${turns}, ${inputTokens + outputTokens} of ${count(budget.tokens, 'token')}`]];
}
