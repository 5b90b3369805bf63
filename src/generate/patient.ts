import { MOTHER_NIK, NIK } from '../fhir/terminology/systems.js';
import type { Value } from '../input/value.js';
import { isBaby, type Mapping } from '../plan/mapping.js';
import { literal } from '../template/expression.js';
import { namesOthers } from '../template/record-key.js';
import type { Draft } from './draft.js';

interface WrittenIdentifier {
  value: Value;
  system?: string;
}

/** A written Patient, as the resources about that person need it. */
export interface WrittenPatient {
  draft: Draft;
  /** Absent when the id follows the record. */
  id?: Value;
  nik?: Value;
  /** What `subject.identifier` carries. */
  identifier?: { value: Value; system?: Value };
}

/** A NIK first, then the person's other own identifiers, and last those that a family shares. */
function identifiersOf(draft: Draft): { own: WrittenIdentifier[]; shared: WrittenIdentifier[] } {
  const fields = draft.plan.fields
    .filter(({ path }) => /^identifier\.\d+\.value$/.test(path))
    .sort((a, b) => Number(b.system === NIK) - Number(a.system === NIK));
  const isOwn = ({ system, field, description }: (typeof fields)[number]): boolean =>
    system === NIK || (system !== MOTHER_NIK && !namesOthers(`${field} ${description}`));
  const written = (wanted: boolean): WrittenIdentifier[] =>
    fields
      .filter((field) => isOwn(field) === wanted)
      .map(({ path, system }) => ({ value: draft.valueAt(path), system }));
  return { own: written(true), shared: written(false) };
}

/** Gives a Patient whose fields are written its id and, for a baby, its mother's NIK. */
export function completePatient(draft: Draft, mapping: Mapping, mother?: WrittenPatient): WrittenPatient {
  const { own, shared } = identifiersOf(draft);
  const isLinked = mapping.defaults['baby-link'] === 'mother-identifier';
  if (isLinked && mother?.nik && !shared.some(({ system }) => system === MOTHER_NIK)) {
    const at = `identifier.${draft.freeIndex('identifier')}`;
    draft.offer(`${at}.system`, MOTHER_NIK);
    draft.offer(`${at}.value`, mother.nik);
    shared.unshift({ value: mother.nik, system: MOTHER_NIK });
  }
  const nik = own.find(({ system }) => system === NIK)?.value;
  const motherNik = shared.find(({ system }) => system === MOTHER_NIK)?.value;
  const id = draft.valueAt('id') ?? idOf(draft, mapping, own[0], motherNik);
  draft.require('id', id);
  draft.mergeWithExistingData = mapping.identity.mergeWithExistingData || undefined;
  return { draft, id, nik, identifier: traceable(draft, [...own, ...shared]) };
}

function idOf(draft: Draft, mapping: Mapping, primary: WrittenIdentifier | undefined, motherNik: Value): Value {
  const output = `${draft.stem}_id`;
  const nik = primary?.system === NIK ? primary.value : '';
  const name = draft.valueAt('name.0.text') ?? draft.valueAt('name.0.given.0') ?? '';
  const [birthDate, gender] = [draft.valueAt('birthDate') ?? '', draft.valueAt('gender') ?? ''];
  // The form's own numbering of twins cannot clash, as two typed birth orders can.
  const hasTwin =
    mapping.resources.filter(({ resourceType, subject }) => resourceType === 'Patient' && isBaby(subject)).length > 1;
  const order = hasTwin
    ? (/\d$/.exec(draft.plan.subject)?.[0] ?? (draft.plan.subject === 'baby' ? 1 : ''))
    : draft.valueAt('multipleBirthInteger');
  const isFuzzy = mapping.identity.matching === 'fuzzy';
  const hasOtherIdentifier = primary !== undefined && nik === '';
  if (motherNik && !hasOtherIdentifier && (order !== undefined || !isFuzzy)) {
    return draft.compute('deriveNewbornId', [nik, motherNik, birthDate, order ?? '', name, gender], output);
  }
  const exact = (named: string): Value =>
    primary && draft.compute('derivePatientId', [primary.value, literal(primary.system ?? '')], named);
  if (!isFuzzy) return exact(output);
  const known = hasOtherIdentifier
    ? draft.compute('addValueIfNotEmpty', [primary.value, exact(`${output}_exact`)], `${output}_known`)
    : '';
  return draft.compute('getPatientIdWithFuzzyLogic', [known, nik, name, birthDate, gender, motherNik ?? ''], output);
}

function traceable(draft: Draft, identifiers: WrittenIdentifier[]): WrittenPatient['identifier'] {
  const [first, second] = identifiers;
  if (!second) return first && { value: first.value, system: first.system && literal(first.system) };
  const pairs = identifiers.flatMap(({ value, system = '' }) => [value, literal(system)]);
  const [value, system] = draft.call('chooseIdentifier', pairs, [
    `${draft.stem}_identifier`,
    `${draft.stem}_identifier_system`,
  ]);
  return { value, system };
}
