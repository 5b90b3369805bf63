import { Command, InvalidArgumentError } from 'commander';
import { type CodeMatch, DEFAULT_LIMIT, openCodeSearch } from '../codes/search.js';
import { labelOfSystem } from '../fhir/terminology/systems.js';
import { openProject } from '../project/project.js';
import { quote } from '../wording.js';
import { examples, type ProjectOptions, type ReportOptions, withJson, withPackages, withProject } from './options.js';
import { report } from './outcome.js';
import { table } from './summary.js';

interface CodesOptions extends ProjectOptions, ReportOptions {
  system?: string;
  limit: number;
  ig?: string[];
}

const MOST_MATCHES = 1000;

export function buildCommand(): Command {
  const command = new Command('codes')
    .summary('look up a code')
    .description(
      "Searches the names that come with fhirloom, the project's release files, packages and its terminology server. " +
        'It takes abbreviations, British spelling, a typo, and common clinical words in the languages that it knows.',
    )
    .argument('<query...>', 'some words, or a code')
    .option('--system <system>', 'only this system: a label such as LOINC or SNOMED, or a URL')
    .option('--limit <number>', 'the most matches to show', parseLimit, DEFAULT_LIMIT)
    .addHelpText(
      'after',
      examples('codes postpartum haemorrhage', 'codes "blood pressure" --system LOINC', 'codes 8310-5 --json'),
    );
  return withProject(withJson(withPackages(command))).action(codes);
}

function parseLimit(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_MATCHES) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MOST_MATCHES}.`);
}

async function codes(words: string[], options: CodesOptions): Promise<void> {
  const project = await openProject(options.project);
  const { search, findings } = await openCodeSearch(project, { ig: options.ig });
  const query = words.join(' ');
  const found = await search(query, { system: options.system, limit: options.limit });
  const matches = found.map(({ system, code, display, source }) => ({ system, code, display, source }));
  const nothing = [
    `No code was found for ${quote(query)}.`,
    'fhirloom holds only part of each system. Name release files or a server in fhirloom.json to search more.',
  ];
  const body = found.length > 0 ? table([['System', 'Code', 'Display', 'Source'], ...found.map(cellsOf)], '') : nothing;
  report({ findings: [...project.findings, ...findings], data: { matches }, body }, options);
}

function cellsOf({ system, code, display, source, kind, isRetired }: CodeMatch): string[] {
  const remarks = [kind, isRetired && 'retired'].filter(Boolean).join(', ');
  return [labelOfSystem(system), code, remarks ? `${display} (${remarks})` : display, source];
}
