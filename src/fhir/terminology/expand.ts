import { z } from 'zod';
import type { Coding } from '../structure.js';
import { callOperation, type Endpoint, type OperationCall, ServerFailure } from './request.js';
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
  if (url) return { path, query: { url, filter, count: String(count) } };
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
): Promise<Required<Coding>[] | undefined> {
  const reply = await callOperation(endpoint, callFor(system, filter, count));
  if (!reply) return undefined;
  const { data } = expansionSchema.safeParse(reply.json);
  if (!data) throw new ServerFailure('does not answer with the result of $expand');
  return data.expansion.contains
    .filter((it) => it.system === system && !it.abstract && !it.inactive)
    .flatMap(({ code, display }) => (code && display ? { system, code, display } : []))
    .slice(0, count);
}
