import { groupBy, remember } from '../collections.js';
import {
  type Conversion,
  type Converter,
  type ConvertOptions,
  compileConverter,
  type Entry,
  notationFinder,
} from '../convert/converter.js';
import { RecordSequence } from '../convert/sequence/sequence.js';
import { error, type Finding, isError, warning } from '../finding.js';
import type { Notation } from '../input/notation.js';
import type { SourceRecord } from '../input/record.js';
import type { Sample } from '../input/records.js';
import type { Value } from '../input/value.js';
import type { Standards } from '../targets/standards.js';
import type { Program, ProgramResource } from '../template/program.js';
import { DEFAULT_TIMEZONE } from '../template/schema.js';
import { type CheckedEntry, checkEntries, type EntryCheck, type EntryVerdict, entryCheck } from './bundle.js';
import { type Variation, variationsOf, withVariation } from './derived.js';
import { fullRecord, inventValues } from './full-record.js';
import { inLayer, type LayerFinding, layerOfConversion } from './layers.js';
import { type ValidationMemory, variationFingerprinter } from './memory.js';
import { type ValueChecker, valueChecker } from './values.js';

/** An Observation's value is the first thing to go missing, and must not cost the whole record. */
const isMeasurement = ({ path = '' }: Finding): boolean =>
  /^(component\.\d+\.)?(value[A-Z]|dataAbsentReason)/.test(path);

/** Refusals that are the template's fault. Any other is the record's. */
const TEMPLATE_FAULTS = ['function-failed', 'circular-value', 'required-field-empty'];

/** Runs a template on records, and checks what comes out in layers 1 to 6. */
export class SampleRuns {
  readonly #convert: Converter;
  readonly #convertDerived: Converter;
  readonly #checkEntry: EntryCheck;
  readonly #unchecked: Finding[] = [];
  readonly #values: ValueChecker;
  readonly #notationOf: (field: string) => Notation;

  constructor(
    private readonly program: Program,
    options: ConvertOptions,
    standards: Standards,
    private readonly memory?: ValidationMemory,
  ) {
    // Derived records repeat most entries, so each text is checked once.
    const verdicts = new Map<string, EntryVerdict>();
    this.#checkEntry = entryCheck(standards, (json, check) => {
      const verdict = memory ? memory.entries.get(json, check) : remember(verdicts, json, check);
      this.#unchecked.push(...verdict.unchecked);
      return verdict;
    });
    const verifying = { ...options, verify: (entry: Entry) => this.#checkEntry(entry).findings.filter(isError) };
    this.#convert = compileConverter(program, verifying);
    // A derived record must keep its ids, also when the field that names a repeat's item is varied.
    const { itemKeys, ...template } = program.template;
    this.#convertDerived = itemKeys ? compileConverter({ ...program, template }, verifying) : this.#convert;
    this.#notationOf = notationFinder(program, options);
    this.#values = valueChecker(this.#notationOf, program.template.timezone ?? DEFAULT_TIMEZONE);
  }

  /** What the runs so far could not check, each thing once. */
  unchecked(): Finding[] {
    return [...groupBy(this.#unchecked, ({ message }) => message).values()].map(([first]) => first);
  }

  onSamples(samples: readonly Sample[]): { conversions: Conversion[]; findings: LayerFinding[] } {
    const sequence = new RecordSequence(this.program, { notationOf: this.#notationOf });
    const conversions = samples.map(({ record, place }, at) =>
      sequence.admit(this.#convert(sequence.prepare(record)), place.record ?? at + 1, this.#convert),
    );
    const anyConverts = conversions.some(({ entries }) => entries);

    const findings = samples.flatMap(({ record, place }, position) => {
      const conversion = conversions[position] as Conversion;
      const said = conversion.findings.map((finding): LayerFinding => {
        // That a bad record is refused shows the template at work, as long as it converts others.
        const isRecordsFault = isError(finding) && anyConverts && !TEMPLATE_FAULTS.includes(finding.code);
        const refusal = isRecordsFault && {
          severity: 'warning' as const,
          message: `${finding.message} The record is refused.`,
        };
        return {
          ...finding,
          ...refusal,
          layer: layerOfConversion(finding),
        };
      });
      return [...said, ...this.#check(conversion.linked ?? record, conversion)].map((finding) => ({
        ...finding,
        ...place,
      }));
    });
    return { conversions, findings };
  }

  /** Tries the variations of a record that has every field, or of a sample when such a record is refused. */
  onDerived(
    columns: ReadonlyMap<string, Value[]>,
    fallback: SourceRecord,
  ): { tried: number; findings: LayerFinding[] } {
    const invented = inventValues(this.program);
    const full = fullRecord(this.program, columns, invented);
    const record = this.#convertDerived(full).entries ? full : fallback;
    const base = this.#convertDerived(record);
    const { key = '', entries = [] } = base;
    const unchanged = this.#byFullUrl(entries);
    const variations = variationsOf(this.program, invented);
    const varied = new Map(record);
    const run = (variation: Variation): LayerFinding[] =>
      withVariation(varied, variation, () => {
        const { resources, conversion } = this.#convertAffected(varied, key, variation, unchanged);
        const found = conversion.entries
          ? this.#checkChanges(varied, conversion, { ...variation, affected: resources }, unchanged)
          : judgeRefusal(conversion);
        return found.flatMap((finding) => asDerived(finding, variation));
      });
    const fingerprintOf = variationFingerprinter(this.program, { record, key, entries }, this.#notationOf);
    const findings = variations.flatMap((variation) =>
      this.#unlessKnown(
        () => fingerprintOf(variation),
        () => run(variation),
      ),
    );
    const whole = this.#check(record, base).flatMap((finding) =>
      asDerived(finding, { description: 'every field filled' }),
    );
    return { tried: variations.length + 1, findings: [...whole, ...findings] };
  }

  /** Most changes leave a Patient's id as it was, and then the hundreds of resources that refer to it need no trial. */
  #convertAffected(
    record: SourceRecord,
    key: string,
    { readers, affected }: Variation,
    before: ReadonlyMap<string, CheckedEntry>,
  ): { resources: ReadonlySet<ProgramResource>; conversion: Conversion } {
    const convert = (resources: ReadonlySet<ProgramResource>) => ({
      resources,
      conversion: this.#convertDerived(record, { key, resources }),
    });
    const narrow = convert(readers);
    if (affected.size === readers.size || !narrow.conversion.entries) return narrow;
    const was = [...before.values()].filter(({ source }) => readers.has(source));
    const now = narrow.conversion.entries.map(this.#checkEntry);
    return seenByOthers(was) === seenByOthers(now) ? narrow : convert(affected);
  }

  #unlessKnown(fingerprint: () => string, run: () => LayerFinding[]): LayerFinding[] {
    if (!this.memory) return run();
    const before = this.#unchecked.length;
    const { findings, unchecked } = this.memory.variations.get(fingerprint(), () => ({
      findings: run(),
      unchecked: this.#unchecked.splice(before),
    }));
    for (const gap of unchecked) this.#unchecked.push(gap);
    return findings;
  }

  #check(record: SourceRecord, { entries = [], findings }: Conversion): LayerFinding[] {
    const checked = this.#byFullUrl(entries);
    return this.#checkSome([...checked.values()], (fullUrl) => checked.get(fullUrl), record, findings);
  }

  /** An entry shows nothing new when its text, the entries that it refers to and the answers that it holds are as before. */
  #checkChanges(
    record: SourceRecord,
    { entries = [], findings }: Conversion,
    { affected, changes }: Variation,
    before: ReadonlyMap<string, CheckedEntry>,
  ): LayerFinding[] {
    const made = this.#byFullUrl(entries);
    const find = (fullUrl: string): CheckedEntry | undefined => {
      const other = before.get(fullUrl);
      return made.get(fullUrl) ?? (other && affected.has(other.source) ? undefined : other);
    };
    const isSame = (fullUrl: string): boolean => find(fullUrl)?.resource === before.get(fullUrl)?.resource;
    const changed = [...made.values()].filter(
      ({ fullUrl, references, source }) =>
        !isSame(fullUrl) ||
        !references.every(({ reference }) => isSame(reference)) ||
        source.repeat !== undefined ||
        this.#values.fieldsHeldBy(source).some((field) => changes.has(field)),
    );
    return this.#checkSome(changed, find, record, findings);
  }

  #byFullUrl(entries: readonly Entry[]): Map<string, CheckedEntry> {
    return new Map(entries.map((entry) => [entry.fullUrl, this.#checkEntry(entry)]));
  }

  #checkSome(
    entries: readonly CheckedEntry[],
    find: (fullUrl: string) => CheckedEntry | undefined,
    record: SourceRecord,
    said: readonly Finding[],
  ): LayerFinding[] {
    return [...checkEntries(entries, find), ...inLayer('values', this.#values.check(record, entries, said))];
  }
}

/** All that the other entries of a Bundle take from these, or are checked against. */
const seenByOthers = (entries: readonly CheckedEntry[]): string =>
  JSON.stringify(entries.map(({ fullUrl, resource }) => [fullUrl, resource.identifier]));

/** A derived record is bad on purpose, so a clear refusal is a right answer. */
function judgeRefusal({ findings }: Conversion): LayerFinding[] {
  const refusal = findings.at(-1);
  if (!refusal || !TEMPLATE_FAULTS.includes(refusal.code)) return [];
  if (refusal.code !== 'required-field-empty') return inLayer('values', [refusal]);
  const { severity: _, code, message, fix, ...place } = refusal;
  const problem = {
    code,
    message: `${message} The whole record is refused.`,
    fix: fix ?? 'If it may be missing, move it to optionalFields.',
  };
  return inLayer('mandatory-fields', [(isMeasurement(refusal) ? error : warning)(problem, place)]);
}

function asDerived(
  finding: LayerFinding,
  { description, field, isWrongKind, changes }: Partial<Variation>,
): LayerFinding[] {
  // The full record mixes samples, so its periods may end before they start.
  if (finding.invariant === 'per-1') return [];
  // A field that is blanked on purpose is no gap in the dictionary.
  if (finding.code === 'target-habit' && changes) return [];
  // A code that the record itself supplies can be no better than the record.
  const severity = isWrongKind && finding.layer === 'terminology' ? 'warning' : finding.severity;
  return [{ ...(field !== undefined && { field }), ...finding, severity, derived: description }];
}
