import type { Conversion } from '../../convert/converter.js';
import { withholdingIn } from '../../convert/fates.js';
import type { Decision } from '../../decide/decisions.js';
import type { Terminology } from '../../fhir/terminology/terminology.js';
import type { Finding } from '../../finding.js';
import type { Sample } from '../../input/records.js';
import type { Mapping } from '../../plan/mapping.js';
import type { Program } from '../../template/program.js';
import { type Chart, chartOf } from './chart.js';
import { type Concern, concernsOfFindings } from './concerns.js';
import { type FormSection, formOf } from './form.js';
import { concernsOfPlan } from './guesses.js';
import type { SourceSheet } from './source-sheet.js';
import { unverifiedCodes } from './unverified.js';

/** A sample with what became of it. */
export interface SampleRun {
  sample: Sample;
  conversion: Conversion;
}

export interface ViewInput {
  findings: readonly Finding[];
  source: SourceSheet;
  /** Absent when the plan has errors. */
  program?: Program;
  runs?: readonly SampleRun[];
  /** One for each value that a record gives and no Bundle holds. */
  withheld?: readonly Finding[];
  terminology?: Terminology;
  plan?: { mapping: Mapping; decisions: readonly Decision[] };
}

/** A template as a person reviews it. */
export interface TemplateView {
  concerns: Concern[];
  form: FormSection[];
  chart?: Chart;
  program?: Program;
  source: SourceSheet;
}

export function viewOf(input: ViewInput): TemplateView {
  const { findings, source, program, runs = [], withheld = [], terminology, plan } = input;
  return {
    concerns: [
      ...(plan ? concernsOfPlan(plan.mapping, plan.decisions, source) : []),
      ...concernsOfFindings(findings, withheld, source),
      ...(program && terminology ? unverifiedCodes(program, runs, terminology, source) : []),
    ],
    form: program ? formOf(program, runs, source, plan?.mapping) : [],
    chart: program && chartOf(program, runs),
    program,
    source,
  };
}

/** The findings that each tell of one value which its record gives and its Bundle lacks. */
export function withheldIn(program: Program, { sample, conversion }: SampleRun): Finding[] {
  const own = conversion.entries ? conversion.findings.filter(withholdingIn(program)) : [];
  return own.map((finding) => ({ ...finding, ...sample.place }));
}

export const runsOf = (samples: readonly Sample[], conversions: readonly Conversion[] = []): SampleRun[] =>
  conversions.flatMap((conversion, at) => (samples[at] ? { sample: samples[at], conversion } : []));
