import { vitalSignProfiles } from '../fhir/vital-signs.js';
import { BUILT_IN_FUNCTIONS } from '../functions/table.js';
import { FieldIndex } from '../input/field-index.js';
import { UniqueNames } from '../input/names.js';
import { FORM_ID_FIELDS } from '../input/record.js';
import { textOf } from '../input/value.js';
import type { Mapping } from '../plan/mapping.js';
import { answerFields } from '../plan/row.js';
import { bindTemplate } from '../template/bind.js';
import { formatExpression, fromField } from '../template/expression.js';
import { inItsFormat, type Template } from '../template/schema.js';
import { listSome } from '../wording.js';
import { Draft } from './draft.js';
import { writeFields } from './fields.js';
import { completeRequired, writeStatedReasons } from './missing-data.js';
import { motherLinks, writeMotherLinks } from './mother-link.js';
import { inTemplateOrder } from './order.js';
import { asPatch } from './patch.js';
import { conform } from './profile/conform.js';
import { writeKey, writeSharedId } from './reference.js';
import { meetRequirements } from './target/requirements.js';
import { wire } from './wiring.js';

/** Writes the template for a mapping that has no errors. The same mapping gives the same template. */
export function generateTemplate(mapping: Mapping): Template {
  const { name, target, timezone, notation, defaults } = mapping;
  const names = new UniqueNames('_');
  const drafts = inTemplateOrder([...mapping.resources, ...motherLinks(mapping)]).map((plan) => {
    const draft = new Draft(plan, names);
    writeFields(draft, mapping);
    writeSharedId(draft, mapping);
    return plan.isPatch ? asPatch(draft) : draft;
  });
  wire(drafts, mapping);
  writeMotherLinks(drafts);
  const assumptions = [...meetRequirements(drafts, mapping), ...assumedVisits(mapping)];
  writeSources(drafts, mapping);
  for (const draft of drafts) {
    followProfiles(draft, mapping);
    completeRequired(draft);
    writeStatedReasons(draft);
  }
  // The template's own keys need their calls in some resource.
  const host = drafts.find(({ forEach, plan }) => !forEach && plan.repeat === undefined) ?? (drafts[0] as Draft);
  const { use, fields: keyFields = [] } = mapping.key ?? {};
  const key =
    mapping.key &&
    (use === 'first' ? fromField(keyFields[0]?.field ?? '') : textOf(writeKey(host, keyFields, 'record_key')));
  const skips = mapping.skips.map(({ formula }) => host.formula(formula, 'skip'));
  const skipWhen = skips.length > 1 ? host.compute('anyHolds', skips, 'skip_any') : (skips[0] as string | undefined);
  const resources = drafts.map((draft) => draft.finish());

  // An unlisted field stays out of this list, so that every run goes on reporting it, unless a converter would take
  // it for a field that is read: `baby/weight` for a skipped `weight`.
  const read = new FieldIndex(mapping.resources.flatMap(({ fields }) => fields.flatMap(answerFields)));
  const isKeptOut = (field: string): boolean =>
    defaults['unlisted-field'] === 'ignore' || read.fitting(field).length > 0;
  const ignoredFields = mapping.ignored
    .filter(({ field, rule }) => rule === 'dictionary' || (rule === 'unlisted-field' && isKeptOut(field)))
    .map(({ field }) => field);
  return inItsFormat({
    formatVersion: undefined,
    name,
    target,
    timezone,
    locale: mapping.language.tag,
    recordKey: key !== undefined && !use ? key : recordKeyOf({ name, resources }, mapping, key),
    itemKeys: Object.keys(mapping.itemKeys).length > 0 ? mapping.itemKeys : undefined,
    skipWhen,
    notation,
    ignoredFields: ignoredFields.length > 0 ? ignoredFields : undefined,
    assumptions: assumptions.length > 0 ? assumptions : undefined,
    resources,
  });
}

function assumedVisits({ resources }: Mapping): string[] {
  const fields = resources.flatMap(({ joinsFirstVisit, fields }) => (joinsFirstVisit ? (fields[0]?.field ?? []) : []));
  if (fields.length === 0) return [];
  return [`What belongs to no visit is sent with the first that took place, at its time: ${listSome(fields)}.`];
}

function followProfiles(draft: Draft, { standards: { registry } }: Mapping): void {
  const { profile, resourceType, coding } = draft.plan;
  if (profile !== undefined) draft.require('meta.profile.0', profile);
  const implied = resourceType === 'Observation' && coding ? vitalSignProfiles([coding]) : [];
  for (const url of [profile ?? [], implied].flat()) {
    const found = registry.profile(url);
    if (found) conform(draft, found);
  }
}

function writeSources(drafts: readonly Draft[], { identity }: Mapping): void {
  const sourceIn = (draft: Draft): string => draft.compute('recordSource', [identity.sourceBase], 'source');
  // The values of a resource with forEach are its own.
  const owner = drafts.find(({ forEach, plan }) => !forEach && plan.repeat === undefined);
  for (const draft of drafts) draft.require('meta.source', sourceIn(owner ?? draft));
}

/** Those that hold the identifiers and dates of the usual keys, and the calls behind them. */
const KEY_TYPES = ['Patient', 'EpisodeOfCare', 'Encounter'];

/** The usual keys, written out so that a later change to the template cannot shift them. */
function recordKeyOf(template: Template, { formIds, key }: Mapping, own: string | undefined): Template['recordKey'] {
  const [survivesEdits] = FORM_ID_FIELDS;
  // Kobo adds meta/rootUuid to a submission's _uuid, perhaps only once it is edited.
  const expected = formIds.includes('_uuid') ? [survivesEdits, ...formIds] : formIds;
  const resources = template.resources.filter(({ resourceType }) => KEY_TYPES.includes(resourceType));
  const usual = bindTemplate({ ...template, resources }, BUILT_IN_FUNCTIONS)
    .recordKeys.filter(
      ([first]) => first?.kind !== 'field' || !FORM_ID_FIELDS.includes(first.name) || expected.includes(first.name),
    )
    .map((parts) => parts.map((part) => textOf(formatExpression(part))));
  const keys =
    own === undefined
      ? usual
      : key?.use === 'first'
        ? [[own], ...usual]
        : usual.flatMap((parts) => [[...parts, own], parts]);
  const [only, other] = keys;
  if (!only) return undefined;
  return other ? keys : only.length === 1 ? only[0] : only;
}
