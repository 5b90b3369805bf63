import { textOf } from '../../input/value.js';
import type { Mapping } from '../../plan/mapping.js';
import type { Manners } from '../../targets/target.js';
import type { Draft } from '../draft.js';
import { Parties } from './parties.js';

/** Completes wired drafts with what the target's server asks for. Returns what that makes the Bundles say and no record does. */
export function followManners(drafts: readonly Draft[], { defaults }: Mapping, manners: Manners): string[] {
  const parties = new Parties(drafts, manners);
  const encounters = drafts.filter(({ plan }) => plan.resourceType === 'Encounter');
  for (const draft of drafts) {
    if (draft.plan.resourceType === 'Patient') writeWholeName(draft);
    parties.write(draft);
    writeIdentifier(draft, manners, parties);
  }
  for (const encounter of encounters) completeEncounter(encounter, drafts, manners);
  const time = defaults['visit-time'] === 'none' ? manners.defaultTime : defaults['visit-time'];
  const ofVisits = [
    `A visit without a later end lasts ${manners.visitMinutes} minutes.`,
    'A visit without a coded Condition is sent as in-progress, since a finished one reportedly needs a diagnosis.',
    'An Observation is issued at the start of its visit.',
  ];
  return [
    `A day without a time is sent as ${time} local time.`,
    ...(encounters.length > 0 ? ofVisits : []),
    ...(parties.settings.length > 0
      ? [`Every record has the ${parties.settings.join(', ')} of the project's settings.`]
      : []),
  ];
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
function writeIdentifier(draft: Draft, { identifierSystems, knownSystems }: Manners, parties: Parties): void {
  const prefix = identifierSystems[draft.plan.resourceType];
  if (prefix === undefined) return;
  const system = draft.compute('joinText', [prefix, parties.organizationId(draft)], `${draft.stem}_system`);
  const given = draft.slots.filter(({ path }) => /^identifier(\.\d+)?\.value$/.test(path));
  for (const { path, value } of given) {
    const at = path.replace(/value$/, 'system');
    if (knownSystems.test(textOf(draft.valueAt(at)))) continue;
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

function completeEncounter(encounter: Draft, drafts: readonly Draft[], manners: Manners): void {
  const { visit = '', repeat, subject } = encounter.plan;
  const number = manners.visitIdentifier(visit)?.value;
  const at = `identifier.${encounter.freeIndex('identifier')}`;
  for (const [key, text] of Object.entries(number ?? {})) encounter.require(`${at}.${key}`, text);

  const start = encounter.valueAt('period.start');
  const given = encounter.valueAt('period.end');
  const end =
    start &&
    encounter.compute('endAfter', [given === start ? '' : given, start, manners.visitMinutes], `${encounter.stem}_end`);
  encounter.replace('period.end', end);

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
  const finished =
    diagnosed && encounter.compute('addValueIfNotEmpty', [diagnosed, 'finished'], `${encounter.stem}_finished`);
  const usual = hasOwnDiagnosis
    ? 'finished'
    : encounter.any([finished ?? [], 'in-progress'].flat(), `${encounter.stem}_status`);
  if (!encounter.has('status')) encounter.require('status', usual);
  if (encounter.has('statusHistory')) return;
  encounter.require('statusHistory.0.status', encounter.valueAt('status'));
  encounter.offer('statusHistory.0.period.start', start);
  encounter.offer('statusHistory.0.period.end', end);
}
