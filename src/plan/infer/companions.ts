import { areExclusive } from '../../dictionary/formulas/exclusion.js';
import { call, evaluateFormula, isSameFormula } from '../../dictionary/formulas/formula.js';
import { constantIn, isConstantRow } from '../../dictionary/formulas/value-text.js';
import { isQuantity } from '../../fhir/definitions.js';
import { splitPath, withoutIndexes } from '../../fhir/paths.js';
import { encounterElement, ownCodeKey, subjectElement } from '../../fhir/resource-types.js';
import type { Coding } from '../../fhir/structure.js';
import { canonicalSystem, UCUM } from '../../fhir/terminology/systems.js';
import { unitOf } from '../../fhir/terminology/units.js';
import { isTimeOfDay } from '../../functions/moments.js';
import { looksLikeDate } from '../../input/dates.js';
import type { Value } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import { assumed, inferred, revise, stated } from '../basis.js';
import { closestByName } from '../name-similarity.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';
import { findDestination, writtenPath } from './destination.js';
import { takesMoment } from './field-type.js';
import { mayShareResource, nearestTarget } from './position.js';
import { readConcept } from './values.js';

/** Passes that fold a row which only qualifies another into that row, so that the two are read together. */

interface Folding {
  /** The rows that `row` may qualify. Nothing when it is not such a row. */
  partners(row: PlanRow, others: readonly PlanRow[]): readonly PlanRow[] | undefined;
  /** It qualifies all of them, and not only the nearest. */
  isForAll?: boolean;
  fold(partner: PlanRow, row: PlanRow): PlanRow;
}

function foldRows(given: readonly PlanRow[], { partners, isForAll, fold }: Folding): PlanRow[] {
  const revised = new Map<PlanRow, PlanRow | undefined>();
  for (const row of given) {
    if (!partners(row, [])) continue;
    const candidates =
      partners(
        row,
        given.filter((other) => other !== row && mayShareResource(row, other)),
      ) ?? [];
    const family = given.filter((other) => mayShareResource(row, other) && pathOf(other) === pathOf(row));
    const chosen = isForAll
      ? candidates
      : (nearestTarget(
          row,
          family,
          candidates.map((it) => [it]),
        ) ?? []);
    const free = chosen.filter((partner) => isForAll || !revised.has(partner));
    // A row under a condition of its own is no part of another.
    if (free.length === 0 || (row.when && !free.every(({ when }) => isSameFormula(when, row.when)))) continue;
    for (const partner of free) revised.set(partner, fold(revised.get(partner) ?? partner, row));
    revised.set(row, undefined);
  }
  return given.flatMap((row) => (revised.has(row) ? (revised.get(row) ?? []) : row));
}

/** In lower case, with dots, and without the indexes that are 0. */
const pathOf = ({ path }: PlanRow): string =>
  splitPath(path.toLowerCase())
    .filter((segment) => segment !== '0')
    .join('.');

const isAnswer = (row: PlanRow): boolean => !isConstantRow(row);

/** A row without a path that refers to a Patient or an Encounter names its resource's subject or visit. */
export function placeReferences(rows: readonly PlanRow[]): PlanRow[] {
  return rows.map((row) => {
    const { path, refersTo, resourceType } = row;
    if (path !== '' || (refersTo !== 'Patient' && refersTo !== 'Encounter')) return row;
    const element = (refersTo === 'Patient' ? subjectElement : encounterElement)(resourceType);
    return element
      ? revise(row, { path: element.key }, { path: assumed('The row names no path, and this is the usual one.') })
      : row;
  });
}

/** A constant on `extension.url` names the extension of the rows beside it. */
export const foldExtensionUrls = (rows: readonly PlanRow[]): PlanRow[] =>
  foldRows(rows, {
    isForAll: true,
    partners: (row, others) =>
      isConstantRow(row) && /extension(\.\d+)?\.url$/.test(pathOf(row))
        ? others.filter(
            (other) =>
              pathOf(other).startsWith(pathOf(row).slice(0, -3)) &&
              !/^\d|^url$/.test(pathOf(other).slice(pathOf(row).length - 3)),
          )
        : undefined,
    fold: (partner, row) => {
      const depth = (pathOf(row).match(/extension\b/g)?.length ?? 1) - 1;
      const urls = Array.from({ length: Math.max(depth + 1, partner.extensionUrls?.length ?? 0) }, (_, at) =>
        at === depth ? constantIn(row) : partner.extensionUrls?.[at],
      );
      return { ...partner, extensionUrls: urls };
    },
  });

/** The `system` of a Coding or an Identifier goes with its code or its value, as a code_system does. */
export const foldSystems = (rows: readonly PlanRow[]): PlanRow[] =>
  foldRows(rows, {
    partners: (row, others) => {
      if (!/\.system$/.test(pathOf(row)) || row.options.length > 0 || (row.value && !isConstantRow(row)))
        return undefined;
      const holder = findDestination(row.resourceType, row.path, 'text').value?.steps.at(-2)?.type.code ?? '';
      if (!['Coding', 'Identifier'].includes(holder) || (isConstantRow(row) && !canonicalSystem(constantIn(row) ?? '')))
        return undefined;
      const element = pathOf(row).replace(/\.system$/, '');
      const paths = [element, `${element}.code`, `${element}.value`, element.replace(/\.coding$/, '')];
      return others.filter(
        (other) => paths.includes(pathOf(other)) && isSameExtension(row, other) && !other.system && !other.systemField,
      );
    },
    fold: (partner, row) =>
      revise(
        partner,
        isConstantRow(row) ? { system: canonicalSystem(constantIn(row) ?? '') } : { systemField: row.key },
        { system: stated() },
      ),
  });

const isSameExtension = (a: PlanRow, b: PlanRow): boolean => String(a.extensionUrls) === String(b.extensionUrls);

/** A constant on a Quantity's unit is the unit of its number, which brings UCUM's system along. */
export function foldUnits(rows: readonly PlanRow[]): PlanRow[] {
  const unitIn = (row: PlanRow): string | undefined =>
    constantIn(row) === UCUM ? undefined : unitOf(constantIn(row) ?? '?');
  const folding = (part: string): Folding => ({
    partners: (row, others) => {
      const element = isConstantRow(row) ? new RegExp(`^(.*)\\.${part}$`).exec(pathOf(row))?.[1] : undefined;
      const holder = element && findDestination(row.resourceType, row.path, 'text').value?.steps.at(-2)?.type;
      if (!holder || !isQuantity(holder) || !(part === 'system' ? constantIn(row) === UCUM : unitIn(row)))
        return undefined;
      const numbers = others.filter((other) =>
        [element, `${element}.value`, element.replace(/quantity$/, '[x]')].includes(pathOf(other)),
      );
      return numbers.filter(({ unit }) =>
        part === 'system' ? unit !== undefined : (unit ?? unitIn(row)) === unitIn(row),
      );
    },
    fold: (partner, row) => revise(partner, { unit: partner.unit ?? unitIn(row) }, { unit: stated() }),
  });
  return ['code', 'unit', 'system'].reduce((folded, part) => foldRows(folded, folding(part)), [...rows]);
}

/** A constant on an Observation's code says what its value is, as the value's own `code` would. */
export function foldCodes(rows: readonly PlanRow[], planning: Planning): PlanRow[] {
  const codeIn = (row: PlanRow): Coding | undefined => {
    const found =
      isConstantRow(row) && row.code === undefined
        ? findDestination(row.resourceType, row.path || ownCodeKey(row.resourceType) || '', 'coded').value
        : undefined;
    const isCode =
      found?.form === 'concept' &&
      [ownCodeKey(row.resourceType), 'component.code'].includes(withoutIndexes(writtenPath(found.steps)));
    return isCode ? readConcept(row, found.steps, planning).value : undefined;
  };
  const folded = foldRows(rows, {
    partners: (row, others) => {
      if (row.resourceType !== 'Observation' || !codeIn(row)) return undefined;
      const value = new RegExp(
        `^${/^component(\.\d+)?\./.exec(pathOf(row))?.[0].replaceAll('.', '\\.') ?? ''}(value(\\w*|\\[x\\])(\\.value|\\.coding(\\.code)?)?)?$`,
      );
      return others.filter((other) => isAnswer(other) && other.code === undefined && value.test(pathOf(other)));
    },
    fold: (partner, row) => revise(partner, { topic: codeIn(row) }, { code: stated(`Row ${row.row} gives its code.`) }),
  });
  // Codes whose conditions exclude each other are one resource's. Any other names a resource of its own.
  const isOneOfSeveral = (row: PlanRow): boolean =>
    folded.some(
      (other) => pathOf(other) === pathOf(row) && mayShareResource(row, other) && areExclusive(row.when, other.when),
    );
  return folded.map((row) =>
    codeIn(row) && !pathOf(row).startsWith('component') && !isOneOfSeveral(row) ? { ...row, topic: codeIn(row) } : row,
  );
}

/** A row of days and a row of times on one element are one moment. */
export const foldTimes = (rows: readonly PlanRow[]): PlanRow[] =>
  foldRows(rows, {
    partners: (row, others) => {
      const { values, path, resourceType, value } = row;
      const isTime =
        values.length > 0
          ? values.every(isTimeOfDay) && !values.every((it) => /^(19|20)\d\d$/.test(textOf(it)))
          : row.type === 'text';
      // A pulse of 148 is no time of 1:48.
      const isAmount =
        row.unit !== undefined ||
        row.type === 'numeric' ||
        (/^value(\[x\])?$/i.test(path) && !values.some((it) => textOf(it).includes(':')));
      if (
        value ||
        isAmount ||
        !isTime ||
        path === '' ||
        !takesMoment(findDestination(resourceType, path, 'datetime').value?.typeCode)
      )
        return undefined;
      const days = others.filter(
        (other) =>
          pathOf(other) === pathOf(row) &&
          isSameExtension(row, other) &&
          !other.value &&
          (row.code === undefined || row.code === other.code) &&
          (other.values.some(looksLikeDate) || other.type === 'date'),
      );
      return (
        closestByName(
          row.field,
          days.map((day) => [day] as const),
        ) ?? days
      );
    },
    fold: (day, time) => {
      const formula = call('joinDateAndTime', { field: day.key }, { field: time.key });
      const value = { text: `\${${day.key}} \${${time.key}}`, formula };
      const changes = {
        value,
        type: 'datetime' as const,
        values: [...day.values, ...day.values.slice(0, 1).map((it) => withTime(it, time))],
        missing: day.missing ?? time.missing,
      };
      return revise(day, changes, {
        value: inferred(`${time.key} holds times of day, so the two rows are one moment.`),
      });
    },
  });

/** One value with a time is enough to show that the column needs a zone. */
function withTime(day: Value, { values: [time] }: PlanRow): Value {
  return evaluateFormula(
    call('joinDateAndTime', { constant: textOf(day) }, { constant: textOf(time) }),
    () => undefined,
  );
}

/** A row with a code on an element such as an identifier's type names that code. Its field belongs to another row. */
export function foldLabels(rows: readonly PlanRow[]): PlanRow[] {
  return rows.map((row) => {
    const { code, key, resourceType } = row;
    if (code === undefined || row.value || row.options.length > 0 || row.type === 'boolean' || !row.path.includes('.'))
      return row;
    const { form, steps = [] } = findDestination(resourceType, row.path, 'coded').value ?? {};
    const parent = pathOf(row).replace(/\.[^.]+$/, '');
    const isBeside = (other: PlanRow): boolean =>
      other !== row &&
      other.key === key &&
      other.resourceType === resourceType &&
      `${pathOf(other)}.`.startsWith(`${parent}.`);
    if (form !== 'concept' || steps.length < 2 || steps[0]?.key === 'component' || !rows.some(isBeside)) return row;
    const changes = { value: { text: code, formula: { constant: code } }, code: undefined, key: '', values: [] };
    return revise(row, changes, {
      code: undefined,
      value: inferred(`The row's code is the ${steps.at(-1)?.key} of ${key}.`),
    });
  });
}
