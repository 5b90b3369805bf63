import { groupBy } from '../collections.js';
import { bundleText, type Conversion, type ConvertOptions } from '../convert/converter.js';
import { withholdingIn } from '../convert/fates.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import type { Coding } from '../fhir/structure.js';
import { type CodeStatus, countByStatus } from '../fhir/terminology/terminology.js';
import { error, isError } from '../finding.js';
import { cellsByField, isRepeatColumn, valuesByField } from '../input/cells.js';
import { notationOf } from '../input/notation-detector.js';
import { recordLinker } from '../input/record.js';
import type { Sample } from '../input/records.js';
import { builtInStandards, type Standards } from '../targets/standards.js';
import { DEFAULT_TARGET } from '../targets/targets.js';
import { bindTemplate } from '../template/bind.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import { fieldsKnown } from '../template/fields.js';
import type { Program } from '../template/program.js';
import { repeatCoverage } from '../template/repeats.js';
import type { Template } from '../template/schema.js';
import { readersByField } from '../template/trace.js';
import { type Coverage, checkCoverage } from './coverage.js';
import { checkGaps } from './gaps.js';
import { inLayer, type LayerFinding, type LayerSummary, summariseLayers } from './layers.js';
import type { ValidationMemory } from './memory.js';
import { checkHandlers, checkPlacement } from './placement.js';
import { recordsFaultFinder } from './refusals.js';
import { SampleRuns } from './sample-runs.js';
import { checkWrittenCodes, recordedCodes, writtenCodes } from './terminology.js';
import { checkVitalSignCode } from './vital-signs.js';

/** What a template is held against. Without samples, only the static check runs. */
export interface ValidationInput extends ConvertOptions {
  samples?: readonly Sample[];
  dictionary?: Dictionary;
  /** The default is the template's target, without any package. */
  standards?: Standards;
  /** What earlier validations under the same standards have found. It changes no result. */
  memory?: ValidationMemory;
}

export interface Validation {
  ok: boolean;
  findings: LayerFinding[];
  layers: LayerSummary[];
  coverage?: Coverage;
  records: { samples: number; converted: number; derived: number; skipped?: number };
  /** How many of the samples' values are not sent, because they are impossible or not understood. */
  withheld: number;
  /** How many distinct codes the template and the samples hold, by what is known of them. */
  terminology: Record<CodeStatus, number>;
  /** The Bundle of the first sample that converts. */
  bundle?: string;
  /** The template as it was bound, and what became of each sample. There is no conversion when nothing could run. */
  program: Program;
  conversions?: Conversion[];
}

type LayerResults = Pick<Validation, 'findings' | 'coverage' | 'records' | 'bundle' | 'conversions'> & {
  codes?: Coding[];
};

export function validateTemplate(template: Template, input: ValidationInput): Validation {
  const program = bindTemplate(template, input.functions);
  const { samples = [], dictionary, standards = builtInStandards(template.target ?? DEFAULT_TARGET) } = input;
  const { terminology } = standards;
  const staticFindings = checkProgram(program, input);
  const runs = samples.length > 0 && !staticFindings.some(stopsConversion);
  const { codes = [], ...outcome }: LayerResults = runs
    ? runLayers(program, samples, input, standards)
    : { findings: [], records: { samples: samples.length, converted: 0, derived: 0 } };
  const findings = foldRepeats([
    ...inLayer('static', [...staticFindings, ...checkGaps(program, input.settings)]),
    ...inLayer(
      'terminology',
      program.resources.flatMap((resource) => checkWrittenCodes(resource, terminology)),
    ),
    ...inLayer('schema', standards.target.definitions ? [] : program.resources.flatMap(checkVitalSignCode)),
    ...inLayer('values', checkPlacement(program, dictionary?.rows ?? [])),
    ...outcome.findings,
  ]);
  const counts = countByStatus(terminology, [...program.resources.flatMap(writtenCodes), ...codes]);
  return {
    ok: !findings.some(isError),
    ...outcome,
    program,
    findings,
    layers: summariseLayers(findings, runs),
    terminology: counts,
    withheld: (outcome.conversions ?? []).flatMap(({ entries, findings }) =>
      entries ? findings.filter(withholdingIn(program)) : [],
    ).length,
  };
}

function runLayers(
  program: Program,
  given: readonly Sample[],
  input: ValidationInput,
  standards: Standards,
): LayerResults {
  const readers = readersByField(program);
  const listed = input.dictionary?.fields ?? [];
  const link = recordLinker(fieldsKnown(program));
  const samples = given.map(({ record, place }) => ({ record: link(record), place }));
  const cells = cellsByField(samples);
  const columns = valuesByField(cells);
  const isCovered = repeatCoverage(program);
  const sampled = [...cells]
    .filter(
      ([field, [{ repeats }]]) =>
        readers.has(field) || !(isCovered(field, repeats) || isRepeatColumn(cells.get(field))),
    )
    .map(([field]) => field);
  const notations = new Map([...columns].map(([field, values]) => [field, notationOf(values)]));
  const runs = new SampleRuns(program, { ...input, columns: notations }, standards, input.memory);
  const isRecordsFault = recordsFaultFinder(program, standards);
  const { conversions, findings: ofSamples } = runs.onSamples(samples);
  const converted = samples.filter((_, position) => conversions[position]?.entries);
  const findings = ofSamples.map((finding): LayerFinding => {
    if (converted.length === 0 || !isRecordsFault(finding)) return finding;
    return { ...finding, severity: 'warning', message: `${finding.message} The record is refused.` };
  });
  const skipped = conversions.filter((conversion) => conversion.skipped).length;
  if (skipped === samples.length) {
    const problem = {
      code: 'nothing-converted',
      message: 'Every sample is skipped, so nothing shows that the template works.',
      fix: 'Check the conditions, or add a sample that is sent.',
    };
    findings.push({ ...error(problem), layer: 'values' });
  }
  const fallback = converted[0] ?? samples[0];
  const derived = runs.onDerived(valuesByField(cellsByField(converted)), fallback?.record ?? new Map());
  const spot = ({ code, resource, path }: LayerFinding): string => `${code} ${resource} ${path}`;
  const shown = new Set(findings.filter(isError).map(spot));
  const further = derived.findings.filter((finding) => !shown.has(spot(finding)) && !isRecordsFault(finding));
  const { coverage, findings: gaps } = checkCoverage(program, sampled, listed);
  const first = conversions.find(({ entries }) => entries)?.entries;
  return {
    findings: [
      ...findings,
      ...inLayer('values', checkHandlers(program, columns)),
      ...further,
      ...gaps,
      ...inLayer('schema', runs.unchecked()),
    ],
    codes: conversions.flatMap(({ entries = [] }) => entries.flatMap(recordedCodes)),
    coverage,
    records: {
      samples: samples.length,
      converted: converted.length,
      derived: derived.tried,
      ...(skipped > 0 && { skipped }),
    },
    bundle: first && bundleText(first),
    conversions,
  };
}

/** One fault shows in many records. It is reported where it shows first, with the number of other samples. */
function foldRepeats(findings: LayerFinding[]): LayerFinding[] {
  const faultOf = ({
    severity,
    code,
    layer,
    resource,
    field,
    path,
    message,
    derived,
    record,
    invariant,
    withheld,
  }: LayerFinding): string => {
    if (code === 'target-habit') return message;
    if (layer === 'static' || layer === 'terminology')
      return JSON.stringify([code, resource, message, layer === 'static' && path]);
    // A derived record's field is only what brought the fault out.
    const isAboutField = ['values', 'coverage', 'plausibility'].includes(layer);
    return JSON.stringify([
      severity,
      code,
      isAboutField && !derived && field ? field : [resource, path],
      invariant ?? ([resource, field, record].every((part) => part === undefined) && message),
      code === 'misspelt-field' && resource,
      withheld,
    ]);
  };
  return [...groupBy(findings, faultOf).values()].map(([first, ...rest]) => {
    const others = new Set(
      rest.flatMap(({ record }) => (record === undefined || record === first.record ? [] : record)),
    ).size;
    return others === 0 || first.record === undefined
      ? first
      : { ...first, message: `${first.message} (Also in ${others} more.)` };
  });
}
