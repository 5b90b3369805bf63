import { unique } from '../collections.js';
import type { MissingAnswer } from '../functions/absence.js';
import { indexOptions, type Option } from '../functions/options.js';
import type { Value } from '../input/value.js';
import { listOf } from '../input/value.js';
import { conditionsAmong, conditionsOn, describeCondition } from '../template/conditions.js';
import type { Call, Operand } from '../template/program.js';
import { callsBehind, fieldsBehind, isCondition } from '../template/trace.js';
import { quote } from '../wording.js';
import { type Difference, fieldSite, renaming, type Site } from './change.js';
import { isAnyField } from './keys.js';
import { canonical, type Meaning } from './meaning.js';
import { Pairing } from './pairing.js';
import { codeChange, forAnyVisit, fromTo, isOptionTable, showOperand } from './phrases.js';
import { codeLabel, shortName } from './subjects.js';

/** Functions that only settle what happens when a value is missing. */
const ABOUT_ABSENCE = /OrDataAbsentReason$|^addValueIf|^keepUnreadText$/;

/** The functions that a cell in the column `missing` brings. */
const OF_MISSING_CELL = /^(unlessMissing|firstNotEmpty|addValueIf.*)$/;

/** Where two operands stand: in an element, or as the input of a call. */
export interface Position {
  label: string;
  fields: string[];
  sites: Site[];
}

/** Follows two operands to where they part, so that an edit of a shared call is told at its cause. */
export class ValueComparer {
  readonly #known = new Map<string, Difference[]>();

  constructor(private readonly meaning: Meaning) {}

  compare(before: Operand, after: Operand, at: Position): Difference[] {
    if (this.meaning.of(before) === this.meaning.of(after)) return [];
    const { label, ...place } = at;
    if (isCondition(before) && isCondition(after)) return [conditionChange(before, after, at)];
    const [a, b] = [before.producer, after.producer];
    if (a && b && a.call.type === b.call.type) {
      const inCall = this.#compareCalls(a.call, b.call, at.fields);
      if (a.position === b.position) return inCall.map((edit) => ({ ...edit, sites: [...edit.sites, ...at.sites] }));
      const [from, to] = [a, b].map(({ call, position }) => call.function?.outputs[position] ?? position + 1);
      const message = `${label} takes another output of ${b.call.type}: ${from} → ${to}`;
      return [{ kind: 'handler', message, impact: 'meaning', ...place }, ...inCall];
    }
    if (before.kind === 'constant' && after.kind === 'constant') return compareConstants(before.value, after.value, at);
    if (before.kind === 'field' && after.kind === 'field') {
      const message = `read from another field: ${before.name} → ${after.name}`;
      const pattern = renaming(before.name, after.name);
      const sites = [...at.sites, fieldSite(before.name), fieldSite(after.name)];
      return [{ kind: 'field', message, pattern, impact: 'meaning', fields: [before.name], sites }];
    }
    return this.#compareRoutes(before, after, at);
  }

  #compareCalls(before: Call, after: Call, around: string[]): Difference[] {
    const [first] = fieldsBehind(after.inputs, after.owner.forEach);
    const fields = first === undefined ? [] : [first];
    const key = `${before.index} ${after.index}`;
    if (!this.#known.has(key)) {
      // A call may be its own input.
      this.#known.set(key, []);
      const same = this.meaning.ofCall(before) === this.meaning.ofCall(after);
      const edits = same ? [] : this.#callEdits(before, after, fields);
      // One cause may be reached by many ways.
      this.#known.set(key, unique(edits));
    }
    const isShared = after.type === 'recordSource';
    return (this.#known.get(key) ?? []).map((edit) =>
      edit.fields.length > 0 || isShared ? edit : { ...edit, fields: around },
    );
  }

  #callEdits(before: Call, after: Call, fields: string[]): Difference[] {
    const { type, inputs } = after;
    const place = { fields, sites: [before, after] };
    const edits: Difference[] = [];
    if (this.meaning.ownerOf(before) !== this.meaning.ownerOf(after)) {
      const message = `takes the id of another call of ${type}, in ${shortName(after.owner)}`;
      edits.push({ kind: 'handler', message, impact: 'ids', ...place });
    }
    const names = after.function?.inputs ?? [];
    const compareAt = (older: Operand, newer: Operand): Difference[] => {
      const position = inputs.indexOf(newer);
      const name = names[Math.min(position, names.length - 1)]?.replace('...', '') ?? `input ${position + 1}`;
      return this.compare(older, newer, {
        ...place,
        label: ['unit', 'range'].includes(name) ? name : `${name} of ${type}`,
      });
    };
    const areSets = isAnyField(before) && isAnyField(after);
    if (before.inputs.length === inputs.length && !areSets) {
      return [...edits, ...inputs.flatMap((input, position) => compareAt(before.inputs[position] ?? input, input))];
    }
    const { added, removed, older } = new Pairing(before.inputs, inputs)
      .by((input) => this.meaning.of(input))
      .by((input) => String(fieldsBehind(input)) || undefined);
    const told = (verb: string, operands: Operand[]): Difference[] =>
      operands.map((operand) => ({
        kind: 'handler',
        ...forAnyVisit(`${areSets ? 'its condition' : type} ${verb} ${showOperand(operand)}`, [operand]),
        fields: [],
        sites: areSets ? [operand] : place.sites,
        follows: fieldsBehind(operand),
      }));
    const changed = [...older].flatMap(([newer, earlier]) => compareAt(earlier, newer));
    if (areSets && added.length + removed.length === 0) {
      return [{ kind: 'handler', message: 'its condition tries the fields in another order', fields: [], sites: [] }];
    }
    return [...edits, ...told('also reads', added), ...told('no longer reads', removed), ...changed];
  }

  /** The value takes another way: through other functions, or from elsewhere. */
  #compareRoutes(before: Operand, after: Operand, { label, ...place }: Position): Difference[] {
    const calls = new Pairing(callsBehind([before]), callsBehind([after])).by((call) => this.meaning.ofCall(call));
    const sites = [...place.sites, ...calls.removed, ...calls.added];
    const unchanged = new Set(calls.older.keys());
    const { older, removed, added } = calls.by(({ type }) => type);
    const [was, is] = [before, after].map((operand) =>
      unique(
        [...conditionsOn(callsBehind([operand])), ...conditionsAmong(operand)].map((it) => describeCondition(it)),
      ).join(' or '),
    );
    const [from, to] = [before, after].map((operand) => fieldsBehind(operand, undefined, isCondition));
    if (from?.length && String(from) === String(to) && (was === '') !== (is === '')) {
      const message = is ? `now counts only when ${is}` : `no longer counts only when ${was}`;
      // What decides on a whole resource starts with its visit's date, which is not what has changed.
      const isOfResource = [before, after].some((operand) => conditionsAmong(operand).length > 0);
      const fields = isOfResource ? place.fields : from.slice(0, 1);
      return [{ kind: 'requirement', message, impact: is ? 'dropped' : undefined, fields, sites }];
    }
    if (!from?.length || String(from) !== String(to) || removed.length + added.length === 0) {
      const message = `${label} ${showOperand(before)} → ${showOperand(after)}`;
      return [
        { kind: 'value', ...forAnyVisit(message, [before, after]), impact: 'meaning', fields: place.fields, sites },
      ];
    }
    const names = (route: Call[]): string => unique(route.map(({ type }) => type)).join(' + ') || 'none';
    const impact = [...removed, ...added].every(({ type }) => ABOUT_ABSENCE.test(type)) ? undefined : 'meaning';
    const fields = from.slice(0, 1);
    const inputs = [...older]
      .filter(([call]) => !unchanged.has(call))
      .flatMap(([newer, earlier]) => this.#compareCalls(earlier, newer, fields))
      .filter(({ kind }) => kind !== 'handler');
    const [gone, come] = [removed, added].map((route) => route.find(({ type }) => type === 'unlessMissing'));
    const ofCell = gone ?? come;
    if (ofCell && [...removed, ...added].every(({ type }) => OF_MISSING_CELL.test(type))) {
      const [from, to] = [gone, come].map((call) =>
        call?.inputs[1]?.kind === 'constant' ? call.inputs[1].value : undefined,
      );
      return [missingChange(from, to, { fields: fieldsBehind(ofCell.inputs).slice(0, 1), sites }), ...inputs];
    }
    return [
      { kind: 'handler', message: `handler ${names(removed)} → ${names(added)}`, impact, fields, sites },
      ...inputs,
    ];
  }
}

function conditionChange(before: Operand, after: Operand, { fields, sites }: Position): Difference {
  const message = `the condition ${describeCondition(before)} → ${describeCondition(after)}`;
  return {
    kind: 'requirement',
    message,
    impact: 'meaning',
    fields,
    sites: [...sites, ...callsBehind([before, after])],
  };
}

function missingChange(before: Value, after: Value, place: Omit<Position, 'label'>): Difference {
  const [from, to] = [before, after].map(
    (table) =>
      (listOf(table) as MissingAnswer[]).map(({ answer, reason }) => `${answer}=${reason}`).join('; ') || undefined,
  );
  return { kind: 'value', message: `missing answers ${fromTo(from, to)}`, impact: 'meaning', ...place };
}

function compareConstants(before: Value, after: Value, { label, ...place }: Position): Difference[] {
  if (label === 'missing of unlessMissing') return [missingChange(before, after, place)];
  if (isOptionTable(before) && isOptionTable(after)) {
    const edits = compareOptions(indexOptions(before).options, indexOptions(after).options);
    const told = edits.length > 0 ? edits : [{ message: 'the options are in another order or form' }];
    return told.map((edit) => ({ kind: 'options', ...edit, ...place }));
  }
  const message = `${label} ${fromTo(before, after)}`;
  if (label === 'range') return [{ kind: 'value', message: `plausible ${message}`, ...place }];
  return [{ kind: label === 'unit' ? 'unit' : 'value', message, impact: 'meaning', ...place }];
}

function compareOptions(before: readonly Option[], after: readonly Option[]): Pick<Difference, 'message' | 'impact'>[] {
  const { older, added, removed } = new Pairing(before, after).by(({ answer }) => answer);
  const named = (option: Option): string =>
    `option ${quote(option.answer)}${option.code ? ` (${codeLabel(option)})` : ''}`;
  return [
    ...[...older]
      .filter(([newer, earlier]) => canonical(newer) !== canonical(earlier))
      .map(([newer, earlier]) => ({
        message: `option ${quote(newer.answer)}: ${codeChange(earlier, newer)}`,
        impact: codeLabel(earlier) === codeLabel(newer) ? undefined : ('meaning' as const),
      })),
    ...added.map((option) => ({ message: `new ${named(option)}` })),
    ...removed.map((option) => ({ message: `${named(option)} is gone`, impact: 'dropped' as const })),
  ];
}
