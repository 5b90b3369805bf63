import type { Finding } from '../finding.js';
import { type LayerSummary, summariseLayers } from './layers.js';
import type { Validation } from './validate.js';

const REPORT_FORMAT = 1;

export interface ValidationReport extends Pick<Validation, 'records'> {
  formatVersion: number;
  ok: boolean;
  findings: Finding[];
  layers: LayerSummary[];
  /** Null when no record was run. */
  coverage: Validation['coverage'] | null;
  terminology: Validation['terminology'] | null;
  /** What the Bundles say that no record does. */
  assumptions: string[];
  repairCycles: number;
  /** How many of the samples' values are not sent. */
  withheld: number;
}

/** What validation_report.json holds. There is no validation when the plan failed. */
export function validationReport(
  ok: boolean,
  findings: Finding[],
  validation: Validation | undefined,
  repairCycles = 0,
): ValidationReport {
  return {
    formatVersion: REPORT_FORMAT,
    ok,
    findings,
    layers: summariseLayers(findings, validation?.coverage !== undefined),
    coverage: validation?.coverage ?? null,
    records: validation?.records ?? { samples: 0, converted: 0, derived: 0 },
    terminology: validation?.terminology ?? null,
    assumptions: findings.filter(({ code }) => code === 'assumption').map(({ message }) => message),
    repairCycles,
    withheld: validation?.withheld ?? 0,
  };
}
