import { sole, unique } from '../collections.js';
import { isConstantRow } from '../dictionary/formulas/value-text.js';
import { ownCodeKey, traitsOf } from '../fhir/resource-types.js';
import type { Value } from '../input/value.js';
import type { MappedField, PlannedResource } from '../plan/mapping.js';
import { answerFields, isContextReference, isObservedValue } from '../plan/row.js';
import { fromField, parseExpression } from '../template/expression.js';
import type { Draft } from './draft.js';
import type { FieldRules } from './field-draft.js';
import { conditionOf } from './field-draft.js';

/** The rows that say what a resource is about. */
export interface Naming {
  /** The first that gives its code or its text from the record. */
  namer?: MappedField;
  /** When there are any, the resource exists only when one of them has an answer. */
  deciders: MappedField[];
}

export interface WrittenRow {
  /** Empty when the row gives no reason to send its resource. Absent when it has no say in that. */
  ground: Value;
  answer(): Value;
}

export function namingOf({ resourceType, coding, fields: all }: PlannedResource): Naming {
  const codeKey = ownCodeKey(resourceType);
  const fields = all.filter((field) => field.when || !isConstantRow(field));
  const codes = fields.filter(({ path }) => path === codeKey);
  const wordings = fields.filter(
    ({ path }) => (resourceType !== 'Observation' || codes.length > 0) && path === `${codeKey}.text`,
  );
  // A diagnosis that is given only in words, or only in a second system, is still a diagnosis.
  const others = coding
    ? []
    : [...wordings, ...fields.filter(({ path, form }) => form === 'coding' && path.startsWith(`${codeKey}.coding.`))];
  const namer = codes[0] ?? wordings[0] ?? others[0];
  const decider = namer ?? (resourceType === 'Observation' ? undefined : fields.find((field) => field.coding));
  if (codeKey === undefined || !decider) return { namer, deciders: [] };
  return { namer, deciders: unique([...fields.filter(({ path }) => path === decider.path), ...others]) };
}

/** Writes the conditions under which a resource's rows make it. */
export function writeExistence(
  draft: Draft,
  written: ReadonlyMap<MappedField, WrittenRow>,
  { namer, deciders }: Naming,
  { defaults, requirements }: FieldRules,
): void {
  const { resourceType, fields: all } = draft.plan;
  const grounds = [...written].flatMap(([field, { ground }]) => (deciders.includes(field) ? [ground] : []));
  for (const { path } of deciders) draft.certain.add(path);
  if (grounds.length > 0) draft.conditions.push(draft.any(grounds, `${draft.stem}_named`));
  if (requirements.codedTypes?.includes(resourceType) && namer) requireCode(draft, ownCodeKey(resourceType), grounds);
  const own = all.filter((field) => !isConstantRow(field) && !isContextReference(field));
  const observed = all.filter(
    (field) =>
      field.handler ||
      (isConstantRow(field) &&
        field.when &&
        isObservedValue(resourceType, field.path) &&
        !/\.value[A-Z]\w*\./.test(`.${field.path}`)),
  );
  const telling = observed.length > 0 ? observed : own.length > 0 ? own : all.filter(({ when }) => when);
  // A part of another value, such as a concept's text, is a reason too.
  const parts = own.filter(
    ({ path, when }) =>
      !when && isObservedValue(resourceType, path) && !observed.some((it) => `${path}.`.startsWith(`${it.path}.`)),
  );
  if (deciders.length > 0) requireAnyCondition(draft, deciders);
  requireAnyCondition(draft, deciders.length > 0 ? observed : telling, parts);
  const isAlways = traitsOf(resourceType).isContext || (observed.length > 0 && defaults['blank-value'] !== 'omit');
  if (deciders.length > 0 || isAlways || telling.length === 0 || draft.forEach) return;
  const answers = telling.map((field) => {
    const row = written.get(field);
    return row ? (row.ground ?? row.answer()) : fromField(field.field);
  });
  draft.conditions.push(draft.any(answers, `${draft.stem}_answered`));
}

/** Where each of these rows has a condition, the resource exists only when one of them holds, or one of `others` has an answer. */
function requireAnyCondition(draft: Draft, rows: readonly MappedField[], others: readonly MappedField[] = []): void {
  if (rows.length === 0 || !rows.every(({ when }) => when)) return;
  const conditions = unique([
    ...rows.map((row) => conditionOf(draft, row)),
    ...others.flatMap(answerFields).map(fromField),
  ]);
  draft.conditions.push(sole(conditions) ?? draft.compute('anyHolds', conditions, `${draft.stem}_due`));
}

/** Skips a resource whose answer has come out as text alone. */
function requireCode(draft: Draft, codeKey: string | undefined, grounds: Value[]): void {
  const code = draft.valueAt(`${codeKey}.coding.0.code`);
  if (code === undefined || parseExpression(code).kind === 'constant') return;
  draft.conditions.push(
    draft.compute('requireCode', [code, draft.any(grounds, `${draft.stem}_named`)], `${draft.stem}_coded`),
  );
}
