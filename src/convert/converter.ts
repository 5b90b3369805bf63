import { error, type Finding, rejectErrors } from '../finding.js';
import type { Notation } from '../input/notation.js';
import { recordLinker, type SourceRecord } from '../input/record.js';
import { isBlank } from '../input/value.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import { fieldsKnown } from '../template/fields.js';
import type { Environment, Program, ProgramResource } from '../template/program.js';
import { readersByField } from '../template/trace.js';
import { bundleText, type Entry, type EntryHead, type EntryKind, TextEntry } from './entry.js';
import { Evaluation, Refusal } from './evaluation.js';
import { InstanceFinder } from './instances.js';
import { LeafCompiler } from './leaves.js';
import { OperandCompiler } from './operands.js';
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
}

export { bundleText, type Entry };

export interface Conversion<E = Entry> {
  /** Absent when the record is refused; the last finding then says why. */
  entries?: E[];
  key?: string;
  findings: Finding[];
}

/** Part of a conversion, for trying a small change to a record that was linked to the fields and converted already. */
export interface Excerpt {
  key: string;
  resources: ReadonlySet<ProgramResource>;
}

export type Converter<E = Entry> = (record: SourceRecord, excerpt?: Excerpt) => Conversion<E>;

/** Compiles a template once, to run on any number of records. Rejects one that fails the static check. */
export function compileConverter(program: Program, options: ConvertOptions): Converter {
  return compileConverterTo(TextEntry, program, options);
}

export function compileConverterTo<E extends EntryHead>(
  Kind: EntryKind<E>,
  program: Program,
  options: ConvertOptions,
): Converter<E> {
  rejectErrors(checkProgram(program, options).filter(stopsConversion));
  const operands = new OperandCompiler(program, options.settings, notationFinder(program, options));
  const leaves = new LeafCompiler(operands);
  const scopesOf = compileRepeats(program);
  const finders = program.resources.map((resource) => new InstanceFinder(resource, leaves, scopesOf));
  const finderOf = ({ index }: ProgramResource): InstanceFinder => finders[index] as InstanceFinder;
  const context: CompileContext = { leaves, finderOf, phrases: new Map(), places: new Map() };
  const makers = program.resources.map((source) => ({
    source,
    finder: finderOf(source),
    writer: new ResourceWriter(source, context),
  }));
  const findKey = compileRecordKey(operands);
  const warnOfUnsent = compileUnsentCheck(program, finderOf, scopesOf);
  const { name } = program.template;
  const link = recordLinker(fieldsKnown(program));
  const fields = [...readersByField(program).keys()];
  const room = { resources: makers.length, slots: operands.slotCount, fragments: context.places.size };

  const entriesOf = (evaluation: Evaluation, chosen: typeof makers): E[] => {
    const entries: E[] = [];
    for (const { source, finder, writer } of chosen) {
      for (const instance of finder.all(evaluation)) entries.push(new Kind(source, instance, writer.write(instance)));
    }
    return entries;
  };

  const makersOf = ({ resources }: Excerpt): typeof makers =>
    [...resources].sort((a, b) => a.index - b.index).flatMap(({ index }) => makers[index] ?? []);

  const wholeBundle = (evaluation: Evaluation): E[] => {
    if (fields.length > 0 && fields.every((field) => isBlank(evaluation.record.get(field)))) {
      throw new Refusal({ code: 'empty-record', message: 'The record has a value for no field of the template.' });
    }
    const entries = entriesOf(evaluation, makers);
    if (entries.length === 0)
      throw new Refusal({ code: 'empty-bundle', message: 'Every resource is skipped for this record.' });
    warnOfUnsent(evaluation);
    return entries;
  };

  return (record, excerpt) => {
    const evaluation = excerpt
      ? new Evaluation(name, record, () => excerpt.key)
      : new Evaluation(name, link(record), findKey, room);
    try {
      const entries = excerpt ? entriesOf(evaluation, makersOf(excerpt)) : wholeBundle(evaluation);
      refuseSharedIds(entries);
      return { entries, key: evaluation.key, findings: evaluation.findings };
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      return { findings: [...evaluation.findings, error(thrown.problem, thrown.place)] };
    }
  };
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
