import type { Claude } from '../decide/claude/claude.js';
import { type Decider, decide, savedAnswers } from '../decide/decide.js';
import type { Decision } from '../decide/decisions.js';
import { type Finding, isError } from '../finding.js';
import { generateTemplate } from '../generate/generate.js';
import type { Mapping } from '../plan/mapping.js';
import { planMapping } from '../plan/plan.js';
import type { Project } from '../project/project.js';
import type { Source } from '../project/source.js';
import { validationInputOf } from '../project/validation-input.js';
import { type Repair, repairWithAdvice } from '../repair/repair.js';
import { bindTemplate } from '../template/bind.js';
import type { Program } from '../template/program.js';
import { consult } from './consult.js';
import { withStableIds } from './ids.js';

export type Stage = 'plan' | 'decide' | 'generate' | 'validate' | 'repair';

export interface FlowOptions {
  /** Asked after the saved answers. */
  person?: Decider;
  /** Asked after the person, and about errors that no rule repairs. */
  claude?: Claude;
  /** Awaited before each stage. It may throw to end the run. */
  onStage?: (stage: Stage) => unknown;
  /** Awaited after each round of Questions, with all decisions so far. It may throw to end the run. */
  onDecided?: (decisions: Decision[]) => unknown;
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

/** The mapping, with every Question answered. Nothing is written. */
export async function planSource(source: Source, options: FlowOptions = {}): Promise<Plan> {
  return withFindingsOf(options.claude, await planUntilDecided(source, options));
}

/** From a source to a proven template. Nothing is written. */
export async function generateSource(project: Project, source: Source, options: FlowOptions = {}): Promise<Generation> {
  const { claude, onStage } = options;
  const plan = await planUntilDecided(source, options);
  if (plan.findings.some(isError)) return withFindingsOf(claude, plan);
  await onStage?.('generate');
  const {
    template,
    findings: ofIds,
    keepsKey,
  } = await withStableIds(project, source, plan.mapping, generateTemplate(plan.mapping));
  await onStage?.('validate');
  const input = await validationInputOf(project, source);
  const advisers = { saved: source.saved, adviser: claude && consult(claude, source, plan.mapping).adviser };
  const { proof, decisions } = await repairWithAdvice(template, input, advisers, () => onStage?.('repair'));
  return withFindingsOf(claude, {
    ...plan,
    proof,
    decisions: [...plan.decisions, ...decisions],
    findings: [
      ...mergeFindings(plan, proof.validation.findings).filter(({ code }) => !(keepsKey && code === 'key-inferred')),
      ...proof.repairs,
      ...ofIds,
    ],
  });
}

/** One answer may raise another Question, or make one moot, so the planner runs again after each round. */
async function planUntilDecided(source: Source, { person, claude, onStage, onDecided }: FlowOptions): Promise<Plan> {
  const { dictionary, samples, conventions, saved } = source;
  const decided = new Map<string, Decision>();
  await onStage?.('plan');
  let mapping = planMapping(dictionary, samples, conventions);
  const deciders = [savedAnswers(saved), person ?? [], claude ? consult(claude, source, mapping).decider : []].flat();
  for (let open = mapping.questions; open.length > 0; open = mapping.questions.filter(({ id }) => !decided.has(id))) {
    if (decided.size === 0) await onStage?.('decide');
    const decisions = await decide(open, deciders);
    for (const decision of decisions) decided.set(decision.id, decision);
    await onDecided?.([...decided.values()]);
    if (decisions.every((decision) => decision.by === 'default')) break;
    mapping = planMapping(dictionary, samples, conventions, decided);
  }
  const decisions = mapping.questions.flatMap(({ id }) => decided.get(id) ?? []);
  return { mapping, decisions, findings: [...source.findings, ...mapping.findings] };
}

function withFindingsOf<T extends Plan>(claude: Claude | undefined, plan: T): T {
  return claude ? { ...plan, findings: [...plan.findings, ...claude.findings] } : plan;
}

export const faultOf = ({ code, field, withheld }: Finding): string => `${code} ${field} ${withheld}`;

/** What the samples show both to the planner and in a Bundle is said once, at the dictionary's row. */
function mergeFindings({ mapping, findings }: Plan, validated: readonly Finding[]): Finding[] {
  const keys = new Map<string, string>(
    mapping.resources.flatMap(({ fields }) =>
      fields.map(({ sheet, row, field }) => [`${sheet} ${row}`, field] as const),
    ),
  );
  const planned = new Map(
    findings.map((finding) => {
      const field =
        (mapping.findings.includes(finding) && keys.get(`${finding.sheet} ${finding.row}`)) || finding.field;
      return [finding, faultOf({ ...finding, field })];
    }),
  );
  const twins = new Map(validated.map((finding) => [faultOf(finding), finding]));
  const said = new Set(planned.values());
  return [
    ...[...planned].map(([finding, fault]) => {
      const twin = twins.get(fault);
      return twin && 'layer' in twin && !isError(twin) ? { ...finding, layer: twin.layer } : finding;
    }),
    ...validated.filter((finding) => isError(finding) || !said.has(faultOf(finding))),
  ];
}

/** The template that a plan would give, bound. Nothing when the plan has errors. */
export function programOf({ environment }: Project, { mapping, findings }: Plan): Program | undefined {
  return findings.some(isError) ? undefined : bindTemplate(generateTemplate(mapping), environment.functions);
}
