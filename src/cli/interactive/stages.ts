import type { Stage } from '../../agent/flow.js';
import type { Line } from './screen.js';

export const STAGE_NAMES: Record<Stage, string> = {
  plan: 'Planning',
  decide: 'Deciding',
  generate: 'Generating',
  validate: 'Validating',
  repair: 'Repairing',
};

/** The others come up only when there is something to decide or to repair. */
const CERTAIN: Stage[] = ['plan', 'generate', 'validate'];

/** The stages that are done, the one that runs, and those to come. */
export function drawStages(title: string, reached: readonly Stage[], remark = ''): Line[] {
  const stages = (Object.keys(STAGE_NAMES) as Stage[]).filter((it) => reached.includes(it) || CERTAIN.includes(it));
  const lines = stages.map((stage): Line => {
    const name = STAGE_NAMES[stage];
    if (stage === reached.at(-1)) return { text: `❯ ${name}… ${remark}`, tone: 'selected' };
    return reached.includes(stage) ? { text: `✓ ${name}`, tone: 'good' } : { text: `  ${name}`, tone: 'quiet' };
  });
  return [{ text: title, tone: 'title' }, ...lines];
}
