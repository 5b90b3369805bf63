import { FORM_ID_FIELDS } from '../input/record.js';
import type { Program } from '../template/program.js';
import { fieldsBehind } from '../template/trace.js';
import type { Basis } from './basis.js';
import { assumed, BASIS_KINDS, inferred, reasonsIn, stated } from './basis.js';
import type { MappedField, Mapping, PlannedResource } from './mapping.js';

const MAPPING_FORMAT = 1;

/** What tells one record from another: the first of these lists of fields that a record fills. */
export interface RecordKeyReport {
  keys: string[][];
  basis: Basis;
}

export interface MappingReport extends Omit<Mapping, 'resources' | 'standards' | 'requirements' | 'key' | 'skips'> {
  formatVersion: number;
  /** Absent when the plan has errors. */
  recordKey?: RecordKeyReport;
  skips: string[];
  fields: (Omit<MappedField, 'value' | 'when'> & {
    value?: string;
    when?: string;
    resource: string;
    reasons: string[];
  })[];
  resources: (Omit<PlannedResource, 'fields'> & { fields: string[] })[];
}

/**
 * The mapping as enriched_mapping.json holds it: every field in the dictionary's order, with its resource's name.
 * `program` is the template that was made from it.
 */
export function mappingReport(mapping: Mapping, program?: Program, isKeyEdited = false): MappingReport {
  const { resources, standards: _standards, requirements: _requirements, key, skips, ...rest } = mapping;
  const fields = resources.flatMap(({ name, fields }) =>
    fields.map((field) => ({
      ...field,
      value: field.value?.text,
      when: field.when?.text,
      resource: name,
      reasons: reasonsIn(field.basis),
    })),
  );
  return {
    formatVersion: MAPPING_FORMAT,
    ...rest,
    recordKey: program && recordKeyIn(program, isKeyEdited, key),
    skips: skips.map(({ text }) => text),
    fields: fields.sort((a, b) => a.row - b.row),
    resources: resources.map((resource) => ({ ...resource, fields: resource.fields.map(({ field }) => field) })),
  };
}

function recordKeyIn({ template, recordKeys }: Program, isEdited: boolean, planned: Mapping['key']): RecordKeyReport {
  const keys = template.recordKey === undefined ? [] : recordKeys.map((parts) => fieldsBehind(parts));
  const [first] = recordKeys;
  if (isEdited) return { keys, basis: stated('It was edited in the template.') };
  if (!first || keys.length === 0)
    return { keys, basis: assumed('No field names a record, so its whole content does.') };
  if (planned?.fields.every(({ field }) => keys[0]?.includes(field))) return { keys, basis: planned.basis };
  if (first.length > 1)
    return { keys, basis: inferred("The patient's identifier and the date of the visit name a record.") };
  const isFormId = FORM_ID_FIELDS.includes(keys[0]?.[0] ?? '');
  return {
    keys,
    basis: inferred(isFormId ? "The samples hold the form's own id." : "The Encounter's identifier names a record."),
  };
}

/** How many of the facts about fields and about the record's key have each kind of basis. */
export function countFacts({ resources, key }: Mapping): Record<Basis['kind'], number> {
  const bases = [key?.basis, ...resources.flatMap(({ fields }) => fields.flatMap(({ basis }) => Object.values(basis)))];
  return Object.fromEntries(
    BASIS_KINDS.map((kind) => [kind, bases.filter((it) => it?.kind === kind).length]),
  ) as Record<Basis['kind'], number>;
}
