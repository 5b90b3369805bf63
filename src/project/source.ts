import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { unusableAnswers } from '../decide/decide.js';
import { type Decision, parseDecisions } from '../decide/decisions.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { type Finding, rejectInput, warning } from '../finding.js';
import { EXAMPLE_ZONE } from '../input/dates.js';
import type { Sample } from '../input/records.js';
import { readText } from '../input/text.js';
import { isTimeZone } from '../input/zones.js';
import { LANGUAGES } from '../locales/words.js';
import { type Defaults, parseDefaults, requireAllDefaults } from '../plan/defaults.js';
import type { Conventions } from '../plan/planning.js';
import type { Standards } from '../targets/standards.js';
import { localeSchema } from '../template/schema.js';
import type { ValidationMemory } from '../validate/memory.js';
import { judgeDictionary } from '../validate/terminology.js';
import { quote } from '../wording.js';
import { sourceNamed } from './config.js';
import { readJsonIfThere } from './files.js';
import { readInputs } from './inputs.js';
import { DEFAULTS_FILE, filesOf, fromStoredPackage, fromStoredPath, sourceName } from './layout.js';
import { checkLinks } from './links.js';
import type { Project } from './project.js';
import { chooseReference } from './reference.js';
import { SourceMemory } from './source-memory.js';

export interface SourceOptions {
  name?: string;
  /** Templates, or folders of them. The conventions of the one that is nearest to the dictionary are followed. */
  reference?: string | readonly string[];
  /** Uses the rows with `review` = `suggested` too. */
  acceptSuggestions?: boolean;
  target?: string;
  timezone?: string;
  /** The tag of the form's language. */
  locale?: string;
  /** The path of a defaults file, which goes before the project's. */
  defaults?: string;
  /** The path of a table that links the records' headers to the dictionary's fields. */
  fieldMap?: string;
  /** Packages of definitions: paths, or name#version. */
  ig?: string[];
  /** Lets resources get other ids than the source's template gave them. */
  rekey?: boolean;
}

export interface SourceRequest extends SourceOptions {
  dictionary: string;
  samples: string;
}

/** Everything from which one template is made. */
export interface Source {
  /** With what the registry adds to it. */
  request: Omit<SourceRequest, 'reference'> & { name: string; reference?: string };
  dictionary: Dictionary;
  samples: Sample[];
  conventions: Conventions;
  saved: Decision[];
  /** Those of reading the files, apart from the dictionary's. */
  findings: Finding[];
  /** What validations under the same standards have found. */
  memory?: ValidationMemory;
}

const SHIPPED_DEFAULTS = fileURLToPath(new URL(`../../${DEFAULTS_FILE}`, import.meta.url));

export async function readSource(
  project: Project,
  given: SourceRequest,
  earlier = new SourceMemory(),
): Promise<Source> {
  const registered = withRegistered(project, given);
  const { dictionary, samples, findings } = await readInputs(project, registered);
  const { reference, findings: ofReference } = await chooseReference(project, registered, dictionary.fields);
  const request = { ...registered, reference: reference?.file };
  const { standards, findings: ofPackages, memory } = await earlier.openStandards(project, request);
  const conventions = { ...(await readConventions(project, request, standards)), reference: reference?.program };
  const ofCodes = await judgeDictionary(dictionary, standards.terminology);
  const file = filesOf(project.folder, request.name).decisions;
  const saved = await readDecisions(file);
  const all = [
    ...project.findings,
    ...findings,
    ...ofReference,
    ...ofPackages,
    ...ofCodes,
    ...unusableAnswers(saved, { file }),
  ];
  all.push(...(await checkLinks(project, request.name, dictionary)));
  if (request.defaults !== undefined && Object.keys(await readDefaults(request.defaults)).length === 0) {
    const problem = { code: 'invalid-default', message: 'The file makes no decision.' };
    all.push(warning({ ...problem, fix: 'Write lines such as "visit-end: omit".' }, { file: request.defaults }));
  }
  return { request, dictionary, samples, conventions, saved, findings: all, memory };
}

export async function readDecisions(file: string): Promise<Decision[]> {
  const json = await readJsonIfThere(file);
  return json === undefined ? [] : parseDecisions(json, { file });
}

/** An option holds until it is given anew: a forgotten --timezone would otherwise shift every time. */
function withRegistered({ folder, config }: Project, request: SourceRequest): SourceRequest & { name: string } {
  const name = sourceName(request.name, request.dictionary);
  const { reference, defaults, fieldMap, ig, target, timezone, locale } = sourceNamed(config, name) ?? {};
  return {
    ...request,
    name,
    reference: request.reference ?? (reference && fromStoredPath(folder, reference)),
    defaults: request.defaults ?? (defaults && fromStoredPath(folder, defaults)),
    fieldMap: request.fieldMap ?? (fieldMap && fromStoredPath(folder, fieldMap)),
    ig: request.ig ?? ig?.map((stored) => fromStoredPackage(folder, stored)),
    target: request.target ?? target,
    timezone: request.timezone ?? timezone,
    locale: request.locale ?? locale,
  };
}

async function readConventions(
  project: Project,
  request: Source['request'],
  standards: Standards,
): Promise<Conventions> {
  const { name, timezone = project.config.timezone, defaults } = request;
  if (timezone !== undefined && !isTimeZone(timezone)) {
    const fix = `Use a name such as ${EXAMPLE_ZONE} or UTC.`;
    rejectInput({ code: 'unknown-timezone', message: `There is no time zone ${quote(timezone)}.`, fix });
  }
  const { locale } = request;
  if (locale !== undefined && !localeSchema.safeParse(locale).success) {
    const fix = `Use a tag such as ${LANGUAGES.join(', ')}.`;
    rejectInput({ code: 'unknown-language', message: `${quote(locale)} is not the tag of a language.`, fix });
  }
  const own = join(project.folder, DEFAULTS_FILE);
  return {
    name,
    standards,
    timezone,
    locale,
    notation: project.environment.notation,
    shippedDefaults: requireAllDefaults(await readDefaults(SHIPPED_DEFAULTS), SHIPPED_DEFAULTS),
    projectDefaults: {
      ...(existsSync(own) && !isShipped(own) && (await readDefaults(own))),
      ...(defaults !== undefined && (await readDefaults(defaults))),
    },
  };
}

const isShipped = (file: string): boolean => resolve(file) === SHIPPED_DEFAULTS;

async function readDefaults(file: string): Promise<Partial<Defaults>> {
  return parseDefaults(await readText(file), file);
}
