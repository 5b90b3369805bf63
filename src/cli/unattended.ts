import { generateSource } from '../agent/flow.js';
import { mergeGeneration, type Settled } from '../agent/regenerate.js';
import { saveGeneration } from '../agent/save.js';
import { error, type Finding, InputError, isError, rejectInput } from '../finding.js';
import { didYouMean } from '../input/names.js';
import type { MergeOptions } from '../merge/hand-edits.js';
import { sourceNamed } from '../project/config.js';
import { CONFIG_FILE, filesOf, fromStoredPath } from '../project/layout.js';
import { openProject, type Project } from '../project/project.js';
import { readSource, type SourceOptions, type SourceRequest } from '../project/source.js';
import { readTemplate } from '../project/templates.js';
import { readValidationInput } from '../project/validation-input.js';
import { changeFindings } from '../report/text.js';
import { validateTemplate } from '../validate/validate.js';
import { count, quote } from '../wording.js';
import { type AnnotationOptions, formatAnnotations, onDictionaryRows } from './annotations.js';
import { describeReplacement } from './changes.js';
import { tally } from './findings.js';
import type { ProjectOptions, ReportOptions } from './options.js';
import { EXIT, passes, printLines, report } from './outcome.js';
import { table } from './summary.js';

export interface UnattendedOptions
  extends SourceOptions,
    ProjectOptions,
    ReportOptions,
    AnnotationOptions,
    Omit<MergeOptions, 'reviewer'> {
  check?: boolean;
  all?: boolean;
}

type GivenFiles = { dictionary?: string; samples?: string };

type SourceState = 'current' | 'stale' | 'invalid' | 'unreadable' | 'written' | 'failed';

interface SourceResult {
  name: string;
  state: SourceState;
  findings: Finding[];
  /** The changes, at the dictionary's rows. */
  notices?: Finding[];
  body?: string[];
  data?: object;
}

/** `generate --check` and `--all`. They ask neither a person nor a model, so they need no terminal and no key. */
export async function generateUnattended(files: GivenFiles, options: UnattendedOptions): Promise<void> {
  const { dictionary, samples } = files;
  const opened = await openProject(options.project, { mayBeNew: dictionary !== undefined });
  const project = { ...opened, isReadOnly: options.check };
  if (dictionary !== undefined && (options.all || samples === undefined)) {
    const message = options.all ? '--all takes its files from fhirloom.json.' : 'Give samples after the dictionary.';
    rejectInput({ code: 'usage', message });
  }
  const results: SourceResult[] = [];
  if (dictionary !== undefined && samples !== undefined) {
    results.push(await runSource(project, { ...options, dictionary, samples }, options));
  } else
    for (const name of registeredNames(project, options)) results.push(await runRegistered(project, name, options));

  if (options.annotations) {
    const notices = results.flatMap((result) => result.notices ?? []);
    printLines(options.json ? process.stderr : process.stdout, formatAnnotations(notices));
  }
  const findings = [...new Set(results.flatMap((result) => result.findings))];
  const body = results.flatMap(({ name, body = [] }) =>
    body.length > 0 ? [name, ...body.map((line) => `  ${line}`)] : [],
  );
  const sources = results.map(({ name, state, findings: own, data }) => ({
    name,
    state,
    ok: passes(own, options),
    ...data,
  }));
  const summary = [
    `${options.check ? 'Checked' : 'Generated'} ${count(results.length, 'source')}: ${tally(findings)}.`,
    ...table(results.map(({ name, state }) => [name, state])),
  ];
  const single = dictionary === undefined ? {} : sources[0];
  report({ findings, data: { ...single, sources }, body, summary }, options);
  if (results.some(({ state }) => state === 'unreadable')) process.exitCode = EXIT.badInput;
}

function registeredNames({ config }: Project, { name, all }: UnattendedOptions): string[] {
  const names = Object.keys(config.sources ?? {});
  if (all && name !== undefined) rejectInput({ code: 'usage', message: 'Give --all or --name, and not both.' });
  if (name === undefined ? names.length > 0 : names.includes(name)) return name === undefined ? names : [name];
  const message = `${CONFIG_FILE} registers no source${name === undefined ? '' : ` ${quote(name)}`}.`;
  const fix = didYouMean(name ?? '', names) ?? 'Give --project, or run generate with a dictionary and samples first.';
  return rejectInput({ code: 'no-sources', message, fix });
}

/** One source that cannot be read does not hide the state of the others. */
async function runRegistered(project: Project, name: string, options: UnattendedOptions): Promise<SourceResult> {
  const registered = sourceNamed(project.config, name);
  const [dictionary, samples] = [registered?.dictionary, registered?.samples].map(
    (stored) => stored && fromStoredPath(project.folder, stored),
  );
  try {
    if (dictionary && samples) return await runSource(project, { ...options, name, dictionary, samples }, options);
    return await validateHandWritten(project, name, samples, options);
  } catch (thrown) {
    if (!(thrown instanceof InputError)) throw thrown;
    return { name, state: 'unreadable', findings: thrown.findings };
  }
}

/** A source without a dictionary cannot be stale, but it can be invalid. */
async function validateHandWritten(
  project: Project,
  name: string,
  samples: string | undefined,
  options: ReportOptions,
): Promise<SourceResult> {
  const stored = await readTemplate(project, name);
  const { input, findings: ofReading } = await readValidationInput(project, stored, samples);
  const found = validateTemplate(stored.template, input).findings;
  const findings = [...ofReading, ...found.map((finding) => ({ file: stored.file, ...finding }))];
  return { name, state: passes(findings, options) ? 'current' : 'invalid', findings };
}

async function runSource(project: Project, request: SourceRequest, options: UnattendedOptions): Promise<SourceResult> {
  const source = await readSource(project, request);
  const { name } = source.request;
  const file = filesOf(project.folder, name).template;
  printLines(process.stderr, [`${options.check ? 'Checking' : 'Generating'} ${name}…`]);
  const { force, prefer } = options;
  const settled = await mergeGeneration(project, source, await generateSource(project, source), { force, prefer });
  const ok = passes(settled.findings, options);
  const stale = options.check ? staleness(settled, file) : [];
  const files = options.check ? undefined : await saveGeneration(project, source, settled, ok);
  const findings = [...settled.findings.map((finding) => ({ ...finding, file: finding.file ?? file })), ...stale];
  const { body, data } = describeReplacement(settled, options);
  const checked = stale.length > 0 ? 'stale' : ok ? 'current' : 'invalid';
  return {
    name,
    state: options.check ? checked : ok ? 'written' : 'failed',
    findings: options.annotations ? onDictionaryRows(findings, source.dictionary) : findings,
    notices: onDictionaryRows(changeFindings(settled.replacement?.changes ?? [], file), source.dictionary),
    body,
    data: { ...data, files },
  };
}

function staleness({ proof, replacement, findings }: Settled, file: string): Finding[] {
  const amount = replacement?.changes.length;
  if (!proof || amount === 0 || (!replacement && findings.some(isError))) return [];
  const message =
    amount === undefined
      ? 'The template is missing.'
      : `The template is stale: generate would make ${count(amount, 'change')}.`;
  return [
    error({ code: 'template-stale', message, fix: 'Run fhirloom generate, and commit what it writes.' }, { file }),
  ];
}
