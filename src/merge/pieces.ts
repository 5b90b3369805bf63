import { fieldSite, keySite, type Site } from '../diff/change.js';
import { BOUND_KEYS, isAnyField, KEYED_KEYS, operandsAt } from '../diff/keys.js';
import { isItemLabel, isReordered, type LabelledLeaf } from '../diff/lists.js';
import { canonical } from '../diff/meaning.js';
import { isOptionTable } from '../diff/phrases.js';
import { fieldOfSetting, type Setting, settingsOf } from '../diff/settings.js';
import { isChoice, isQuantity } from '../fhir/definitions.js';
import type { PathStep } from '../fhir/paths.js';
import { isList, isObject, textOf, type Value } from '../input/value.js';
import { formatExpression } from '../template/expression.js';
import type { Call, Operand, Program, ProgramResource } from '../template/program.js';
import { writtenRecordKeys } from '../template/record-key.js';
import { callsBehind } from '../template/trace.js';
import type { Identities } from './identities.js';

export type PieceContent =
  | ({ kind: 'setting' } & Setting)
  | { kind: 'recordKey'; program: Program }
  | { kind: 'key'; key: string; value: unknown }
  | { kind: 'condition'; key: string; operands: Operand[] }
  | { kind: 'element'; leaf: LabelledLeaf }
  | { kind: 'order'; list: string; labels: string[] }
  | { kind: 'call'; call: Call }
  | { kind: 'member'; member: CallMember };

/** The smallest part of a template that can be edited. */
export type TemplatePiece = PieceContent & {
  /** The same in every version. */
  id: string;
  /** The same when it says the same. */
  text: string;
  /** Pieces that make sense only together, as a code and its system do, share a unit. */
  unit: string;
  /** The resource and the items of lists that hold it, from the outermost. */
  holders: string[];
  resource?: ProgramResource;
  sites: Site[];
  /** How a conflict names it. */
  label: string;
};

export function piecesOf(program: Program, identities: Identities): Map<string, TemplatePiece> {
  const pieces = [
    ...templatePieces(program, identities),
    ...program.resources.flatMap((resource) => resourcePieces(resource, identities)),
  ];
  return new Map(pieces.map((piece) => [piece.id, piece]));
}

function operandText(operand: Operand, { of }: Identities): string {
  if (operand.kind === 'constant') return canonical(operand.value);
  const { producer, kind, name } = operand;
  return producer ? `${of(producer.call)}#${producer.position}` : `${kind}:${name}`;
}

function templatePieces(program: Program, identities: Identities): TemplatePiece[] {
  const piece = (content: PieceContent, path: string[], text: string): TemplatePiece => {
    const [id, field] = [JSON.stringify(path), fieldOfSetting(path)];
    const sites = [keySite(path), ...(field === undefined ? [] : [fieldSite(field)])];
    return { ...content, id, text, unit: id, holders: [], sites, label: path.join('.') };
  };
  const { skipWhen } = program;
  const keys = program.recordKeys.map((parts) => parts.map((part) => operandText(part, identities)));
  return [
    ...settingsOf(program.template).map((it) => piece({ kind: 'setting', ...it }, it.path, canonical(it.value))),
    ...(writtenRecordKeys(program.template)
      ? [piece({ kind: 'recordKey', program }, ['recordKey'], canonical(keys))]
      : []),
    ...(skipWhen
      ? [
          piece(
            { kind: 'condition', key: 'skipWhen', operands: [skipWhen] },
            ['skipWhen'],
            operandText(skipWhen, identities),
          ),
        ]
      : []),
  ];
}

const isIndivisible = ({ element, type }: PathStep): boolean =>
  isChoice(element) || isQuantity(type) || ['Coding', 'Identifier', 'ContactPoint'].includes(type.code);

/** The path of the element within which two edits are a conflict. All types of a choice are one element. */
function unitPath({ assignment: { steps }, segments }: LabelledLeaf): string {
  let length = 0;
  for (const step of steps) {
    length += step.element.repeats ? 2 : 1;
    if (isChoice(step.element)) return [...segments.slice(0, length - 1), step.element.name].join('.');
    if (isIndivisible(step)) break;
  }
  return segments.slice(0, length || undefined).join('.');
}

function resourcePieces(resource: ProgramResource, identities: Identities): TemplatePiece[] {
  const holder = identities.of(resource);
  const { leaves = [], lists = [] } = identities.alignments.get(resource) ?? {};
  const itemsAround = (segments: readonly string[]): string[] =>
    segments.flatMap((segment, at) => (isItemLabel(segment) ? `${holder} ${segments.slice(0, at + 1).join('.')}` : []));
  const piece = (
    content: PieceContent,
    label: string,
    text: string,
    site: Site,
    more: Partial<TemplatePiece> = {},
  ): TemplatePiece => {
    const id = `${holder} ${content.kind} ${label}`;
    return {
      id,
      text,
      unit: id,
      holders: [holder],
      resource,
      sites: [site, resource],
      label,
      ...more,
      ...content,
    } as TemplatePiece;
  };

  const elements = leaves.map((leaf) => {
    const { assignment, segments } = leaf;
    const { section, target, operand } = assignment;
    const text = target
      ? `→${identities.of(target)}`
      : `${section === 'requiredFields'} ${operandText(operand, identities)}`;
    const place = { unit: `${holder} ${unitPath(leaf)}`, holders: [holder, ...itemsAround(segments)] };
    return piece({ kind: 'element', leaf }, segments.join('.'), text, assignment, place);
  });

  // A call goes with the element that it computes: the unit that parseQuantity checks is that of the Quantity.
  const served = new Map<Call, TemplatePiece>();
  for (const [at, { assignment }] of leaves.entries()) {
    if (assignment.path === 'id') continue;
    for (const call of callsBehind([assignment.operand])) {
      if (!served.has(call) || /(^|\.)value[A-Z]/.test(assignment.path))
        served.set(call, elements[at] as TemplatePiece);
    }
  }
  const calls = resource.calls.flatMap((call, at) => {
    const id = `call ${identities.of(call)}`;
    const { input: _, output: __, ...notes } = resource.definition.extraLogics?.[at] ?? { input: [], output: [] };
    const inputs = isAnyField(call)
      ? 'members'
      : call.inputs.map((input) => (optionRows(input) ? 'members' : operandText(input, identities)));
    const { unit = id, holders = [holder] } = served.get(call) ?? {};
    const members = membersOf(call).map((member) => {
      const own = `${id} ${member.position} ${member.name}`;
      const place = { id: own, unit: own, holders: [...holders, id] };
      return piece(
        { kind: 'member', member },
        `${call.type} ${member.name}`,
        canonical(member.value),
        member.site,
        place,
      );
    });
    const place = { id, unit, holders: [...holders, id] };
    return [piece({ kind: 'call', call }, call.type, canonical([notes, inputs]), call, place), ...members];
  });

  const keys = Object.entries({ ...resource.definition, fullUrl: resource.name })
    .filter(([key, value]) => value !== undefined && !BOUND_KEYS.includes(key))
    .map(([key, value]) => piece({ kind: 'key', key, value }, key, canonical(value), keySite([key], resource)));
  const conditions = KEYED_KEYS.flatMap((key) => {
    const operands = operandsAt(resource, key);
    const text = canonical(operands.map((operand) => operandText(operand, identities)));
    return operands.length > 0 ? piece({ kind: 'condition', key, operands }, key, text, keySite([key], resource)) : [];
  });
  const orders = [...lists]
    .filter(([, labels]) => isReordered(labels))
    .map(([list, labels]) =>
      piece({ kind: 'order', list, labels }, list, String(labels), keySite(['order', list], resource)),
    );
  return [...keys, ...conditions, ...calls, ...elements, ...orders];
}

/** One of many like things in a call's inputs, which come, go and change each by itself: an option, or a field. */
export interface CallMember {
  /** Of the table among the inputs. Absent for an input itself. */
  position?: number;
  name: string;
  value: Value;
  site: Site;
}

export function membersOf(call: Call): CallMember[] {
  if (isAnyField(call)) {
    return call.inputs.map((site) => ({ name: textOf(formatExpression(site)), value: formatExpression(site), site }));
  }
  return call.inputs.flatMap((input, position) =>
    [...(optionRows(input) ?? [])].map(([name, value]) => ({ position, name, value, site: call })),
  );
}

/** The rows of a table of options by their answers, when these tell them apart. */
export function optionRows(operand: Operand | undefined): Map<string, Value> | undefined {
  if (operand?.kind !== 'constant' || !isList(operand.value) || !isOptionTable(operand.value)) return undefined;
  const rows = new Map(operand.value.filter(isObject).map((row) => [textOf(row.answer), row]));
  return rows.size > 0 && rows.size === operand.value.length ? rows : undefined;
}
