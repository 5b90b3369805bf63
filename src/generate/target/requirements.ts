import { unique } from '../../collections.js';
import type { Value } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import type { Mapping } from '../../plan/mapping.js';
import type { ServerRequirements } from '../../targets/target.js';
import type { Draft } from '../draft.js';
import { stayOf, unlessStay } from '../stay.js';
import { writeEpisodeStart, writeStatusHistory } from './history.js';
import { completeImmunization, skipWithout } from './needed-rows.js';
import { Parties } from './parties.js';
import { writeUsual } from './usual.js';

/** Completes wired drafts with what the target's server asks for. Returns what that makes the Bundles say and no record does. */
export function meetRequirements(drafts: readonly Draft[], mapping: Mapping): string[] {
  const { defaults, requirements } = mapping;
  const { utc, needsWholeName, identifiers, encounter, visitNumber, visitTimes = {} } = requirements;
  const parties = new Parties(drafts, requirements.parties ?? {});
  const encounters = drafts.filter(({ plan }) => plan.resourceType === 'Encounter');
  for (const draft of drafts) {
    if (needsWholeName && draft.plan.resourceType === 'Patient') writeWholeName(draft);
    parties.write(draft);
    if (identifiers) writeIdentifier(draft, identifiers, parties);
  }
  for (const draft of encounters) {
    const at = `identifier.${draft.freeIndex('identifier')}`;
    for (const [key, text] of Object.entries(visitNumber?.(draft.plan.visit ?? '')?.value ?? {}))
      draft.require(`${at}.${key}`, text);
    if (encounter) completeEncounter(draft, drafts, encounter.minutes);
  }
  const time = defaults['visit-time'] === 'none' ? utc?.defaultTime : defaults['visit-time'];
  const episodes = requirements.needsEpisodeHistory
    ? drafts.filter(({ plan }) => plan.resourceType === 'EpisodeOfCare')
    : [];
  const starts = episodes.flatMap((episode) => writeEpisodeStart(episode, drafts, mapping, utc && time));
  for (const episode of episodes) writeStatusHistory(episode, 'active');
  const usual = drafts.flatMap((draft) => {
    skipWithout(draft, requirements.neededRows?.[draft.plan.resourceType] ?? []);
    return [...writeUsual(draft, requirements), ...completeImmunization(draft, requirements)];
  });
  const ofVisits = [
    encounter && `A visit without a later end lasts ${encounter.minutes} minutes.`,
    encounter &&
      'A visit without a coded Condition is sent as in-progress, since a finished one reportedly needs a diagnosis.',
    visitTimes.Observation?.includes('issued') && 'An Observation is issued at the start of its visit.',
  ];
  return [
    utc && `A day without a time is sent as ${time} local time.`,
    ...(encounters.length > 0 ? ofVisits : []),
    ...unique([...starts, ...usual]),
    parties.settings.length > 0 && `Every record has the ${parties.settings.join(', ')} of the project's settings.`,
  ].filter((assumption) => typeof assumption === 'string');
}

function writeWholeName(patient: Draft): void {
  const parts = ['given', 'family'].flatMap((part) =>
    patient.slots.filter(({ path }) => path.startsWith(`name.0.${part}`)),
  );
  if (parts.length === 0 || patient.valueAt('name.0.text') !== undefined) return;
  patient.offer(
    'name.0.text',
    patient.compute(
      'joinWords',
      parts.map(({ value }) => value),
      `${patient.stem}_name`,
    ),
  );
}

/** The resource's own id is its identifier, by which a server that assigns ids can tell a second sending. */
function writeIdentifier(
  draft: Draft,
  { prefixes, knownSystems }: Required<ServerRequirements>['identifiers'],
  parties: Parties,
): void {
  const prefix = prefixes[draft.plan.resourceType];
  if (prefix === undefined) return;
  const system = draft.compute('joinText', [prefix, parties.organizationId(draft)], `${draft.stem}_system`);
  const given = draft.slots.filter(({ path }) => /^identifier(\.\d+)?\.value$/.test(path));
  for (const { path, value } of given) {
    const at = path.replace(/value$/, 'system');
    const stated = textOf(draft.valueAt(at));
    if (stated.startsWith(prefix))
      draft.replace(at, draft.compute('ownSystem', [value, stated, system], `${draft.stem}_own_system`));
    if (knownSystems.test(stated)) continue;
    const guarded = draft.compute('addValueIfNotEmpty', [value, system], `${draft.stem}_given_system`);
    draft.replace(at, guarded);
    draft.offer(at, guarded);
  }
  const isSingle = draft.plan.resourceType === 'Composition';
  if (isSingle && given.length > 0) return;
  const at = isSingle ? 'identifier' : `identifier.${draft.freeIndex('identifier')}`;
  draft.require(`${at}.system`, system);
  draft.require(`${at}.value`, draft.ownId());
}

function completeEncounter(encounter: Draft, drafts: readonly Draft[], minutes: number): void {
  const { visit = '', repeat, subject } = encounter.plan;
  const start = encounter.valueAt('period.start');
  const given = encounter.valueAt('period.end');
  const stated = encounter.plan.fields.some(({ path }) => path === 'period.end') ? given : '';
  const assumed = start && encounter.compute('endAfter', [stated, start, minutes], `${encounter.stem}_end`);
  const ends = [unlessStay(encounter, assumed, 'visit_end'), stayOf(encounter) && stated].filter(Boolean);
  const end = encounter.any(ends, `${encounter.stem}_either_end`);
  if (end !== undefined) encounter.replace('period.end', end);
  // A Condition that is made for each choice or item cannot be pointed to.
  const conditions = drafts.filter(
    ({ plan, forEach }) =>
      plan.resourceType === 'Condition' &&
      plan.visit === visit &&
      plan.subject === subject &&
      !forEach &&
      plan.repeat === repeat,
  );
  const hasOwnDiagnosis = encounter.has('diagnosis');
  const free = encounter.freeIndex('diagnosis');
  encounter.dynamicReferences.push(
    ...conditions.map(({ plan }, at) => ({ key: plan.name, path: `diagnosis.${free + at}.condition` })),
  );
  const diagnosed = encounter.any(
    conditions.map((condition) => condition.key() ?? true),
    `${encounter.stem}_diagnosed`,
  );
  const signs = [hasOwnDiagnosis ? [] : [diagnosed], stayOf(encounter) === undefined ? [] : [end]].flat();
  const finished = signs.includes(undefined)
    ? undefined
    : signs.reduce<Value>(
        (status, sign) => encounter.compute('addValueIfNotEmpty', [sign, status], `${encounter.stem}_finished`),
        'finished',
      );
  const usual =
    signs.length === 0 ? 'finished' : encounter.any([finished ?? [], 'in-progress'].flat(), `${encounter.stem}_status`);
  if (!encounter.has('status')) encounter.require('status', usual);
  writeStatusHistory(encounter, 'in-progress');
}
