import { groupBy, sole, unique } from '../../collections.js';
import { SKIP } from '../../dictionary/dictionary.js';
import { fieldsOfFormula, isSameFormula } from '../../dictionary/formulas/formula.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { takesCode, traitsOf } from '../../fhir/resource-types.js';
import { fold } from '../../input/names.js';
import { textOf } from '../../input/value.js';
import { nationalFirst } from '../../targets/national/countries.js';
import { isOwnIdentifier } from '../../template/record-key.js';
import { quote } from '../../wording.js';
import { inferred, stated } from '../basis.js';
import type { KeyField, MappedField, Mapping, PlannedResource } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';
import { answerFields, isContextReference, isObservedValue, isOwnIdentifierPath, repeatOf } from '../row.js';

const keyFieldsOf = (fields: readonly MappedField[]): KeyField[] =>
  fields
    .filter((field) => !isConstantRow(field))
    .flatMap((field) =>
      answerFields(field).map((name) => ({ field: name, type: field.value ? undefined : field.type })),
    );

/** Each once, and in an order that no order of the rows changes. */
function inKeyOrder(fields: readonly KeyField[]): KeyField[] {
  return [...groupBy(fields, ({ field }) => field).values()]
    .map(([first]) => first)
    .sort((a, b) => (fold(a.field) < fold(b.field) ? -1 : 1));
}

const sharedIn = ({ fields }: PlannedResource): MappedField[] =>
  fields.filter(({ isShared, refersTo }) => isShared && !refersTo);

/** The fields that identify a record: those that the dictionary marks, or else the identifier of what each record describes. */
export function planKey(
  rows: readonly PlanRow[],
  resources: readonly PlannedResource[],
  formIds: readonly string[],
  planning: Planning,
): Mapping['key'] {
  const marked = rows.filter(({ isKey }) => isKey);
  for (const row of [...marked, ...rows.filter(({ resourceType }) => resourceType === SKIP)].filter(
    ({ repeats }) => repeats,
  )) {
    const message = `The row is about a whole record, and reads a field of the repeat ${quote(repeatOf(row) ?? '')}.`;
    planning.fail(row, { code: 'repeat-mismatch', message, fix: 'Use a field outside the repeat.' });
  }
  if (marked.length > 0) {
    const mapped = resources.flatMap(({ fields }) => fields);
    const fields = marked
      .flatMap(({ key, value }) => (value && !isConstantRow({ value }) ? fieldsOfFormula(value) : key))
      .map((field) => ({
        field,
        type: mapped.find((other) => other.field === field && !other.value)?.type,
      }));
    return { fields: inKeyOrder(fields), basis: stated('The dictionary marks these fields in "key".') };
  }
  const described = formIds.length > 0 ? undefined : describedIn(resources);
  const identifiers = described ? keyFieldsOf(identifiersNaming(described)) : [];
  const values = rows.find(({ key, value }) => key === identifiers[0]?.field && !value)?.values.map(textOf) ?? [];
  if (identifiers.length === 0 || unique(values).length < values.length) return undefined;
  return {
    fields: inKeyOrder(identifiers),
    basis: inferred(`Each record describes one ${described?.resourceType}, which this identifies.`),
  };
}

function identifiersNaming(resource: PlannedResource): MappedField[] {
  const shared = sharedIn(resource);
  if (shared.length > 0 || resource.resourceType !== 'Patient') return shared;
  const own = resource.fields.filter(
    ({ path, system, field, description }) =>
      isOwnIdentifierPath(path) && isOwnIdentifier(system, `${field} ${description}`),
  );
  return own.sort(nationalFirst).slice(0, 1);
}

/** The one resource that a table is about. An Encounter's identifier names a record without this. */
function describedIn(resources: readonly PlannedResource[]): PlannedResource | undefined {
  const events = resources.filter(({ resourceType }) => takesCode(resourceType));
  if (resources.some(({ repeat }) => repeat !== undefined)) return undefined;
  if (events.length > 0) return sole(events);
  if (resources.some(({ resourceType }) => resourceType === 'Encounter')) return undefined;
  const [first] = resources.toSorted((a, b) => b.fields.length - a.fields.length);
  return resources.every((resource) => identifiersNaming(resource).length > 0) ? first : undefined;
}

/** Marks the Observations that several records fill, and the shared resources that a record only mentions. */
export function withSharing(
  resource: PlannedResource,
  all: readonly PlannedResource[],
  key: Mapping['key'],
  planning: Planning,
): PlannedResource {
  const shared = sharedIn(resource);
  const [first] = shared;
  if (first && resource.fields.some(({ path }) => path === 'id')) {
    const message = `The id of a shared ${resource.resourceType} comes from its identifier, and another row gives it an id.`;
    planning.fail(first, { code: 'invalid-key', message, fix: 'Take away that row, or the word shared.' });
  }
  const isKeyed = shared.some(({ field }) => key?.fields.some((it) => it.field === field));
  const isBare = resource.fields.every((field) => shared.includes(field) || isContextReference(field));
  const isMentioned = first !== undefined && (isBare || (traitsOf(resource.resourceType).isParty && !isKeyed));
  const panelKey = panelKeyOf(resource, all, key);
  return { ...resource, ...(isMentioned && { isMentioned }), ...(panelKey && { panelKey }) };
}

/** The rows of a panel share their key. */
export const fillsPanels = (all: readonly PlannedResource[]): boolean =>
  all.some((resource) => panelKeyOf(resource, all, undefined));

/** The fields that say which component a record fills. None when each record has them all. */
function componentFields({ fields }: PlannedResource, isTable: boolean): string[] {
  const values = fields.filter(
    ({ resourceType, path }) =>
      path.startsWith('component.') && isObservedValue(resourceType, path) && !/\.value\w+\./.test(path),
  );
  const components = unique(values.map(({ path }) => path.split('.')[1]));
  const code = fields.find((field) => /^component\.\d+\.code$/.test(field.path) && !isConstantRow(field));
  if (components.length === 1) return code && isTable ? answerFields(code) : [];
  const isOneColumn = unique(values.map(({ field }) => field)).length === 1;
  const differ = values.every((a) => a.when && values.every((b) => a === b || !isSameFormula(a.when, b.when)));
  return isOneColumn && differ ? values.flatMap(({ when }) => fieldsOfFormula(when)) : [];
}

function panelKeyOf(
  resource: PlannedResource,
  all: readonly PlannedResource[],
  key: Mapping['key'],
): KeyField[] | undefined {
  const { resourceType, fields, repeat } = resource;
  if (resourceType !== 'Observation' || repeat !== undefined) return undefined;
  const isStated = key?.basis.kind === 'stated';
  const telling = componentFields(
    resource,
    isStated || fields.some((field) => field.refersTo || field.isShared || isConstantRow(field)),
  );
  if (telling.length === 0) return undefined;
  if (sharedIn(resource).length > 0) return inKeyOrder(keyFieldsOf(sharedIn(resource)));
  const rest = key?.fields.filter(({ field }) => !telling.includes(field)) ?? [];
  // The panel's own code tells two panels of one order apart.
  const code = keyFieldsOf(fields.filter(({ path }) => path === 'code'));
  const context = contextOf(resource, all);
  const isKeyed = isStated && rest.length > 0 && rest.length < (key?.fields.length ?? 0);
  return inKeyOrder([
    ...code,
    ...(isKeyed ? [...rest, ...keyFieldsOf(context.filter(isOfPatient))] : keyFieldsOf(context)),
  ]);
}

/** The fields that say of whom, in which visit and when an Observation was made. */
function contextOf({ fields, subject, visit }: PlannedResource, all: readonly PlannedResource[]): MappedField[] {
  const around = all.filter((other) =>
    other.resourceType === 'Patient'
      ? other.subject === subject
      : other.resourceType === 'Encounter' && other.visit === visit,
  );
  return [
    ...around.flatMap((other) =>
      other.fields.filter(({ path }) => isOwnIdentifierPath(path) || path === 'period.start'),
    ),
    ...fields.filter(
      (field) =>
        isContextReference(field) || isOwnIdentifierPath(field.path) || /^(effective|specimen)/.test(field.path),
    ),
  ];
}

const isOfPatient = ({ resourceType, refersTo }: MappedField): boolean =>
  resourceType === 'Patient' || refersTo === 'Patient';
