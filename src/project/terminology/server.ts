import { z } from 'zod';
import type { Endpoint } from '../../fhir/terminology/request.js';
import { answerSchema, type CodeLookup, TerminologyServer } from '../../fhir/terminology/server.js';
import { canonicalSystem } from '../../fhir/terminology/systems.js';
import type { TerminologySettings } from '../settings/terminology.js';
import { type CacheOwner, cacheSlot } from './cache.js';

const ANSWERS_FORMAT = 1;
const DAY = 86_400_000;

const answersSchema = z.object({ formatVersion: z.literal(ANSWERS_FORMAT), answers: z.array(answerSchema) });

/** Damaged answers are asked for again. */
function parseAnswers(kept: Buffer | undefined): CodeLookup[] {
  try {
    return answersSchema.parse(JSON.parse(String(kept))).answers;
  } catch {
    return [];
  }
}

export function endpointOf(url: string, { timeoutSeconds = 10 }: TerminologySettings): Endpoint {
  return { url, timeoutSeconds, token: process.env.FHIRLOOM_TERMINOLOGY_TOKEN?.trim() };
}

/** The server at `url`, with the answers that the project has kept and that are still fresh. */
export async function openServer(
  project: CacheOwner,
  url: string,
  settings: TerminologySettings,
): Promise<TerminologyServer> {
  const { concurrency = 4, cacheDays = 30, systems = [] } = settings;
  const slot = cacheSlot(project, url, String(ANSWERS_FORMAT));
  return new TerminologyServer({
    ...endpointOf(url, settings),
    concurrency,
    systems: systems.flatMap((system) => canonicalSystem(system) ?? []),
    answers: parseAnswers(await slot.read()).filter(({ askedAt }) => Date.now() - askedAt < cacheDays * DAY),
    save: (answers) => slot.write(JSON.stringify({ formatVersion: ANSWERS_FORMAT, answers })),
  });
}
