import type { Command } from 'commander';
import { EXAMPLE_ZONE } from '../input/dates.js';
import { LANGUAGES } from '../locales/words.js';
import { DEFAULT_TARGET, TARGET_NAMES } from '../targets/targets.js';

export interface ProjectOptions {
  project: string;
}

export interface ReportOptions {
  json?: boolean;
  strict?: boolean;
  verbose?: boolean;
}

/** The parser of an option that may be given several times. */
export const repeated = (given: string, earlier: string[] = []): string[] => [...earlier, given];

export function withProject(command: Command): Command {
  return command.option('--project <dir>', 'the folder with fhirloom.json', '.');
}

export function withJson(command: Command): Command {
  return command.option('--json', 'print one JSON object: ok, findings, and the results');
}

export function withFindings(command: Command): Command {
  return command
    .option('--strict', 'fail on warnings too')
    .option('--verbose', 'show every finding, not only the first few of a kind');
}

export function withPackages(command: Command): Command {
  return command.option(
    '--ig <package>',
    'definitions to load: a .tgz, a folder, a file, or name#version in ~/.fhir/packages; may be repeated',
    repeated,
  );
}

/** The arguments and options from which a source is planned. */
export function withSource(command: Command, { mayLackFiles = false } = {}): Command {
  const argument = (name: string): string => (mayLackFiles ? `[${name}]` : `<${name}>`);
  return withPackages(command)
    .argument(argument('dictionary'), 'the data dictionary, as CSV or .xlsx')
    .argument(argument('samples'), 'one or more sample records, as JSON, NDJSON, CSV or .xlsx')
    .option('--name <name>', "the source's name (default: the dictionary's file name)")
    .option(
      '--reference <template|folder>',
      'a template whose patient matching, systems and mappers to follow; of several, the nearest',
      repeated,
    )
    .option('--accept-suggestions', 'use the rows with review=suggested too')
    .option('--target <target>', `the receiving server: ${TARGET_NAMES.join(', ')} (default: ${DEFAULT_TARGET})`)
    .option('--timezone <zone>', `the zone of times that name none, such as ${EXAMPLE_ZONE}`)
    .option(
      '--locale <tag>',
      `the form's language beside English: ${LANGUAGES.join(', ')} (default: told by its words)`,
    )
    .option('--defaults <file>', "decisions that go before the project's and the shipped defaults.md")
    .option('--field-map <file>', "a table that links the records' headers to the dictionary's fields")
    .option('--yes', "ask no person: take saved answers, then Claude's, then the defaults")
    .option('--no-llm', 'never ask a model');
}

export const TEMPLATE_ARGUMENT = ['<template>', 'a template file, or the name of a source in the project'] as const;

export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  fhirloom ${command}`).join('\n')}`;
}
