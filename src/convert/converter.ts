import { error, type Finding, rejectErrors } from '../finding.js';
import { voidMarkIn } from '../input/form-marks.js';
import type { Notation } from '../input/notation.js';
import { recordLinker, type SourceRecord } from '../input/record.js';
import { isBlank, textOf } from '../input/value.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import { fieldsKnown } from '../template/fields.js';
import type { Environment, Program, ProgramResource } from '../template/program.js';
import { fieldsNamed, readersByField } from '../template/trace.js';
import { quote } from '../wording.js';
import { bundleText, type Entry, WrittenEntry } from './entry.js';
import { Evaluation, Refusal } from './evaluation.js';
import { type Excerpt, KnownOutputs } from './excerpt.js';
import { InstanceFinder } from './instances.js';
import { LeafCompiler } from './leaves.js';
import { OperandCompiler } from './operands.js';
import { compilePlausibility } from './plausibility/plausibility.js';
import type { Verifier } from './record-check.js';
import { checkedJson } from './record-check.js';
import { compileRecordKey } from './record-key.js';
import { type CompileContext, ResourceWriter } from './render.js';
import { compileRepeats } from './repeats.js';
import { refuseSharedIds } from './shared-ids.js';
import { compileUnsentCheck } from './unsent.js';

export interface ConvertOptions extends Environment {
  /** The project's setting. It yields to what the template says of a single field. */
  notation?: Notation;
  /** What the records' own columns show. It settles only what nothing else does. */
  columns?: ReadonlyMap<string, Notation>;
  /** The errors of an entry, for the resources with `checkEachRecord`. */
  verify?: Verifier;
}

export { bundleText, type Entry };

export interface Conversion {
  /** Absent when the record is skipped or refused. The last finding of a refused one says why. */
  entries?: Entry[];
  key?: string;
  /** The key of a refused record, where it has one. */
  refusedKey?: string;
  /** Which of the template's keys that is, or -1 for the record's content. */
  keyIndex?: number;
  /** The record under the names that the template reads. */
  linked?: SourceRecord;
  /** The record gives no Bundle and is no error: it is `void`, no condition holds for it, or a later record sends the panel that it `joined`. */
  skipped?: 'void' | 'no-condition' | 'joined';
  /** For a void record: the id of the panel that it would have joined. */
  panel?: string;
  findings: Finding[];
  /** Another thread hands back only the Patients as `entries`. This is what it has made of the others. */
  remainder?: Remainder;
}

export interface Remainder {
  /** The Bundle's line before, between and after the Patients. The bytes last until the next record is asked for. */
  stretches?: Uint8Array[];
  /** What `editWatcher` says of all entries. */
  ofEdit: Finding[];
}

export type Converter = (record: SourceRecord, excerpt?: Excerpt) => Conversion;

/** Compiles a template once, to run on any number of records. Rejects one that fails the static check. */
export function compileConverter(program: Program, options: ConvertOptions): Converter {
  rejectErrors(checkProgram(program, options).filter(stopsConversion));
  const operands = new OperandCompiler(program, options.settings, notationFinder(program, options));
  const leaves = new LeafCompiler(operands);
  const scopesOf = compileRepeats(program);
  const finders = program.resources.map((resource) => new InstanceFinder(resource, leaves, scopesOf));
  const finderOf = ({ index }: ProgramResource): InstanceFinder => finders[index] as InstanceFinder;
  const context: CompileContext = {
    leaves,
    finderOf,
    constants: new Map(),
    stencils: new Map(),
    elements: new Map(),
    places: new Map(),
  };
  const makers = program.resources.map((source) => ({
    source,
    finder: finderOf(source),
    writer: new ResourceWriter(source, context),
  }));
  const findKey = compileRecordKey(operands);
  const warnOfUnsent = compileUnsentCheck(operands, finderOf, scopesOf);
  const checkPlausibility = compilePlausibility(operands);
  const named = new Set(fieldsNamed(program));
  const isStated = (field: string): boolean => named.has(field);
  const skipWhen = program.skipWhen && operands.source(program.skipWhen);
  const panels = makers.filter(({ source }) => source.definition.joinsRecords);
  const verify = program.resources.some(({ definition }) => definition.checkEachRecord) ? options.verify : undefined;
  const { name } = program.template;
  const link = recordLinker(fieldsKnown(program));
  const fields = [...readersByField(program).keys()];
  const room = { resources: makers.length, slots: operands.slotCount, fragments: context.places.size };

  const entriesOf = (evaluation: Evaluation, chosen: typeof makers): Entry[] => {
    const entries: Entry[] = [];
    for (const { source, finder, writer } of chosen) {
      for (const instance of finder.all(evaluation)) {
        const entry = new WrittenEntry(source, instance, writer.write(instance));
        const isChecked = verify && source.definition.checkEachRecord;
        entries.push(isChecked ? { ...entry, json: checkedJson(entry, verify, evaluation) } : entry);
      }
    }
    return entries;
  };

  const makersOf = ({ resources }: Excerpt): typeof makers =>
    [...resources].sort((a, b) => a.index - b.index).flatMap(({ index }) => makers[index] ?? []);

  const converted = (evaluation: Evaluation, entries: Entry[]): Conversion => {
    refuseSharedIds(entries);

    const { key, keyIndex, record: linked, findings } = evaluation;
    return { entries, key, keyIndex, linked, findings };
  };
  const wholeRecord = (evaluation: Evaluation): Conversion => {
    if (skipWhen && !isBlank(skipWhen.valueIn(evaluation.root))) return skipped(evaluation, 'void', panels);
    const mark = voidMarkIn(evaluation.record, isStated);
    if (mark !== undefined) {
      const value = textOf(evaluation.record.get(mark));
      const message = `The form marks the record as ${quote(value)}, so it is skipped.`;
      evaluation.warn(
        {
          code: 'void-record',
          message,
          fix: `Add a row with the resource "skip", and with \${${mark}} = '${value}' in "when".`,
        },
        { field: mark },
      );
      return skipped(evaluation, 'void', panels);
    }
    if (fields.length > 0 && fields.every((field) => isBlank(evaluation.record.get(field)))) {
      throw new Refusal({ code: 'empty-record', message: 'The record has a value for no field of the template.' });
    }
    const entries = entriesOf(evaluation, makers);
    if (entries.length === 0 && finders.some((finder) => finder.isRuledOut(evaluation.root))) {
      const message = "No row's condition holds for this record, so nothing of it is sent.";
      evaluation.warn(
        { code: 'no-condition-holds', message, fix: 'Add a row for such records, or one with the resource "skip".' },
        {},
      );
      return skipped(evaluation, 'no-condition', []);
    }
    if (entries.length === 0)
      throw new Refusal({ code: 'empty-bundle', message: 'Every resource is skipped for this record.' });
    warnOfUnsent(evaluation);
    checkPlausibility(evaluation, entries);
    return converted(evaluation, entries);
  };
  const known = new KnownOutputs(operands);
  const part = (record: SourceRecord, excerpt: Excerpt): Conversion => {
    const { key, change } = excerpt;
    const evaluation = new Evaluation(name, record, () => key, room, change && known.without(change.of, change.fields));
    try {
      return converted(evaluation, entriesOf(evaluation, makersOf(excerpt)));
    } catch (thrown) {
      return { findings: withRefusal(evaluation, thrown) };
    } finally {
      // A call that has warned must run again, or the next excerpt would lack the warning.
      if (change) known.without(change.of, [...change.fields, ...evaluation.findings.map(({ field }) => field)]);
    }
  };
  return (record, excerpt) => {
    if (excerpt) return part(record, excerpt);
    const evaluation = new Evaluation(name, link(record), findKey, room);
    try {
      return wholeRecord(evaluation);
    } catch (thrown) {
      return { findings: withRefusal(evaluation, thrown), refusedKey: keyIfAny(evaluation) };
    }
  };
}

function withRefusal({ findings }: Evaluation, thrown: unknown): Finding[] {
  if (!(thrown instanceof Refusal)) throw thrown;
  return [...findings, error(thrown.problem, thrown.place)];
}

function keyIfAny(evaluation: Evaluation): string | undefined {
  try {
    const { key } = evaluation;
    return evaluation.keyIndex >= 0 ? key : undefined;
  } catch (thrown) {
    if (thrown instanceof Refusal) return undefined;
    throw thrown;
  }
}

/** A skipped record has a key too, by which an earlier version of it is retracted. Nothing else that is wrong with it matters. */
function skipped(
  evaluation: Evaluation,
  why: Conversion['skipped'],
  panels: readonly { finder: InstanceFinder }[],
): Conversion {
  const findings = [...evaluation.findings];
  try {
    const [panel] = panels.flatMap(({ finder }) => finder.all(evaluation));
    return { skipped: why, key: evaluation.key, linked: evaluation.record, panel: panel?.id, findings };
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    return { skipped: why, findings };
  }
}

export function notationFinder(
  { template }: Program,
  options: ConvertOptions,
): (field: string | undefined) => Notation {
  const { fields = {}, ...general } = template.notation ?? {};
  return (field = '') => ({
    ...options.columns?.get(field),
    ...general,
    ...options.notation,
    ...(Object.hasOwn(fields, field) ? fields[field] : {}),
  });
}
