/** The two look-ups that a model has, in `init` and over MCP alike. They read published definitions, and no record. */
import { z } from 'zod';
import type { CodeMatch, CodeSearch } from '../codes/search.js';
import type { ToolDeclaration } from '../decide/claude/tools.js';
import { systemLabels } from '../fhir/terminology/systems.js';

const USUAL_MATCHES = 5;
const MOST_MATCHES = 20;

export const SEARCH_CODES = {
  name: 'search_codes',
  description:
    'Finds clinical codes by words or by a code, the best first. Use it for every code, and never write one from ' +
    'memory. Short English terms work best. No match means that the code is not held here, so leave the cell blank.',
  input: z.object({
    query: z.string().min(1).max(200).describe('A few words, such as "body weight", or a code.'),
    system: z
      .string()
      .max(200)
      .optional()
      .describe(`Only this code system: a URL, or a label such as ${systemLabels().slice(0, 3).join(', ')}.`),
    limit: z.int().min(1).max(MOST_MATCHES).optional().describe(`The most matches. Default: ${USUAL_MATCHES}.`),
  }),
} satisfies ToolDeclaration;

export const DESCRIBE_ELEMENT = {
  name: 'describe_element',
  description:
    'Says what FHIR R4 allows at a resource or an element: its types, its cardinality, its children, and the codes ' +
    'of a required binding. Use it before you write a path.',
  input: z.object({
    path: z.string().min(1).max(200).describe('Such as Condition, Patient.gender or Observation.value[x].'),
  }),
} satisfies ToolDeclaration;

export function searchCodes(
  codes: CodeSearch,
  { query, system, limit = USUAL_MATCHES }: z.output<typeof SEARCH_CODES.input>,
): Promise<CodeMatch[]> {
  return codes.search(query, { system: system || undefined, limit });
}
