import { z } from 'zod';
import { callOperation, type Endpoint, outcomeSchema, ServerFailure } from './request.js';
import type { BareCode } from './terminology.js';

/** `denied` is a no without its reason: some servers say the same of a system that they do not have. */
export type ValidateCodeReply =
  { verdict: 'valid'; display?: string; isRetired?: boolean } | { verdict: 'invalid' | 'denied' | 'unknown' };

const parametersSchema = z.object({
  resourceType: z.literal('Parameters'),
  parameter: z.array(
    z.object({
      name: z.string(),
      valueBoolean: z.boolean().optional(),
      valueString: z.string().optional(),
      resource: z.unknown().optional(),
    }),
  ),
});

/** One call of CodeSystem/$validate-code. It sends the system and the code, and nothing else. */
export async function validateCode(endpoint: Endpoint, { system, code }: BareCode): Promise<ValidateCodeReply> {
  const reply = await callOperation(endpoint, { path: 'CodeSystem/$validate-code', query: { url: system, code } });
  return reply ? replyOf(reply.json) : { verdict: 'unknown' };
}

function replyOf(json: unknown): ValidateCodeReply {
  const parameters = parametersSchema.safeParse(json).data?.parameter ?? [];
  const named = (name: string): (typeof parameters)[number] | undefined => parameters.find((it) => it.name === name);
  const result = named('result')?.valueBoolean;
  if (result === undefined) throw new ServerFailure('does not answer with the result of $validate-code');
  const issues = outcomeSchema.safeParse(named('issues')?.resource).data?.issue ?? [];
  // The types are those of HL7's code system tx-issue-type.
  const issueOf = (type: string): (typeof issues)[number] | undefined =>
    issues.find(({ details }) => details?.coding?.some(({ code }) => code === type));
  const invalid = issueOf('invalid-code');
  // A server that holds only a fragment of a system says no more than a warning about a code that it lacks.
  if (invalid) return { verdict: invalid.severity === 'error' ? 'invalid' : 'unknown' };
  if (!result) return { verdict: issueOf('not-found') ? 'unknown' : 'denied' };
  return { verdict: 'valid', display: named('display')?.valueString, isRetired: named('inactive')?.valueBoolean };
}
