import { isSameFormula } from '../../dictionary/formulas/formula.js';
import { BLOOD_PRESSURE_PANELS, DIASTOLIC, SYSTOLIC } from '../../fhir/terminology/measures.js';
import { LOINC } from '../../fhir/terminology/systems.js';
import { fold } from '../../input/names.js';
import { looksNumeric } from '../../input/numbers.js';
import { anyOf } from '../../locales/locale.js';
import { WORDS } from '../../locales/words.js';
import { inferred, revise, stated } from '../basis.js';
import type { MappedField } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';
import { codeKey, codingOf, wordingOf } from '../row.js';
import { isBloodPressure } from './field-type.js';

const PARTS = { systolic: SYSTOLIC, diastolic: DIASTOLIC };
const { bloodPressure, bloodPressureInShort, systolic: systolicWords, diastolic: diastolicWords } = WORDS.fields;
const PRESSURE_WORDS = new RegExp(
  String.raw`${anyOf(bloodPressure).replaceAll(' ', '.')}|(^|[\W_])${anyOf(bloodPressureInShort)}($|[\W_\d])`,
);

const partByCode = (entry: PlanRow): MappedField['part'] =>
  (['systolic', 'diastolic'] as const).find((part) => codeKey(codingOf(entry)) === codeKey(PARTS[part]));

function partByName(entry: PlanRow): MappedField['part'] {
  const [systolic, diastolic] = [systolicWords, diastolicWords].map((words) =>
    words.some((word) => fold(wordingOf(entry)).includes(word)),
  );
  if (systolic === diastolic) return undefined;
  return systolic ? 'systolic' : 'diastolic';
}

/** Gives a field that holds 120/80 one row for each pressure. */
export function splitBloodPressures(rows: readonly PlanRow[], planning: Planning): PlanRow[] {
  const parts = rows.flatMap((row) => split(row, rows, planning));
  if (planning.defaults['blood-pressure'] === 'panel') reportColumnsApart(parts, planning);
  return parts;
}

/** The decision leaves two columns alone, since their Observations have ids of their own on servers. */
function reportColumnsApart(rows: readonly PlanRow[], planning: Planning): void {
  const loose = rows.filter(
    (row) => row.resourceType === 'Observation' && !row.instance && /^(value|$)/i.test(row.path),
  );
  const diastolics = loose.filter((row) => partByCode(row) === 'diastolic');
  for (const row of loose.filter((it) => partByCode(it) === 'systolic')) {
    const others = diastolics.filter(({ visit, person }) => visit === row.visit && person === row.person);
    const other = others.find((it) => it.row > row.row) ?? others.at(-1);
    if (!other) continue;
    planning.warn(row, {
      code: 'pressures-apart',
      message: `"blood-pressure: panel" is for a field such as 120/80. This field and ${other.field} are sent as two Observations.`,
      fix: 'For one panel, give both rows the same name in the column "instance". To keep them apart, give each its own.',
    });
  }
}

function split(entry: PlanRow, all: readonly PlanRow[], planning: Planning): PlanRow[] {
  const { resourceType, values } = entry;
  const { system, code = '' } = codingOf(entry) ?? {};
  if (resourceType !== 'Observation' || !/^(value|component|code|$)/i.test(entry.path) || /ratio/i.test(entry.path))
    return [entry];
  const isPanel = system === LOINC && BLOOD_PRESSURE_PANELS.includes(code);
  const siblings = all.filter(
    (other) => other.key === entry.key && other.resourceType === resourceType && isSameFormula(other.when, entry.when),
  );
  const ownPart = partByCode(entry) ?? (isPanel ? partByName(entry) : undefined);
  // 20/20 is also a visual acuity.
  const isPressure = isPanel || ownPart !== undefined || PRESSURE_WORDS.test(fold(wordingOf(entry)));
  const isHalf = ownPart !== undefined && siblings.length > 1;
  const isShown = values.some(isBloodPressure)
    ? isPressure && values.filter(isBloodPressure).length >= values.filter(looksNumeric).length
    : isHalf;
  const isCombined = isShown || (isPanel && ownPart === undefined);
  const asPart = (part: 'systolic' | 'diastolic', isComponent: boolean, ground: string): PlanRow => {
    const [path, basis] = [isComponent ? 'component.valueQuantity' : 'valueQuantity', inferred(ground)];
    return revise(
      entry,
      { ...PARTS[part], path, type: 'numeric' },
      {
        path: basis,
        code: code === PARTS[part].code ? stated() : basis,
        type: entry.type === 'numeric' ? stated() : basis,
      },
    );
  };
  const layout = planning.defaults['blood-pressure'];
  const demanded = planning.conventions.standards.target.decisions?.['blood-pressure'];
  const wantsComponent = demanded ? demanded === 'panel' : isPanel;
  if (!isCombined && ownPart && (demanded || isPanel)) {
    const half = asPart(ownPart, wantsComponent, `The field holds the ${ownPart} pressure.`);
    return [demanded === 'separate' ? revise(half, { instance: undefined }, { instance: undefined }) : half];
  }
  if (!isCombined) return [entry];
  const isComponent = layout === 'panel' || (!demanded && isHalf && /^component/i.test(entry.path));
  const ground = `The field holds both pressures, which are sent ${isComponent ? 'as one panel' : 'separately'} (blood-pressure).`;
  return (isHalf ? [ownPart] : (['systolic', 'diastolic'] as const)).map((part) => ({
    ...asPart(part, isComponent, ground),
    part,
    instance: isComponent ? (entry.instance ?? entry.key) : undefined,
  }));
}
