/** Holds the planned resources against what the target needs and only the dictionary can give. */
import { unique } from '../../collections.js';
import { constantIn, isConstantRow } from '../../dictionary/formulas/value-text.js';
import { withoutIndexes } from '../../fhir/paths.js';
import { ownCodeKey } from '../../fhir/resource-types.js';
import { mentions } from '../../input/names.js';
import { readYesNo } from '../../input/yes-no.js';
import type { NeededRow } from '../../targets/target.js';
import { isBaby, type MappedField, type PlannedResource } from '../mapping.js';
import type { Planning } from '../planning.js';
import { type PlanRow, wordingOf } from '../row.js';

/** `first` is the resource's first row, at which it is asked about. */
type Fitting = (resource: PlannedResource, first: PlanRow, planning: Planning) => Partial<PlannedResource> | undefined;

const EXTENSION_URL = /\(([^)]+)\)/g;

/** The rows of a resource that fill a needed element. */
export function rowsFor({ fields }: PlannedResource, needed: NeededRow): MappedField[] {
  const urls = [...needed.path.matchAll(EXTENSION_URL)].map(([, url]) => url);
  const wanted = needed.path.replace(EXTENSION_URL, '');
  return fields.filter(({ path, form, extensionUrls = [] }) => {
    const filled = `${withoutIndexes(path)}${form === 'reference' ? '.reference' : ''}.`;
    return filled.startsWith(`${wanted}.`) && urls.every((url, depth) => url === extensionUrls[depth]);
  });
}

const lacking = (resource: PlannedResource, needed: readonly NeededRow[] = []): NeededRow[] =>
  needed.filter((row) => rowsFor(resource, row).length === 0);

const named = (rows: readonly NeededRow[]): string =>
  unique(rows.map(({ path, name }) => name ?? path.replace(/\.reference$/, ''))).join(', ');

function rowsToAdd({ resourceType, subject }: PlannedResource, rows: readonly NeededRow[]): string {
  const paths = rows.map(({ path, holds }) => (holds ? `${path} (${holds})` : path));
  const whose = resourceType === 'Patient' && isBaby(subject) ? ', with the subject baby' : '';
  return `Add ${rows.length > 1 ? 'rows' : 'a row'} for ${resourceType} ${paths.join('; ')}${whose}.`;
}

function failWithout(
  resource: PlannedResource,
  rows: readonly NeededRow[],
  first: PlanRow,
  planning: Planning,
  what: string,
): void {
  if (rows.length === 0) return;
  const message = `The target takes no ${what} without ${named(rows)}, and no row gives that.`;
  planning.fail(first, { code: 'missing-row', message, fix: rowsToAdd(resource, rows) });
}

const requireRows: Fitting = (resource, first, planning) => {
  const { resourceType } = resource;
  failWithout(
    resource,
    lacking(resource, planning.requirements.neededRows?.[resourceType]),
    first,
    planning,
    resourceType,
  );
  return undefined;
};

const requireCode: Fitting = ({ resourceType, coding, fields }, first, planning) => {
  const { codedTypes } = planning.requirements;
  const key = ownCodeKey(resourceType);
  const isCoded = fields.some(
    ({ path, system, systemField, concept, options }) =>
      path.startsWith('medicationReference') ||
      (path.replace(/\.coding\.\d+$/, '') === key &&
        (system || systemField || concept || options?.some(({ code }) => code))),
  );
  if (coding || isCoded || !codedTypes?.includes(resourceType)) return undefined;
  const message = `The target takes no ${resourceType} without a code, and no row gives this one any.`;
  planning.fail(first, { code: 'uncoded-resource', message, fix: 'Give it a code, a code_system or coded options.' });
  return undefined;
};

const [REGISTERED, SOME_NEW] = ['all-registered', 'some-new'];

const requireRegistration: Fitting = (patient, first, planning) => {
  const rows = patient.resourceType === 'Patient' ? lacking(patient, planning.requirements.rowsForNewPatient) : [];
  if (rows.length === 0) return undefined;
  const who = isBaby(patient.subject) ? 'baby' : 'patient';
  const { answer } = planning.ask(first.source, {
    kind: 'new-patients',
    question: `To register a ${who}, the target needs rows for ${named(rows)}. Is every ${who} registered there already?`,
    candidates: [REGISTERED, SOME_NEW],
    default: REGISTERED,
    why: 'The form lacks what it takes to register one.',
  });
  const message = `No row gives the ${who}'s ${named(rows)}. The target creates no Patient without that, so \`run\` holds every new patient.`;
  planning[answer === SOME_NEW ? 'fail' : 'warn'](first, {
    code: 'new-patients-held',
    message,
    fix: rowsToAdd(patient, rows),
  });
  return undefined;
};

const [GIVEN_HERE, REPORTED] = ['given-here', 'reported'];

const settleVaccineSource: Fitting = (resource, first, planning) => {
  const needed = planning.requirements.rowsForGivenVaccine;
  if (resource.resourceType !== 'Immunization' || !needed) return undefined;
  const rows = lacking(resource, needed);
  const stated = rowsFor(resource, { path: 'primarySource' });
  const hasLot = rowsFor(resource, { path: 'lotNumber' }).length > 0;
  const settled =
    stated.length > 0
      ? undefined
      : planning.ask(first.source, {
          kind: 'vaccine-source',
          question: `Did your own health worker give this vaccine, or is it only reported?${rows.length > 0 ? ` One that you gave needs rows for ${named(rows)}.` : ''}`,
          candidates: [GIVEN_HERE, REPORTED],
          default: hasLot ? GIVEN_HERE : REPORTED,
          why: `The form has ${hasLot ? 'its' : 'no'} lot number, which whoever gave it would know.`,
        });
  const mayBeGiven = settled ? settled.answer === GIVEN_HERE : !stated.every(isConstantNo);
  if (mayBeGiven) failWithout(resource, rows, first, planning, 'vaccine that you gave');
  return settled && { isPrimarySource: mayBeGiven, basis: { ...resource.basis, primarySource: settled.basis } };
};

const isConstantNo = (field: MappedField): boolean =>
  isConstantRow(field) && readYesNo(constantIn(field)).value === false;

const markPast: Fitting = ({ resourceType, fields }, _first, { requirements, words }) => {
  if (resourceType !== 'Condition' || !requirements.needsClinicalStatus) return undefined;
  const wordings = fields.flatMap((field) => [
    wordingOf(field),
    field.coding?.display ?? '',
    ...(field.options ?? []).map(({ display = '' }) => display),
  ]);
  return wordings.some((wording) => mentions(wording, words.fields.past)) ? { isPast: true } : undefined;
};

const FITTINGS: readonly Fitting[] = [requireCode, requireRows, requireRegistration, settleVaccineSource, markPast];

export function fitToTarget(
  resources: readonly PlannedResource[],
  rows: readonly PlanRow[],
  planning: Planning,
): PlannedResource[] {
  const rowAt = new Map(rows.map((row) => [`${row.sheet} ${row.row}`, row]));
  return resources.map((resource) => {
    const [field] = resource.fields;
    const first = rowAt.get(`${field?.sheet} ${field?.row}`);
    if (!first || resource.isPatch) return resource;
    return Object.assign({ ...resource }, ...FITTINGS.map((fit) => fit(resource, first, planning)));
  });
}
