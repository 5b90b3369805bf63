import { z } from 'zod';
import { unique } from '../../collections.js';
import type { Concept } from './code-table.js';
import { callOperation, type Endpoint, type OperationCall, ServerFailure } from './request.js';
import { namesOfDisplay } from './semantic-tags.js';
import { LOINC, SNOMED_CT } from './systems.js';

/** The value sets of a whole system that R4 defines, and that servers have an index for. */
const WHOLE_SYSTEMS = new Map([
  [SNOMED_CT, `${SNOMED_CT}?fhir_vs`],
  [LOINC, `${LOINC}/vs`],
]);

const expansionSchema = z.object({
  resourceType: z.literal('ValueSet'),
  expansion: z.object({
    contains: z
      .array(
        z.object({
          system: z.string().optional(),
          code: z.string().optional(),
          display: z.string().optional(),
          designation: z.array(z.object({ value: z.string() })).default([]),
          abstract: z.boolean().optional(),
          inactive: z.boolean().optional(),
        }),
      )
      .default([]),
  }),
});

function callFor(system: string, filter: string, count: number): OperationCall {
  const path = 'ValueSet/$expand';
  const url = WHOLE_SYSTEMS.get(system);
  // Only a designation, the fully specified name, tells a concept's hierarchy.
  if (url)
    return { path, query: { url, filter, count: String(count), includeDesignations: String(system === SNOMED_CT) } };
  const valueSet = { resourceType: 'ValueSet', status: 'active', compose: { include: [{ system }] } };
  const parameter = [
    { name: 'valueSet', resource: valueSet },
    { name: 'filter', valueString: filter },
    { name: 'count', valueInteger: count },
    { name: 'excludeNested', valueBoolean: true },
  ];
  return { path, body: { resourceType: 'Parameters', parameter } };
}

/** The codes of a system that a server finds for some words, by ValueSet/$expand. Nothing when it lacks the system. */
export async function expandSystem(
  endpoint: Endpoint,
  system: string,
  filter: string,
  count: number,
): Promise<Concept[] | undefined> {
  const reply = await callOperation(endpoint, callFor(system, filter, count));
  if (!reply) return undefined;
  const { data } = expansionSchema.safeParse(reply.json);
  if (!data) throw new ServerFailure('does not answer with the result of $expand');
  return data.expansion.contains
    .filter((it) => it.system === system && !it.abstract && !it.inactive)
    .flatMap(({ code, display, designation }) => {
      const names = [display ?? [], designation.map(({ value }) => value)].flat();
      return code ? { code, names: unique(names.flatMap((name) => namesOfDisplay(system, name))) } : [];
    })
    .slice(0, count);
}
