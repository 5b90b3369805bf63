import { BUILT_IN_FUNCTIONS } from '../functions/table.js';
import { UniqueNames } from '../input/names.js';
import { FORM_ID_FIELDS } from '../input/record.js';
import { textOf } from '../input/value.js';
import type { Mapping } from '../plan/mapping.js';
import { bindTemplate } from '../template/bind.js';
import { formatExpression } from '../template/expression.js';
import { TEMPLATE_FORMAT, type Template } from '../template/schema.js';
import { Draft } from './draft.js';
import { writeFields } from './fields.js';
import { completeRequired } from './missing-data.js';
import { motherLinks, writeMotherLinks } from './mother-link.js';
import { inTemplateOrder } from './order.js';
import { wire } from './wiring.js';

/** Writes the template for a mapping that has no errors. The same mapping gives the same template. */
export function generateTemplate(mapping: Mapping): Template {
  const { name, target, timezone, notation, defaults } = mapping;
  const names = new UniqueNames('_');
  const drafts = inTemplateOrder([...mapping.resources, ...motherLinks(mapping)]).map((plan) => new Draft(plan, names));
  for (const draft of drafts) writeFields(draft, defaults);
  wire(drafts, mapping);
  writeMotherLinks(drafts);
  writeSources(drafts, mapping);
  for (const draft of drafts) completeRequired(draft);
  const resources = drafts.map((draft) => draft.finish());

  // An unlisted field stays out of this list, so that every run goes on reporting it.
  const ignoredFields = mapping.ignored
    .filter(({ rule }) => rule === 'dictionary' || (rule === 'unlisted-field' && defaults[rule] === 'ignore'))
    .map(({ field }) => field);
  return {
    formatVersion: TEMPLATE_FORMAT,
    name,
    target,
    timezone,
    recordKey: recordKeyOf({ name, resources }, mapping),
    notation,
    ignoredFields: ignoredFields.length > 0 ? ignoredFields : undefined,
    resources,
  };
}

function writeSources(drafts: readonly Draft[], { identity }: Mapping): void {
  const sourceIn = (draft: Draft): string => draft.compute('recordSource', [identity.sourceBase], 'source');
  // The values of a resource with forEach are its own.
  const owner = drafts.find(({ forEach, plan }) => !forEach && plan.repeat === undefined);
  for (const draft of drafts) draft.require('meta.source', sourceIn(owner ?? draft));
}

/** The usual keys, written out so that a later change to the template cannot shift them. */
function recordKeyOf(template: Template, { formIds }: Mapping): Template['recordKey'] {
  const [survivesEdits] = FORM_ID_FIELDS;
  // Kobo adds meta/rootUuid to a submission's _uuid, perhaps only once it is edited.
  const expected = formIds.includes('_uuid') ? [survivesEdits, ...formIds] : formIds;
  const keys = bindTemplate(template, BUILT_IN_FUNCTIONS)
    .recordKeys.filter(
      ([first]) => first?.kind !== 'field' || !FORM_ID_FIELDS.includes(first.name) || expected.includes(first.name),
    )
    .map((parts) => parts.map((part) => textOf(formatExpression(part))));
  const [only, other] = keys;
  if (!only) return undefined;
  return other ? keys : only.length === 1 ? only[0] : only;
}
