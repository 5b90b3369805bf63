import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ConvertOptions } from '../dist/convert/converter.js';
import { openProject } from '../dist/project/project.js';
import { readTemplate } from '../dist/project/templates.js';
import { bindTemplate } from '../dist/template/bind.js';
import type { Program } from '../dist/template/program.js';
import { runNode, type Usage } from './process.js';

export const inRepository = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const COMMAND = inRepository('dist/cli/main.js');
export const DICTIONARY = inRepository('dictionaries/postnatal.csv');
export const SAMPLES = inRepository('dictionaries/postnatal.samples.json');

/** The postnatal form, generated for the target r4 in a folder that the benchmark may fill. */
export interface Example {
  folder: string;
  templateFile: string;
  /** The Bundle of the first sample. */
  bundleFile: string;
  program: Program;
  options: ConvertOptions;
}

/** The built `generate`, as the demo calls it. */
export function generateArguments(
  project: string,
  target: string,
  dictionary = DICTIONARY,
  samples = SAMPLES,
): string[] {
  const reference = inRepository('reference-templates/antenatal.json');
  const flags = ['--reference', reference, '--target', target, '--project', project, '--yes', '--no-llm'];
  return [COMMAND, 'generate', dictionary, samples, '--name', 'postnatal', ...flags];
}

export const generate = (project: string, target = 'r4', ...files: string[]): Usage =>
  runNode(generateArguments(project, target, ...files));

/** `generate` must have run in the folder. */
export async function openExample(folder: string): Promise<Example> {
  const templateFile = join(folder, 'structure/postnatal.json');
  const project = await openProject(folder);
  const { template } = await readTemplate(project, templateFile);
  const options = project.environment;
  const bundleFile = join(folder, 'reports/postnatal/bundle.json');
  return { folder, templateFile, bundleFile, program: bindTemplate(template, options.functions), options };
}

export const readJson = <T>(file: string): T => JSON.parse(readFileSync(file, 'utf8'));
