import type { Settled } from '../agent/regenerate.js';
import type { SaveOptions } from '../agent/save.js';
import { saveGeneration } from '../agent/save.js';
import type { Usage } from '../decide/claude/claude.js';
import { countFacts } from '../plan/report.js';
import type { SourceFiles } from '../project/layout.js';
import type { Project } from '../project/project.js';
import type { Source, SourceOptions } from '../project/source.js';
import { validationReport } from '../validate/report.js';
import { count } from '../wording.js';
import { type ClaudeOptions, usageRows } from './claude.js';
import { tally } from './findings.js';
import type { ProjectOptions, ReportOptions } from './options.js';
import { type Outcome, passes } from './outcome.js';
import { describeReplacement, type ReplaceOptions } from './replace.js';
import { basisRows, countBy, describeDecisions, table, validationRows } from './summary.js';

export interface GenerateOptions extends SourceOptions, ProjectOptions, ReportOptions, ReplaceOptions, ClaudeOptions {
  yes?: boolean;
  watch?: boolean;
}

/** How `generate` ends, with or without a terminal: the files are written, and this is what there is to say. */
export async function conclude(
  project: Project,
  source: Source,
  generation: Settled,
  options: GenerateOptions,
  usage: Usage | undefined,
  saving?: SaveOptions,
): Promise<Outcome & { summary: string[] }> {
  const { findings, proof, mapping, decisions } = generation;
  const ok = passes(findings, options);
  const files = await saveGeneration(project, source, generation, ok, saving);
  const { formatVersion: _, ...validation } = validationReport(ok, findings, proof?.validation, proof?.cycles);
  const { name, target, fromReference } = mapping;
  const resources = proof?.template.resources.length ?? 0;
  const data = {
    name,
    target,
    resources,
    files,
    decisions,
    claude: usage ?? null,
    fromReference,
    locale: mapping.language.shown ?? null,
    facts: countFacts(mapping),
    ...validation,
  };
  const { body, data: changed } = describeReplacement(generation, options);
  return { findings, body, data: { ...data, ...changed }, summary: summarise(generation, files, usage) };
}

function summarise(generation: Settled, files: Partial<SourceFiles>, usage: Usage | undefined): string[] {
  const { mapping, decisions, findings, proof } = generation;
  const headline = files.template ? `Wrote ${files.template}` : `No template was written for ${mapping.name}`;
  const resources = proof?.template.resources ?? [];
  const review = decisions.length > 0 && files.decisions ? `; review them in ${files.decisions}` : '';
  const rows = [
    proof && ['Resources', `${resources.length}: ${countBy(resources, ({ resourceType }) => resourceType)}`],
    ...(proof ? validationRows(proof.validation) : []),
    ...(proof ? basisRows(mapping) : []),
    proof?.cycles && ['Repairs', `${proof.repairs.length}, in ${count(proof.cycles, 'cycle')}`],
    mapping.fromReference.length > 0 && [
      'Reference',
      `${count(mapping.fromReference.length, 'convention')} taken over`,
    ],
    ['Decisions', describeDecisions(decisions) + review],
    ...usageRows(usage),
    files.report && ['Report', files.report],
    files.page && ['Page', files.page],
    files.rejected && ['Rejected', files.rejected],
  ];
  return [`${headline}: ${tally(findings)}.`, ...table(rows.filter((row) => Array.isArray(row)))];
}
