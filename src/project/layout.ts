import { isAbsolute, join, parse, relative, sep } from 'node:path';
import { rejectInput } from '../finding.js';
import { slug } from '../input/names.js';
import { quote } from '../wording.js';

export const CONFIG_FILE = 'fhirloom.json';
export const DEFAULTS_FILE = 'defaults.md';
export const REPORTS_FOLDER = 'reports';

/** The files that a project keeps for one source. */
export interface SourceFiles {
  template: string;
  /** The template as it was last generated, before any edit. */
  baseline: string;
  decisions: string;
  mapping: string;
  bundle: string;
  report: string;
  /** The mapping for people who do not read JSON. */
  page: string;
  /** The template of a run that failed. */
  rejected: string;
  audit: string;
}

export function filesOf(folder: string, name: string): SourceFiles {
  const inReports = (file: string): string => join(folder, REPORTS_FOLDER, name, file);
  return {
    template: join(folder, 'structure', `${name}.json`),
    baseline: join(folder, 'baselines', `${name}.json`),
    decisions: join(folder, 'decisions', `${name}.json`),
    mapping: inReports('enriched_mapping.json'),
    bundle: inReports('bundle.json'),
    report: inReports('validation_report.json'),
    page: inReports('review.html'),
    rejected: inReports('rejected_template.json'),
    audit: inReports('audit.html'),
  };
}

/** A name is also a file's name, on any system. */
const SOURCE_NAME = /^[\p{L}\p{N}_](?:[\p{L}\p{M}\p{N}_ .()+-]{0,98}[\p{L}\p{M}\p{N}_)])?$/u;

export const isSourceName = (name: string): boolean => SOURCE_NAME.test(name);

/** The given name, or else the one that the dictionary's file has. */
export function sourceName(given: string | undefined, dictionaryFile: string): string {
  const stem = parse(dictionaryFile).name.normalize('NFC');
  const name = given ?? (isSourceName(stem) ? stem : slug(stem));
  if (isSourceName(name)) return name;
  const fix = 'Give --name with letters, digits, hyphens and underscores.';
  return rejectInput({ code: 'invalid-name', message: `${quote(given ?? stem)} cannot be the name of a source.`, fix });
}

/** A path as fhirloom.json holds it, so that the project works wherever it is cloned. */
export function toStoredPath(folder: string, file: string): string {
  return relative(folder, file).split(sep).join('/');
}

export function fromStoredPath(folder: string, stored: string): string {
  return isAbsolute(stored) ? stored : join(folder, stored);
}

const isPackageName = (text: string): boolean => /^[\w.-]+#[\w.-]+$/.test(text);

/** A package in the cache is stored by its name, and any other by its path. */
export function toStoredPackage(folder: string, given: string): string {
  return isPackageName(given) ? given : toStoredPath(folder, given);
}

export function fromStoredPackage(folder: string, stored: string): string {
  return isPackageName(stored) ? stored : fromStoredPath(folder, stored);
}
