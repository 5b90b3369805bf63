import {
  type Conversion,
  type Converter,
  type ConvertOptions,
  compileConverter,
  type Entry,
  notationFinder,
} from '../convert/converter.js';
import { RecordSequence } from '../convert/sequence/sequence.js';
import { type Finding, isError } from '../finding.js';
import type { Notation } from '../input/notation.js';
import type { SourceRecord } from '../input/record.js';
import type { Sample } from '../input/records.js';
import type { Value } from '../input/value.js';
import type { Standards } from '../targets/standards.js';
import type { Program } from '../template/program.js';
import { DEFAULT_TIMEZONE } from '../template/schema.js';
import { ConversionCheck } from './conversion-check.js';
import { variationsOf } from './derived.js';
import { DerivedRuns } from './derived-runs.js';
import { fullRecord, inventValues } from './full-record.js';
import { type LayerFinding, layerOfConversion } from './layers.js';
import { ValidationMemory } from './memory.js';
import { TEMPLATE_FAULTS } from './refusals.js';
import { valueChecker } from './values.js';

/** Runs a template on records, and checks what comes out in layers 1 to 6. */
export class SampleRuns {
  readonly #convert: Converter;
  readonly #convertDerived: Converter;
  readonly #check: ConversionCheck;
  readonly #notationOf: (field: string) => Notation;

  constructor(
    private readonly program: Program,
    options: ConvertOptions,
    standards: Standards,
    private readonly memory = new ValidationMemory(),
  ) {
    this.#notationOf = notationFinder(program, options);
    const values = valueChecker(this.#notationOf, program.template.timezone ?? DEFAULT_TIMEZONE);
    this.#check = new ConversionCheck(standards, values, memory);
    const verifying = { ...options, verify: (entry: Entry) => this.#check.entry(entry).findings.filter(isError) };
    this.#convert = compileConverter(program, verifying);
    // A derived record must keep its ids, also when the field that names a repeat's item is varied.
    const { itemKeys, ...template } = program.template;
    this.#convertDerived = itemKeys ? compileConverter({ ...program, template }, verifying) : this.#convert;
  }

  /** What the runs so far could not check, each thing once. */
  unchecked(): Finding[] {
    return [...this.#check.gaps.values()];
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
      return [...said, ...this.#check.whole(conversion.linked ?? record, conversion)].map((finding) => ({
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
    const tried = this.#convertDerived(full);
    const [record, base] = tried.entries ? [full, tried] : [fallback, this.#convertDerived(fallback)];
    const variations = variationsOf(this.program, invented);
    const runs = new DerivedRuns(record, base, this.#convertDerived, this.#check, this.memory);
    const findings = runs.all(this.program, variations, this.#notationOf);
    return { tried: runs.tried, findings };
  }
}
