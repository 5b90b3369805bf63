import { groupBy } from '../collections.js';
import { bundleText, type ConvertOptions } from '../convert/converter.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { isError } from '../finding.js';
import { cellsByField, isRepeatColumn, valuesByField } from '../input/cells.js';
import { notationOf } from '../input/column-evidence.js';
import { recordLinker } from '../input/record.js';
import type { Sample } from '../input/records.js';
import { bindTemplate } from '../template/bind.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import type { Program } from '../template/program.js';
import { repeatCoverage } from '../template/repeats.js';
import type { Template } from '../template/schema.js';
import { fieldsNamed, readersByField } from '../template/trace.js';
import { type Coverage, checkCoverage } from './coverage.js';
import { inLayer, type LayerFinding, type LayerSummary, summariseLayers } from './layers.js';
import { checkHandlers, checkPlacement } from './placement.js';
import { checkWrittenCodes } from './terminology.js';
import { Trials } from './trials.js';

/** What a template is held against. Without samples, only the static check runs. */
export interface Evidence extends ConvertOptions {
  samples?: readonly Sample[];
  dictionary?: Dictionary;
}

export interface Validation {
  ok: boolean;
  findings: LayerFinding[];
  layers: LayerSummary[];
  coverage?: Coverage;
  records: { samples: number; converted: number; derived: number };
  /** The Bundle of the first sample that converts. */
  bundle?: string;
}

type Outcome = Pick<Validation, 'findings' | 'coverage' | 'records' | 'bundle'>;

export function validateTemplate(template: Template, evidence: Evidence): Validation {
  const program = bindTemplate(template, evidence.functions);
  const { samples = [], dictionary } = evidence;
  const staticFindings = checkProgram(program, evidence);
  const runs = samples.length > 0 && !staticFindings.some(stopsConversion);
  const outcome = runs
    ? runLayers(program, samples, evidence)
    : { findings: [], records: { samples: samples.length, converted: 0, derived: 0 } };
  const findings = foldRepeats([
    ...inLayer('static', staticFindings),
    ...inLayer('terminology', program.resources.flatMap(checkWrittenCodes)),
    ...inLayer('values', checkPlacement(program, dictionary?.rows ?? [])),
    ...outcome.findings,
  ]);
  return { ok: !findings.some(isError), ...outcome, findings, layers: summariseLayers(findings, runs) };
}

function runLayers(program: Program, given: readonly Sample[], evidence: Evidence): Outcome {
  const readers = readersByField(program);
  const listed = evidence.dictionary?.fields ?? [];
  const link = recordLinker([...fieldsNamed(program), ...(program.template.ignoredFields ?? [])]);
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
  const trials = new Trials(program, {
    ...evidence,
    columns: new Map([...columns].map(([field, values]) => [field, notationOf(values)])),
  });
  const { conversions, findings } = trials.onSamples(samples);
  const converted = samples.filter((_, position) => conversions[position]?.entries);
  const fallback = converted[0] ?? samples[0];
  const derived = trials.onDerived(valuesByField(cellsByField(converted)), fallback?.record ?? new Map());
  const spot = ({ code, resource, path }: LayerFinding): string => `${code} ${resource} ${path}`;
  const shown = new Set(findings.filter(isError).map(spot));
  const further = derived.findings.filter((finding) => !shown.has(spot(finding)));
  const { coverage, findings: gaps } = checkCoverage(program, sampled, listed);
  const first = conversions.find(({ entries }) => entries)?.entries;
  return {
    findings: [...findings, ...inLayer('values', checkHandlers(program, columns)), ...further, ...gaps],
    coverage,
    records: { samples: samples.length, converted: converted.length, derived: derived.tried },
    bundle: first && bundleText(first),
  };
}

/** One fault shows in many records. It is reported where it shows first, with the number of other samples. */
function foldRepeats(findings: LayerFinding[]): LayerFinding[] {
  const faultOf = ({ severity, code, layer, resource, field, path, message, derived }: LayerFinding): string => {
    if (layer === 'static' || layer === 'terminology')
      return JSON.stringify([code, resource, message, layer === 'static' && path]);
    // A derived record's field is only what brought the fault out.
    const isAboutField = layer === 'values' || layer === 'coverage';
    return JSON.stringify([
      severity,
      code,
      isAboutField && !derived && field ? field : [resource, path],
      code === 'invariant' && message,
      code === 'misspelt-field' && resource,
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
