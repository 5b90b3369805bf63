import { groupBy, unique } from '../../collections.js';
import { codeElement, encounterElement, subjectElement } from '../../fhir/resource-types.js';
import { conditionsOn, describeCondition, statedConditionsOf } from '../../template/conditions.js';
import type { Assignment, Call, Operand, Program, ProgramResource } from '../../template/program.js';
import { fieldsBehind, isCondition, operandAt } from '../../template/trace.js';
import { listSome, quote } from '../../wording.js';
import { elementOf, missingCell, ownCode, type RecoveredRow, rowAt } from './cells.js';
import { recoverConstants } from './constants.js';
import { callNamed, fieldsOfSource, fixedText, foreignCalls, sourcesOf, typeRead } from './sources.js';

/** The rows of one resource, and what they do not hold, as sentences. */
export interface RecoveredResource {
  rows: RecoveredRow[];
  losses: string[];
}

/** A record has one of each for a person or a visit, so their rows need no `instance`. */
const SINGLE_TYPES = ['Patient', 'Encounter', 'EpisodeOfCare', 'QuestionnaireResponse', 'Parameters'];
const CONTEXT_TYPES = ['Patient', 'Encounter', 'EpisodeOfCare'];
const MOMENT = /^(effective|performed|occurrence)DateTime$|^(recordedDate|authored|authoredOn|date|created|issued)$/;

const shortName = ({ name }: ProgramResource): string => name.replace(/^urn:uuid:/, '');
const withoutType = (resource: ProgramResource): string =>
  shortName(resource).replace(`${resource.type.replace(/(?<=.)[A-Z]/g, '-$&').toLowerCase()}-`, '');
const ofType = ({ resources }: Program, type: string): ProgramResource[] => resources.filter((it) => it.type === type);
const linked = (resource: ProgramResource, type: string): ProgramResource | undefined =>
  resource.type === type ? resource : resource.assignments.find(({ target }) => target?.type === type)?.target;
const isNewborn = (patient: ProgramResource): boolean =>
  operandAt(patient, 'id')?.producer?.call.type === 'deriveNewbornId' || shortName(patient) === 'patient-baby';

function visitFields(resource: ProgramResource): string[] {
  const visit = linked(resource, 'Encounter');
  return fieldsBehind((visit && operandAt(visit, 'period.start')) ?? []);
}

/** Ids, links to the patient and the visit, and reasons for an absent value come back without a cell. */
function isWiring({ type }: ProgramResource, { path, target, operand }: Assignment): boolean {
  const keys = ['id', 'meta', subjectElement(type)?.key, encounterElement(type)?.key];
  const isReason = operand.producer?.call.type === 'unlessMissing' && operand.producer.position > 0;
  return target !== undefined || isReason || keys.includes(path.split('.')[0]) || /(^|\.)dataAbsentReason\./.test(path);
}

/** The paths of the identifiers that a newborn has from its mother, which need no row. */
function mothersIdentifiers(resource: ProgramResource, program: Program): string[] {
  const mother = ofType(program, 'Patient').find((patient) => !isNewborn(patient));
  if (!mother || resource.type !== 'Patient' || !isNewborn(resource)) return [];
  const identifiers = ({ assignments }: ProgramResource): Assignment[] =>
    assignments.filter(({ path }) => /^identifier\.\d+\.value$/.test(path));
  const hers = fieldsBehind(identifiers(mother).map(({ operand }) => operand));
  return identifiers(resource)
    .filter(({ operand }) => fieldsBehind(operand).some((field) => hers.includes(field)))
    .map(({ path }) => path.replace(/\.value$/, ''));
}

export function valueRows(resource: ProgramResource, program: Program): RecoveredRow[] {
  const ownVisit = visitFields(resource);
  const visitTimes = ownVisit.length > 0 ? ownVisit : ofType(program, 'Encounter').flatMap(visitFields);
  const inherited = mothersIdentifiers(resource, program);
  const found = resource.assignments
    .filter((assignment) => !isWiring(resource, assignment))
    .flatMap((assignment) => sourcesOf(assignment.operand, resource).map((source) => ({ assignment, source })))
    .filter(({ assignment: { path }, source: { field, via } }) => {
      const isMoment = resource.type === 'Encounter' ? path === 'period.end' : MOMENT.test(path);
      const isMothers = inherited.some((identifier) => path === `${identifier}.value`);
      const isImplied = isMothers || (isMoment && visitTimes.includes(field));
      return (
        !callNamed(via, 'keepUnreadText', 'referenceByIdentifier') && !(isImplied && foreignCalls(via).length === 0)
      );
    });
  const wholes = found.flatMap(({ assignment, source }) =>
    callNamed(source.via, 'splitRange', 'splitRatio') ? { element: elementOf(assignment, source), source } : [],
  );
  // A range's row also gives its text, and takes its unit from the value's.
  const isPart = ({ assignment, source }: (typeof found)[number]): boolean =>
    wholes.some(
      (whole) =>
        elementOf(assignment, source).startsWith(`${whole.element}.`) &&
        (source.field === whole.source.field || (source.isUnit && /^referenceRange/.test(whole.element))),
    );
  const own = found.filter((part) => !isPart(part));
  const byElement = groupBy(
    own,
    ({ assignment, source }) => `${source.value ?? source.field}\n${elementOf(assignment, source)}`,
  );
  return [...byElement.values()].flatMap((parts) => {
    const { assignment } =
      parts.find((part) => /\.(value|coding\.0\.code)$/.test(part.assignment.path)) ??
      parts.find((part) => /\.code$/.test(part.assignment.path)) ??
      parts[0];
    // One field may reach its element under several conditions.
    return parts
      .filter((part) => part.assignment === assignment)
      .map(({ source }) => rowAt(resource, assignment, source));
  });
}

/** What must have a value for the resource to be sent. */
function gatesOf(operand: Operand | undefined, seen: readonly Call[] = []): Operand[] {
  const call = operand?.producer?.call;
  if (call?.type !== 'allNotEmpty' || seen.includes(call)) return operand ? [operand] : [];
  return call.inputs.flatMap((input) => gatesOf(input, [...seen, call]));
}

/** The row of a yes that makes the resource. */
function flagRows(resource: ProgramResource, gate: Operand): RecoveredRow[] {
  const call = gate.producer?.call;
  const [answer, ifYes, ifNo] = call?.type === 'chooseByAnswer' ? call.inputs : [];
  if (!answer || !fixedText(ifYes) || fixedText(ifNo) !== '') return [];
  const { cells, holds } = ownCode(resource, '');
  const path = codeElement(resource.type)?.key;
  return sourcesOf(answer, resource).map(({ field, via }) => {
    const isPlain = cells.code && foreignCalls(via).length === 0 && (typeRead(via) ?? 'boolean') === 'boolean';
    return {
      field,
      via,
      holds,
      cells: { resource: resource.type, path, ...cells, type: 'boolean', missing: missingCell(via) },
      doubts: isPlain ? [] : ['It decides whether the resource is sent, in a way that no cell states.'],
    };
  });
}

function patchRows(resource: ProgramResource): RecoveredRow[] {
  return (resource.patches ? sourcesOf(resource.patches, resource) : []).map((source) => {
    const type = fixedText(callNamed(source.via, 'referenceTo')?.inputs[1]);
    const isPlain = type && foreignCalls(source.via).length === 0;
    return {
      ...source,
      cells: { resource: resource.type, path: type && `${type}.id`, type: 'text' },
      holds: [],
      doubts: isPlain ? [] : ['It names the resource to patch, in a way that no cell states.'],
    };
  });
}

/** The rows of identifiers that point to the resources of other tables. */
function referenceRows(resource: ProgramResource): RecoveredRow[] {
  return resource.assignments.flatMap(({ path, operand }) => {
    const [, element] = /^(.*)\.reference$/.exec(path) ?? [];
    const call = operand.producer?.call;
    if (element === undefined || call?.type !== 'referenceByIdentifier') return [];
    const [, system, type] = call.inputs.map((input) => fixedText(input));
    return sourcesOf(operand, resource).map((source) => {
      const isPlain = system && type && foreignCalls(source.via).length === 0;
      return {
        ...source,
        cells: {
          resource: resource.type,
          path: element.replace(/\.0(?=\.|$)/g, ''),
          code_system: system,
          type: type && `reference(${type})`,
        },
        holds: [element],
        doubts: isPlain ? [] : ['It names another resource, in a way that no cell states.'],
      };
    });
  });
}

/** The field of the identifier from which other tables derive this resource's id. */
function sharedFields(resource: ProgramResource): string[] {
  const id = operandAt(resource, 'id');
  return id?.producer?.call.type === 'deriveSharedId' ? fieldsBehind(id) : [];
}

/** The links that `generate` would not make by itself. */
function lostLinks({ type, assignments }: ProgramResource): string[] {
  return assignments.flatMap(({ path, operand, target }) => {
    if (target)
      return CONTEXT_TYPES.includes(target.type) || type === 'Encounter' ? [] : `${path} = ${shortName(target)}`;
    return operand.kind === 'constant' && path.endsWith('.reference')
      ? `${path} = ${quote(fixedText(operand) ?? '')}`
      : [];
  });
}

function openAssignments(resource: ProgramResource, holds: readonly string[]): Assignment[] {
  const isHeld = (path: string): boolean =>
    path.endsWith('.reference') || holds.some((held) => path === held || path.startsWith(`${held}.`));
  return resource.assignments.filter((assignment) => !isHeld(assignment.path) && !isWiring(resource, assignment));
}

/** The resource's conditions, without one that only says that one of its rows must count. */
function ownConditions(resource: ProgramResource, rows: readonly RecoveredRow[]): Operand[] {
  const ofRows = rows.flatMap(({ via }) => conditionsOn(via)).map(({ producer }) => producer?.call);
  return statedConditionsOf(resource).filter(({ producer }) => {
    const { type, inputs = [] } = producer?.call ?? {};
    return type !== 'anyHolds' || !inputs.every((input) => ofRows.includes(input.producer?.call));
  });
}

/** Whether a gate asks only for what the rows, the patient or the visit ask for anyway. */
function isImpliedGate(gate: Operand, resource: ProgramResource, rows: readonly RecoveredRow[]): boolean {
  const patient = linked(resource, 'Patient');
  const known = [...rows.flatMap(fieldsOfSource), ...visitFields(resource), ...fieldsBehind(patient?.keyField ?? [])];
  return sourcesOf(gate, resource).every(
    ({ via, ...source }) =>
      (fieldsOfSource(source).every((field) => known.includes(field)) || callNamed(via, 'parseVisitTime')) &&
      foreignCalls(via).every(({ type }) => type === 'firstNotEmpty'),
  );
}

/** `implied` are the operands that need no row, since `generate` writes them by itself. */
export function recoverResource(
  resource: ProgramResource,
  program: Program,
  implied: ReadonlySet<Operand>,
): RecoveredResource {
  const gates = gatesOf(resource.keyField).filter((gate) => !isCondition(gate));
  const ofFields = [
    ...patchRows(resource),
    ...gates.flatMap((gate) => flagRows(resource, gate)),
    ...valueRows(resource, program).filter(({ assignment }) => !assignment || !implied.has(assignment.operand)),
    ...referenceRows(resource),
  ];
  const patients = ofType(program, 'Patient');
  const isPair = patients.length === 2 && patients.filter(isNewborn).length === 1;
  const [patient, visit] = [linked(resource, 'Patient'), linked(resource, 'Encounter')];
  const holds = [...ofFields.flatMap((row) => row.holds), ...mothersIdentifiers(resource, program)];
  const fixed = recoverConstants(
    resource,
    openAssignments(resource, holds).filter(({ operand }) => !implied.has(operand)),
  );
  // A constant keeps no resource alive.
  const rows = ofFields.length > 0 || CONTEXT_TYPES.includes(resource.type) ? [...ofFields, ...fixed.rows] : [];
  const constants = [...lostLinks(resource), ...fixed.lost];
  const conditions = ownConditions(resource, ofFields);
  const hasOwnTurns = ofFields.some(({ via }) => conditionsOn(via).length > 0);
  const isGateImplied = resource.keyField && implied.has(resource.keyField);
  const unread = (isGateImplied ? [] : gates).filter(
    (gate) => flagRows(resource, gate).length === 0 && !isImpliedGate(gate, resource, rows),
  );
  const losses = [
    constants.length > 0 && `No cell holds ${listSome(constants, 6)}.`,
    unread.length > 0 && `No cell holds how it depends on ${listSome(fieldsBehind(unread, resource.forEach), 6)}.`,
    resource.repeat !== undefined && `It is made for each item of ${quote(resource.repeat)}.`,
    resource.definition.joinsRecords && !hasOwnTurns && 'It joins the components of several records.',
    patient && patients.length > 1 && !isPair && 'The template has several patients, and no cell tells whose it is.',
    rows.length === 0 && !CONTEXT_TYPES.includes(resource.type) && 'No field gives it a value, so it has no row.',
  ].filter((loss) => typeof loss === 'string');
  const isShared =
    unique(rows.map(({ field, value }) => value ?? field)).length > 1 && !SINGLE_TYPES.includes(resource.type);
  const context = {
    subject: isPair && patient ? (isNewborn(patient) ? 'baby' : 'mother') : undefined,
    group: visit && ofType(program, 'Encounter').length > 1 ? shortName(visit).replace(/^encounter-/, '') : undefined,
    // Without its type, the name gives the resource the same `fullUrl` again, and so the same id.
    instance: isShared ? withoutType(resource) : undefined,
  };
  const whenOf = ({ via }: RecoveredRow): string => {
    const all = unique([...conditions, ...conditionsOn(via)].map((it) => describeCondition(it)));
    return all.map((text) => (all.length > 1 ? `(${text})` : text)).join(' and ');
  };
  const doubted = unique(rows.flatMap(({ field, value, doubts }) => (doubts.length > 0 ? (value ?? field) : [])));
  // Sent without one of its parts, a resource may say something else.
  const ofOthers = isShared && doubted.length > 0 ? [`It shares its resource with ${listSome(doubted)}.`] : [];
  const keyOf = ({ field, cells }: RecoveredRow): string | undefined =>
    cells.path === 'identifier.value' && sharedFields(resource).includes(field) ? 'shared' : undefined;
  return {
    rows: rows.map((row) => ({
      ...row,
      cells: { ...row.cells, ...context, when: whenOf(row), key: keyOf(row) },
      doubts: [...(row.doubts.length > 0 ? row.doubts : ofOthers), ...losses],
    })),
    losses,
  };
}
