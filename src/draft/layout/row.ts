import { groupBy, sole, unique } from '../../collections.js';
import { readCode } from '../../dictionary/damaged-codes.js';
import { type FieldType, IGNORE, SKIP } from '../../dictionary/dictionary.js';
import { formatOption, parseOptions } from '../../dictionary/options.js';
import { resourcesOf } from '../../dictionary/resource-cell.js';
import { saysNothing } from '../../dictionary/vocabulary.js';
import { isResourceType } from '../../fhir/definitions.js';
import { ownCodeKey, takesCode, traitsOf } from '../../fhir/resource-types.js';
import { measureOf } from '../../fhir/terminology/measures.js';
import { canonicalSystem, labelOfSystem } from '../../fhir/terminology/systems.js';
import { unitsMentioned } from '../../fhir/terminology/units.js';
import { type Destination, findDestination } from '../../plan/infer/destination.js';
import { fitsElement } from '../../plan/infer/field-type.js';
import { quote } from '../../wording.js';
import { optionsForBinding } from '../bound-options.js';
import { type DraftCells, type DraftRow, draftCells, need, plainLabel } from '../draft.js';
import { type FormRow, propose } from '../form-rows.js';
import { fittestCodes, mendCode } from './line-codes.js';
import { areYesAndNo, guidelineCode, isOurNotation, optionsInCell, optionsInLines } from './line-options.js';
import { mendPlace } from './mend-path.js';
import { isChoice, type SheetQuestion } from './questions.js';

type RowStep = (row: DraftRow, question: SheetQuestion) => DraftRow;

const withCells = (row: DraftRow, cells: DraftCells): DraftRow => ({ ...row, cells: { ...row.cells, ...cells } });

function placeOf(row: DraftRow): { resource: string; path: string; found?: Destination } {
  const { resources, path } = resourcesOf(row.cells?.resource ?? '', row.cells?.path ?? '');
  const [resource = ''] = resources;
  const isPlaced = isResourceType(resource) && path !== '';
  return { resource, path, found: isPlaced ? findDestination(resource, path, row.type ?? 'text').value : undefined };
}

/** The cells as they stand. */
function keptRow({ line: { written, type }, options: below }: SheetQuestion): DraftRow {
  const { field = '', description, group, options: cell = '' } = written;
  const options = [cell, ...optionsInLines(below).options.map(formatOption)].filter(Boolean).join('; ');
  const filled = Object.entries({ ...written, options }).filter(([, text]) => text);
  const cells: DraftCells = {
    ...Object.fromEntries(filled),
    ...(!description && filled.length > 1 && { description: '' }),
  };
  return {
    field,
    description,
    type,
    group: group || undefined,
    options: parseOptions(options, undefined).options,
    cells,
  };
}

/** The cells that need no reading. A label is short, and a definition may still give the unit. */
function carriedRow({ line: { written, labels, type, own } }: SheetQuestion): DraftRow {
  const [first, ...others] = labels;
  const label = others.length > 0 ? `${first} (${others.join(', ')})` : first;
  const definition = plainLabel(own('description'));
  const isNumber = type === 'numeric' || type === 'integer';
  const addsUnit = isNumber && unitsMentioned(definition).length > 0 && unitsMentioned(label ?? '').length === 0;
  const {
    field = '',
    description: _,
    type: typeName = '',
    group,
    options,
    code,
    code_system,
    display,
    ...rest
  } = written;
  const cells: DraftCells = Object.fromEntries(Object.entries(rest).filter(([, text]) => !saysNothing(text)));
  return {
    field: saysNothing(field) ? '' : plainLabel(field),
    description: [label, !label || addsUnit ? definition : ''].filter(Boolean).join(': '),
    type,
    group: saysNothing(group ?? '') ? undefined : group,
    cells: { ...cells, ...(/^reference\s*\(/i.test(typeName) && { type: typeName }) },
  };
}

const withMendedPlace: RowStep = (row) => {
  const mended = mendPlace(row.cells?.resource ?? '', row.cells?.path ?? '');
  return mended ? propose(row, mended.cells, mended.why) : row;
};

/** The resource in its own cell, and the path relative to it. */
const withPlainPlace: RowStep = (row) => {
  const { resources, unknown, path } = resourcesOf(row.cells?.resource ?? '', row.cells?.path ?? '');
  return unknown.length === 0 && sole(resources) ? withCells(row, { resource: resources[0], path }) : row;
};

const withOptions: RowStep = (row, { line, options: below, isInferred }) => {
  const cell = line.own('options');
  if (below.length === 0) {
    if (isOurNotation(cell))
      return withCells({ ...row, options: parseOptions(cell, undefined).options }, { options: cell });
    const options = saysNothing(cell) ? [] : optionsInCell(cell);
    const areAnswers =
      isChoice(row) || (row.type === 'boolean' ? !areYesAndNo(options) : !row.type && options.length > 1);
    const hasMeanings = options.length > 1 && options.every(({ display }) => display);
    return areAnswers || hasMeanings ? { ...row, options } : row;
  }
  // The question's own line may hold the first option, and then that option's code.
  const first = saysNothing(cell) ? [] : [{ ...line, labels: [], codes: sharesCodes(line, below) ? [] : line.codes }];
  const { options, notes } = optionsInLines([...first, ...below]);
  const [from, to] = [below[0]?.place.row, below.at(-1)?.place.row];
  const taken =
    from === to ? `Row ${from} is taken for its option.` : `Rows ${from} to ${to} are taken for its options.`;
  const whys = [...(isInferred ? [taken] : []), ...notes];
  const isFlag = row.type === 'boolean' && (isInferred || areYesAndNo(options));
  const listed: DraftRow = isFlag
    ? row
    : { ...row, options, type: isChoice(row) || row.type === 'boolean' ? row.type : 'coded' };
  return whys.length > 0 ? propose(listed, {}, whys.join(' ')) : listed;
};

/** Whether the codes on a line with the first option are the question's. Otherwise they are like those of the other options. */
function sharesCodes(line: SheetQuestion['line'], below: SheetQuestion['options']): boolean {
  const [own] = fittestCodes(line.codes, 'answer');
  return !below.some(({ codes }) => codes.some(({ system, code }) => system === own?.system && code !== own.code));
}

const withCode: RowStep = (row, { line, options: below }) => {
  const { resource, found } = placeOf(row);
  if (resource === IGNORE || resource === SKIP || row.cells?.code || row.cells?.code_system) return row;
  const isOptions = below.length > 0 && line.own('options') !== '' && !sharesCodes(line, below);
  const codes = fittestCodes(line.codes, resource).filter(
    (code) => !isOptions || fittestCodes([code], 'answer').length === 0,
  );
  // On a row such as Procedure.performed[x], a standard code means "date of procedure", and does not name the procedure.
  const isTime = found?.steps[0]?.key === traitsOf(resource).date && found !== undefined;
  const isAnswer = found?.form === 'concept' && row.type === 'text' && !traitsOf(resource).isParty;
  const [best] = codes.filter(({ isPlain }) => isPlain || isAnswer || (takesCode(resource) && !isTime));
  if (!best) {
    const guideline = takesCode(resource) ? guidelineCode(row.field, line.bareSystem) : undefined;
    if (guideline)
      return withCells(row, { code_system: guideline.system, code: guideline.code, display: line.labels[0] });
    const system = line.written.code_system ?? '';
    const isUsed = found?.steps[0]?.key === 'identifier' || found?.form !== 'primitive' || row.cells?.value;
    return saysNothing(system) || !isUsed ? row : withCells(row, { code_system: system });
  }
  const system = canonicalSystem(best.system);
  const code = system ? readCode(system, best.code).code : best.code;
  const cells = { code_system: labelOfSystem(best.system), code, display: best.display };
  const coded: FormRow = { ...withCells(row, cells), hasDoubtfulCode: best.isOnlyRelated };
  return best.looseness ? propose(coded, {}, `The file calls the code's match ${quote(best.looseness)}.`) : coded;
};

const withMendedCode: RowStep = (row) => {
  const { code_system = '', code = '' } = row.cells ?? {};
  const mended = saysNothing(code) ? undefined : mendCode(code_system, code);
  return mended ? propose(row, { code_system: labelOfSystem(mended.system), code: mended.code }, mended.why) : row;
};

/** Other layouts give the element of a row's code, or of its category, where ours gives that of its answer. */
const withAnswerElement: RowStep = (row, { isInferred }) => {
  const { resource, found } = placeOf(row);
  if (found?.form !== 'concept' || row.cells?.value) return row;
  const [element, main] = [found.steps[0]?.key, traitsOf(resource).value ?? ownCodeKey(resource)];
  if (element === 'category' && isInferred && main)
    return propose(row, { path: main }, `Its options are no categories, so they go to ${resource}.${main}.`);
  if (resource === 'Observation' && element === 'code') {
    if (row.cells?.code) return withCells(row, { path: main });
    const isNamed = row.options?.some(({ code }) => code) && !isInferred;
    return isNamed
      ? row
      : propose(row, { path: main }, 'Observation.code names the question, so the answer is its value.');
  }
  const isMain = element === ownCodeKey(resource) || element?.startsWith('value');
  if (isMain || (row.type ?? 'text') !== 'text' || !row.cells?.code) return row;
  return need(
    row,
    `Its code seems to be an answer or a constant for ${resource}.${element}. Make it an option or a value.`,
  );
};

const withBoundOptions: RowStep = (row) => {
  const { resource, path } = placeOf(row);
  const cells = optionsForBinding(row, resource, path);
  return cells
    ? propose(row, cells, `${resource}.${path} takes only its own codes, so the options go by their names.`)
    : row;
};

/** A type that WHO gives a phone number or an identifier is no amount. */
const withTextForDigits: RowStep = (row) => {
  const holder = placeOf(row).found?.steps.at(-2)?.type.code ?? '';
  const isNumber = row.type === 'numeric' || row.type === 'integer';
  return isNumber && ['ContactPoint', 'Identifier', 'Address'].includes(holder) ? { ...row, type: 'text' } : row;
};

const withMendedType: RowStep = (row, { line, isVerbatim }) => {
  const written = line.own('type');
  if (row.type === undefined && written !== '' && !/^reference\s*\(/i.test(written))
    return propose(
      row,
      { type: '' },
      `The type ${quote(written)} is not known, so the path and the samples settle it.`,
    );
  const { resource, found } = placeOf(row);
  const type: FieldType = row.type ?? 'text';
  const isValue = resource === 'Observation' && found?.steps.length === 1 && found.steps[0]?.key.startsWith('value');
  const isAmount = (type === 'numeric' || type === 'integer') && !row.options?.length;
  if (!isValue || (fitsElement(type, found.typeCode) && !(isAmount && found.form === 'concept' && !isVerbatim)))
    return row;
  return propose(row, { path: 'value[x]' }, `${found.steps[0]?.key} cannot hold the type ${type}.`);
};

const withAmountType: RowStep = (row) => {
  const { code_system = '', code = '' } = row.cells ?? {};
  const { resource, found } = placeOf(row);
  const isValue = resource === 'Observation' && (found?.steps[0]?.key.startsWith('value') ?? true);
  const measure = isValue ? measureOf({ system: canonicalSystem(code_system) ?? '', code }) : undefined;
  if (!measure || (row.type !== 'boolean' && row.type !== 'date' && row.type !== 'datetime')) return row;
  const why = `Its code is measured in ${measure.units.join(' or ')}, and its type is ${row.type}. Change one of them.`;
  return need(row, why);
};

/** `generate` knows fewer names for a type than `init` does. */
const withTypeName =
  (isKnown: (name: string) => boolean): RowStep =>
  (row) =>
    row.type && !isKnown(row.cells?.type ?? row.type) ? withCells(row, { type: row.type }) : row;

const withGrounds: RowStep = (row, { line, options }) => {
  const guesses = unique([line, ...options].flatMap((it) => it.guesses));
  const guessed = guesses.length > 0 ? propose(row, {}, guesses.join(' ')) : row;
  return line.overflow ? need(guessed, `${line.overflow} Its cells may have shifted.`) : guessed;
};

/** The cells of a question and of its options, each option's after its name. */
function keptCells({ line, options }: SheetQuestion): DraftRow['kept'] {
  const cells = [line, ...options].flatMap((it) => {
    const name = it === line ? '' : `${it.own('options') || it.labels[0] || it.own('field')}: `;
    return it.kept.flatMap(([header, cell]) => (cell === '' ? [] : { header, text: `${name}${cell}` }));
  });
  const byHeader = [...groupBy(cells, ({ header }) => header)];
  return Object.fromEntries(byHeader.map(([header, own]) => [header, own.map(({ text }) => text).join('\n')]));
}

/** A question as a row of ours, with what can be mended in it. `isTypeName` says whether `generate` reads a type's name. */
export function rowOf(question: SheetQuestion, isTypeName: (name: string) => boolean): DraftRow {
  const { isVerbatim } = question;
  const row: DraftRow = { ...(isVerbatim ? keptRow(question) : carriedRow(question)), kept: keptCells(question) };
  if (draftCells(row).review === 'needed') return row;
  const steps = isVerbatim
    ? [withMendedPlace, withCode, withMendedCode, withTypeName(isTypeName)]
    : [withMendedPlace, withPlainPlace, withOptions, withCode, withMendedCode, withAnswerElement, withTextForDigits];
  return [...steps, withBoundOptions, withMendedType, withAmountType, withGrounds].reduce(
    (result, step) => step(result, question),
    row,
  );
}
