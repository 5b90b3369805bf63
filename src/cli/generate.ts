import { Command, Option } from 'commander';
import { claudeFor } from '../agent/consult.js';
import { generateSource, type Stage } from '../agent/flow.js';
import { EXAMPLE_ZONE } from '../input/dates.js';
import { openProject } from '../project/project.js';
import { readSource } from '../project/source.js';
import { showPrompts, withPrompts } from './claude.js';
import { conclude, type GenerateOptions } from './generation.js';
import { STAGE_NAMES } from './interactive/stages.js';
import { examples, withFindings, withJson, withProject, withSource } from './options.js';
import { printLines, report } from './outcome.js';
import { generateUnattended, isUnattended, settleReplacement, withReplacement } from './replace.js';
import { tuneForShortRun } from './short-run.js';

export function buildCommand(): Command {
  const command = withReplacement(withPrompts(withSource(new Command('generate'), { mayLackFiles: true })))
    .option('--rekey', 'give the ids of a fresh generation, and say which resources a server will then hold twice')
    .addOption(
      new Option('--watch', 'generate again whenever an input is saved, and refresh the open review page').conflicts([
        'check',
        'all',
        'showPrompts',
      ]),
    )
    .summary('write a template from a dictionary and samples, and prove it')
    .description(
      'Plans the mapping, writes the template, and runs it on the samples and on records derived from them. ' +
        'Only a template that passes is put in structure/. Options are remembered for the source in fhirloom.json. ' +
        'In a terminal it asks you what is ambiguous. With ANTHROPIC_API_KEY set, Claude is asked what you leave open.',
    )
    .addHelpText(
      'after',
      examples(
        'generate anc.csv anc-samples.json',
        `generate pnc.csv export.csv --reference anc --timezone ${EXAMPLE_ZONE}`,
      ),
    );
  return withProject(withJson(withFindings(command))).action(generate);
}

async function generate(
  dictionary: string | undefined,
  samples: string | undefined,
  options: GenerateOptions,
  command: Command,
): Promise<void> {
  tuneForShortRun();
  if (isUnattended(options) && !options.showPrompts) return generateUnattended({ dictionary, samples }, options);
  if (hasPerson(options)) {
    const { generateInTerminal } = await import('./interactive/session.js');
    return generateInTerminal({ dictionary, samples }, options);
  }
  if (dictionary === undefined || samples === undefined) command.error('error: give a dictionary and samples');
  if (options.watch) return (await import('./watch.js')).generateOnSave({ ...options, dictionary, samples });
  const project = await openProject(options.project, { mayBeNew: true });
  const source = await readSource(project, { ...options, dictionary, samples });
  if (options.showPrompts)
    return showPrompts(project, options, (claude) => generateSource(project, source, { claude }));
  const claude = claudeFor(project, options);
  const onStage = (stage: Stage): void => printLines(process.stderr, [`${STAGE_NAMES[stage]}…`]);
  const generated = await generateSource(project, source, { claude, onStage });
  const generation = await settleReplacement(project, source, generated, { ...options, mayAsk: false });
  report(await conclude(project, source, generation, options, claude?.usage), options);
}

/** CI is told by the variables that ink goes by, since ink draws nothing there. */
function hasPerson({ yes, json, showPrompts, watch }: GenerateOptions): boolean {
  const { stdin, stdout, env } = process;
  const isCi = [env.CI, env.CONTINUOUS_INTEGRATION].some((set) => set !== undefined && set !== '0' && set !== 'false');
  return !(yes || json || showPrompts || watch || isCi) && stdin.isTTY && stdout.isTTY && env.TERM !== 'dumb';
}
