import type { Finding } from '../finding.js';
import { type MappingReport, mappingReport } from '../plan/report.js';
import type { Project } from '../project/project.js';
import type { Program } from '../template/program.js';
import { checkGaps } from '../validate/gaps.js';
import { type Plan, programOf } from './flow.js';

export interface PlanPreview {
  mapping: Omit<MappingReport, 'findings'>;
  findings: Finding[];
  /** Absent when the plan has errors. */
  program?: Program;
}

/** What a plan leaves unfilled, and what it assumes, shows once the template is written. */
export function previewPlan(project: Project, planned: Plan): PlanPreview {
  const program = programOf(project, planned);
  const findings = [...planned.findings, ...(program ? checkGaps(program, project.environment.settings) : [])];
  const { findings: _, ...mapping } = mappingReport(planned.mapping, program);
  return { mapping, findings, program };
}
