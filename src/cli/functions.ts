import { Command } from 'commander';
import { info } from '../finding.js';
import { catalogueOf, formatExample } from '../functions/catalogue.js';
import { didYouMean } from '../input/names.js';
import { openProject } from '../project/project.js';
import { quote } from '../wording.js';
import { examples, type ProjectOptions, type ReportOptions, withJson, withProject } from './options.js';
import { report } from './outcome.js';

export function buildCommand(): Command {
  const command = new Command('functions')
    .summary('list the functions that extraLogics can call')
    .description("Lists the built-in functions and the project's own, each with its signature and an example.")
    .argument('[query]', 'words to look for in the signatures and descriptions')
    .addHelpText('after', examples('functions', 'functions "blood pressure"'));
  return withProject(withJson(command)).action(listFunctions);
}

async function listFunctions(query: string | undefined, options: ProjectOptions & ReportOptions): Promise<void> {
  const { environment, findings } = await openProject(options.project);
  const functions = catalogueOf(environment.functions, query);
  if (functions.length === 0 && query !== undefined) {
    const fix = didYouMean(query, [...environment.functions.keys()]);
    findings.push(info({ code: 'no-match', message: `No function matches ${quote(query)}.`, fix }));
  }
  const body = functions.flatMap(({ signature, description, example, origin }, position) => [
    ...(position > 0 ? [''] : []),
    origin === 'project' ? `${signature}  (this project's)` : signature,
    `  ${description}`,
    ...(example ? [`  ${formatExample(example)}`] : []),
  ]);
  report({ findings, data: { functions }, body }, options);
}
