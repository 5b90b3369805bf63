import { type Decider, decide, savedAnswers } from '../decide/decide.js';
import type { Decision } from '../decide/decisions.js';
import { type Finding, isError } from '../finding.js';
import { generateTemplate } from '../generate/generate.js';
import type { Mapping } from '../plan/mapping.js';
import { planMapping } from '../plan/plan.js';
import { evidenceOf } from '../project/evidence.js';
import type { Project } from '../project/project.js';
import type { Source } from '../project/source.js';
import { type Repair, repairUntilValid } from './repair.js';

export type Stage = 'plan' | 'decide' | 'generate' | 'validate' | 'repair';

export interface FlowOptions {
  /** Asked after the saved answers, and before the default. */
  deciders?: readonly Decider[];
  onStage?: (stage: Stage) => void;
}

export interface Plan {
  mapping: Mapping;
  decisions: Decision[];
  findings: Finding[];
}

export interface Generation extends Plan {
  /** Absent when the plan has errors. */
  proof?: Repair;
}

/** Plans until every Question has an answer. One answer may raise another Question, or make one moot. */
export async function planSource(source: Source, { deciders = [], onStage }: FlowOptions = {}): Promise<Plan> {
  const { dictionary, samples, conventions, saved } = source;
  const decided = new Map<string, Decision>();
  onStage?.('plan');
  let mapping = planMapping(dictionary, samples, conventions);
  for (let open = mapping.questions; open.length > 0; open = mapping.questions.filter(({ id }) => !decided.has(id))) {
    if (decided.size === 0) onStage?.('decide');
    const decisions = await decide(open, [savedAnswers(saved), ...deciders]);
    for (const decision of decisions) decided.set(decision.id, decision);
    if (decisions.every((decision) => decision.answer === decision.default)) break;
    mapping = planMapping(dictionary, samples, conventions, new Map([...decided].map(([id, it]) => [id, it.answer])));
  }
  const decisions = mapping.questions.flatMap(({ id }) => decided.get(id) ?? []);
  return { mapping, decisions, findings: [...source.findings, ...mapping.findings] };
}

/** From a source to a proven template. Nothing is written. */
export async function generateSource(project: Project, source: Source, options: FlowOptions = {}): Promise<Generation> {
  const { onStage } = options;
  const plan = await planSource(source, options);
  if (plan.findings.some(isError)) return plan;
  onStage?.('generate');
  const template = generateTemplate(plan.mapping);
  onStage?.('validate');
  const evidence = await evidenceOf(project, source);
  const proof = repairUntilValid(template, evidence, () => onStage?.('repair'));
  return { ...plan, proof, findings: [...mergeFindings(plan, proof.validation.findings), ...proof.repairs] };
}

/** What the samples show both to the planner and in a Bundle is said once, at the dictionary's row. */
function mergeFindings({ mapping, findings }: Plan, validated: readonly Finding[]): Finding[] {
  const keys = new Map(
    mapping.resources.flatMap(({ fields }) => fields.map(({ row, field }) => [row, field] as const)),
  );
  const planned = new Map(
    findings.map((finding) => {
      const field = (mapping.findings.includes(finding) && keys.get(finding.row ?? 0)) || finding.field;
      return [finding, `${finding.code} ${field}`];
    }),
  );
  const twins = new Map(validated.map((finding) => [`${finding.code} ${finding.field}`, finding]));
  const said = new Set(planned.values());
  return [
    ...[...planned].map(([finding, fault]) => {
      const twin = twins.get(fault);
      return twin && 'layer' in twin && !isError(twin) ? { ...finding, layer: twin.layer } : finding;
    }),
    ...validated.filter((finding) => isError(finding) || !said.has(`${finding.code} ${finding.field}`)),
  ];
}
