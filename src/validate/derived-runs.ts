import { groupBy, remember } from '../collections.js';
import type { Conversion, Converter } from '../convert/converter.js';
import { error, type Finding, warning } from '../finding.js';
import type { Notation } from '../input/notation.js';
import type { SourceRecord } from '../input/record.js';
import type { Value } from '../input/value.js';
import type { Program, ProgramResource } from '../template/program.js';
import type { CheckedEntry } from './bundle.js';
import type { ConversionCheck, EntriesByUrl } from './conversion-check.js';
import type { Variation } from './derived.js';
import { withVariation } from './derived.js';
import type { LayerFinding } from './layers.js';
import { inLayer } from './layers.js';
import type { ValidationMemory } from './memory.js';
import { TEMPLATE_FAULTS } from './refusals.js';

/** An Observation's value is the first thing to go missing, and must not cost the whole record. */
const isMeasurement = ({ path = '' }: Finding): boolean =>
  /^(component\.\d+\.)?(value[A-Z]|dataAbsentReason)/.test(path);

/** Tries variations of one record. */
export class DerivedRuns {
  readonly #before: EntriesByUrl;
  readonly #varied: Map<string, Value>;
  /** The trials of this run that have passed, now or in an earlier one. */
  readonly #covered = new Set<string>();
  /** The derived records so far, but for those that vary one field just as an earlier one varied another. */
  tried = 1;

  constructor(
    private readonly record: SourceRecord,
    /** What the record converts to as it is. */
    private readonly base: Conversion,
    private readonly convert: Converter,
    private readonly check: ConversionCheck,
    private readonly memory: ValidationMemory,
  ) {
    this.#before = check.byFullUrl(this.base.entries ?? []);
    this.#varied = new Map(record);
  }

  /** The findings of the record as it is, and then of each variation. */
  all(program: Program, variations: readonly Variation[], notationOf: (field: string) => Notation): LayerFinding[] {
    const namesIn = this.memory.names.in(program, this.base.entries ?? [], notationOf);
    const whole = this.check.whole(this.record, this.base);
    return [
      ...whole.flatMap((finding) => asDerived(finding, { description: 'every field filled' })),
      ...variations.flatMap((variation) =>
        withVariation(this.#varied, variation, () => this.#try(variation, namesIn(variation))),
      ),
    ];
  }

  #try(variation: Variation, nameOf: (resource: ProgramResource) => string): LayerFinding[] {
    const { passed, moves } = this.memory;
    const { readers, moving } = variation;
    // Most changes leave a Patient's id as it was, and then the hundreds of resources that refer to it need no trial.
    const hasMoved =
      moving.size > 0 && remember(moves, String([...moving].map(nameOf)), () => this.#hasMoved(variation));
    const all = hasMoved ? variation.affected : readers;
    const trials = [...groupBy(all, nameOf)].filter(([name]) => !this.#covered.has(name));
    if (trials.length > 0 || variation.field === undefined) this.tried++;
    const findings = this.#tryUnlessPassed({ ...variation, affected: all }, trials);
    for (const [name] of trials) if (passed.has(name)) this.#covered.add(name);
    return findings;
  }

  /** Tries one of each set of alike resources, and all of them if that shows anything. */
  #tryUnlessPassed(
    variation: Variation,
    trials: [name: string, alike: [ProgramResource, ...ProgramResource[]]][],
  ): LayerFinding[] {
    const { passed } = this.memory;
    const untried = trials.filter(([name]) => !passed.has(name));
    if (untried.length === 0) return [];
    const some = new Set([...variation.moving, ...untried.map(([, [first]]) => first)]);
    const gaps = this.check.gaps.size;
    const { findings, isRefused } = this.#run({ ...variation, affected: some });
    if (findings.length > 0) return some.size < variation.affected.size ? this.#run(variation).findings : findings;
    if (!isRefused && this.check.gaps.size === gaps) for (const [name] of untried) passed.add(name);
    return [];
  }

  #hasMoved(variation: Variation): boolean {
    const { moving } = variation;
    const was = [...this.#before.values()].filter(({ source }) => moving.has(source));
    const now = this.#convertOnly(moving, variation).entries?.map(this.check.entry);
    return !now || seenByOthers(was) !== seenByOthers(now);
  }

  #run(variation: Variation): { findings: LayerFinding[]; isRefused: boolean } {
    const conversion = this.#convertOnly(variation.affected, variation);
    const found = conversion.entries
      ? this.check.changes(this.#varied, conversion, variation, this.#before)
      : judgeRefusal(conversion);
    return { findings: found.flatMap((finding) => asDerived(finding, variation)), isRefused: !conversion.entries };
  }

  #convertOnly(resources: ReadonlySet<ProgramResource>, { changes }: Variation): Conversion {
    const change = { of: this.record, fields: [...changes.keys()] };
    return this.convert(this.#varied, { key: this.base.key ?? '', resources, change });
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
