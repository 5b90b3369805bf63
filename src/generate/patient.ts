import { isConstantRow } from '../dictionary/formulas/value-text.js';
import type { Value } from '../input/value.js';
import type { MappedField } from '../plan/mapping.js';
import { isBaby, type Mapping } from '../plan/mapping.js';
import { IMPLIED_SCHEME, nationalFirst, ownScheme } from '../targets/national/countries.js';
import { literal } from '../template/expression.js';
import { isOwnIdentifier } from '../template/record-key.js';
import type { Draft } from './draft.js';
import { firstIdentifier } from './reference.js';

interface WrittenIdentifier {
  value: Value;
  system?: string;
  field?: MappedField;
}

/** A written Patient, as the resources about that person need it. */
export interface WrittenPatient {
  draft: Draft;
  /** Absent when the id follows the record. */
  id?: Value;
  nationalId?: WrittenIdentifier;
  /** What `subject.identifier` carries: the national identifier where there is one, whichever gives the id. */
  identifier?: { value: Value; system?: Value };
}

/** The person's own identifiers, those marked `shared` first and then a national one; and those that a family shares. */
function identifiersOf(draft: Draft): { own: WrittenIdentifier[]; shared: WrittenIdentifier[] } {
  const fields = draft.plan.fields
    .filter(({ path }) => /^identifier\.\d+\.value$/.test(path))
    .sort((a, b) => Number(b.isShared ?? false) - Number(a.isShared ?? false) || nationalFirst(a, b));
  const written = (wanted: boolean): WrittenIdentifier[] =>
    fields
      .filter(
        (field) =>
          (field.isShared ||
            (!isConstantRow(field) && isOwnIdentifier(field.system, `${field.field} ${field.description}`))) === wanted,
      )
      .map((field) => ({ value: draft.valueAt(field.path), system: field.system, field }));
  return { own: written(true), shared: written(false) };
}

/** Gives a Patient whose fields are written its id and, for a baby, its mother's national identifier. */
export function completePatient(draft: Draft, mapping: Mapping, mother?: WrittenPatient): WrittenPatient {
  const { own, shared } = identifiersOf(draft);
  const isLinked = mapping.defaults['baby-link'] === 'mother-identifier';
  const link = isLinked ? ownScheme(mother?.nationalId?.system)?.mother.system : undefined;
  if (link !== undefined && !shared.some(({ system }) => system === link)) {
    const at = `identifier.${draft.freeIndex('identifier')}`;
    draft.offer(`${at}.system`, link);
    draft.offer(`${at}.value`, mother?.nationalId?.value);
    shared.unshift({ value: mother?.nationalId?.value, system: link });
  }
  const nationalId = own.find(({ system, value }) => ownScheme(system) && value);
  const motherId = shared.find(({ system }) => system === IMPLIED_SCHEME.mother.system)?.value;
  const id = draft.valueAt('id') ?? idOf(draft, mapping, own, motherId);
  draft.require('id', id);
  draft.mergeWithExistingData = mapping.identity.mergeWithExistingData || undefined;
  return { draft, id, nationalId, identifier: traceable(draft, [...own.toSorted(nationalFirst), ...shared]) };
}

function idOf(draft: Draft, mapping: Mapping, own: WrittenIdentifier[], motherId: Value): Value {
  const [primary] = own;
  const output = `${draft.stem}_id`;
  const ownId = primary?.system === IMPLIED_SCHEME.system ? primary.value : '';
  const name = draft.valueAt('name.0.text') ?? draft.valueAt('name.0.given.0') ?? '';
  const [birthDate, gender] = [draft.valueAt('birthDate') ?? '', draft.valueAt('gender') ?? ''];
  // The form's own numbering of twins cannot clash, as two typed birth orders can.
  const hasTwin =
    mapping.resources.filter(({ resourceType, subject }) => resourceType === 'Patient' && isBaby(subject)).length > 1;
  const order = hasTwin
    ? (/\d$/.exec(draft.plan.subject)?.[0] ?? (draft.plan.subject === 'baby' ? 1 : ''))
    : draft.valueAt('multipleBirthInteger');
  const isFuzzy = mapping.identity.matching === 'fuzzy';
  const hasOtherIdentifier = primary !== undefined && ownId === '';
  if (motherId && !hasOtherIdentifier && (order !== undefined || !isFuzzy)) {
    return draft.compute('deriveNewbornId', [ownId, motherId, birthDate, order ?? '', name, gender], output);
  }
  // Identifiers that are marked as shared, or that have conditions, are tried in turn.
  const naming = own.flatMap(({ field }, at) =>
    field && (at === 0 || (primary?.field?.isShared ? field.isShared : primary?.field?.when && field.when))
      ? field
      : [],
  );
  const exact = (named: string): Value =>
    primary && draft.compute('derivePatientId', firstIdentifier(draft, naming, `${named}_source`), named);
  if (!isFuzzy) return exact(output);
  const known = hasOtherIdentifier
    ? draft.compute('addValueIfNotEmpty', [primary.value, exact(`${output}_exact`)], `${output}_known`)
    : '';
  return draft.compute('getPatientIdWithFuzzyLogic', [known, ownId, name, birthDate, gender, motherId ?? ''], output);
}

function traceable(draft: Draft, identifiers: WrittenIdentifier[]): WrittenPatient['identifier'] {
  const [first, second] = identifiers;
  const systemIn = ({ system, field }: WrittenIdentifier): Value =>
    field?.systemField ? draft.valueAt(field.path.replace(/value$/, 'system')) : system && literal(system);
  if (!second) return first && { value: first.value, system: systemIn(first) };
  const pairs = identifiers.flatMap((identifier) => [identifier.value, systemIn(identifier) ?? '']);
  const [value, system] = draft.call('chooseIdentifier', pairs, [
    `${draft.stem}_identifier`,
    `${draft.stem}_identifier_system`,
  ]);
  return { value, system };
}
