import type { z } from 'zod';
import type { ToolDeclaration } from '../decide/claude/tools.js';
import type { Redaction } from '../decide/privacy/redaction.js';
import type { Finding } from '../finding.js';
import type { SourceInput } from './source.js';

/** What a server keeps between calls. */
export interface ServerMemory {
  /** What each source was last planned from, the latest last. `plan` writes nothing, and `answer` has only a name. */
  planned: Map<string, SourceInput>;
}

export interface ToolOutcome {
  /** As the commands get them. They are redacted on the way out. */
  findings?: readonly Finding[];
  /** It knows the dictionary and the records that the tool has read. */
  redaction?: Redaction;
  /** The tool's own keys, which hold nothing of a record. */
  data?: object;
}

export interface McpTool<Input extends z.ZodObject = z.ZodObject> extends ToolDeclaration<Input> {
  /** What it does to the project's files. */
  effect: 'reads' | 'adds' | 'replaces';
  run(input: z.output<Input>, memory: ServerMemory): Promise<ToolOutcome>;
}

export const defineTool = <Input extends z.ZodObject>(tool: McpTool<Input>): McpTool<Input> => tool;
