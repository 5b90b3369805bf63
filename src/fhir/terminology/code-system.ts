import { z } from 'zod';
import { type CodeTable, type Concept, MAIN_BRANCH, tableOf } from './code-table.js';
import { LOINC, SNOMED_CT, UCUM } from './systems.js';

const conceptSchema = z.object({
  code: z.string(),
  display: z.string().optional(),
  designation: z.array(z.object({ value: z.string().optional() })).default([]),
  property: z
    .array(z.object({ code: z.string(), valueCode: z.string().optional(), valueBoolean: z.boolean().optional() }))
    .default([]),
  get concept() {
    return z.array(conceptSchema).optional();
  },
});

const codeSystemSchema = z.object({
  url: z.string(),
  version: z.string().optional(),
  content: z.string().optional(),
  supplements: z.string().optional(),
  caseSensitive: z.boolean().optional(),
  compositional: z.boolean().optional(),
  concept: z.array(conceptSchema),
});

/** No resource lists these whole, whatever it says of itself. */
const TOO_LARGE = [LOINC, SNOMED_CT, UCUM];

function flatten(concepts: z.infer<typeof conceptSchema>[] = []): Concept[] {
  return concepts.flatMap(({ code, display, designation, property, concept }) => {
    const names = [display, ...designation.map(({ value }) => value)].filter((name) => name !== undefined);
    const isRetired = property.some(
      (it) => (it.code === 'status' && it.valueCode === 'retired') || (it.code === 'inactive' && it.valueBoolean),
    );
    return [{ code, names, isRetired }, ...flatten(concept)];
  });
}

/** The system whose codes a CodeSystem resource lists: its own, or the one that it supplements. */
export function systemListedBy(resource: object): string | undefined {
  const { url, supplements = url } = resource as { url?: unknown; supplements?: unknown };
  return typeof supplements === 'string' ? supplements.replace(/\|.*/, '') : undefined;
}

/** Nothing when the resource lists no codes, or not in R4's form. Its codes then stay unverified. */
export function codeSystemTable(resource: object): CodeTable | undefined {
  const { data } = codeSystemSchema.safeParse(resource);
  const system = systemListedBy(resource);
  if (!data || system === undefined) return undefined;
  const isComplete = data.content === 'complete' && !data.compositional && !TOO_LARGE.includes(system);
  const source = data.version === undefined ? 'its CodeSystem' : `version ${data.version} of its CodeSystem`;
  const concepts = flatten(data.concept);
  const table = tableOf({ system, source, complete: isComplete ? [MAIN_BRANCH] : [] }, concepts);
  if (data.caseSensitive !== false) return table;
  const anyCase = new Map(concepts.map((concept) => [concept.code.toLowerCase(), concept]));
  return { ...table, find: (code) => anyCase.get(code.toLowerCase()) };
}
