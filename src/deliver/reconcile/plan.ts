import type { Dialect } from '../dialects/dialect.js';
import { withReferences } from '../resource.js';
import type { SubmittedResource } from '../submission.js';
import { idKeyOf } from '../submission.js';
import type { Attempt } from './attempt.js';
import { leftoversOf, planRetractions } from './leftovers.js';
import { checkReferrers, checkTargets } from './linked.js';
import { planOrphans } from './orphans.js';
import { planPatches } from './patch.js';
import { planReplacement } from './replace.js';
import { planDepartures, planMerge } from './share.js';

/** Works out the writes that bring the server into line with a record, and notes what must be left as it is. */
export async function planWrites(attempt: Attempt, dialect: Dialect): Promise<void> {
  const { placements, found } = await dialect.locate(attempt);
  const addresses = new Map<string, string>();
  for (const { item, address, stored } of placements) {
    addresses.set(`${item.type}/${item.id}`, address ?? item.fullUrl).set(item.fullUrl, address ?? item.fullUrl);
    if (address && stored) attempt.ids[idKeyOf(item)] = address;
  }
  const jsonOf = ({ json }: SubmittedResource): string => withReferences(json, addresses);
  checkTargets(attempt, jsonOf);

  // Side by side, so that their reads go as one search.
  await allSettled(
    placements.map(async (placement) => {
      const json = withReferences(placement.json ?? placement.item.ownJson ?? placement.item.json, addresses);
      if (placement.use === 'merge') await planMerge(attempt, placement, json);
      if (placement.use === 'replace') await planReplacement(attempt, placement, json);
    }),
  );
  const order = new Map(attempt.items.map((item, at) => [item, at]));
  attempt.writes.sort((a, b) => (order.get(a.item) ?? 0) - (order.get(b.item) ?? 0));
  for (const { item, address } of placements)
    if (address && attempt.written[address]) attempt.ids[idKeyOf(item)] = address;

  const current = new Set(placements.map(({ address }) => address));
  planRetractions(attempt, await leftoversOf(attempt, current, found));
  if (attempt.policy.retract !== false) {
    await planOrphans(attempt, current, found);
    await planDepartures(attempt, current);
  }
  await planPatches(attempt, jsonOf);
  await checkReferrers(attempt);
}

/** Fails only when all have ended, so that none goes on changing an attempt that is over. */
async function allSettled(steps: Promise<void>[]): Promise<void> {
  for (const result of await Promise.allSettled(steps)) if (result.status === 'rejected') throw result.reason;
}
