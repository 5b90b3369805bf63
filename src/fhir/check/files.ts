import { alone } from '../../collections.js';
import { error, type Finding, isError, warning } from '../../finding.js';
import { openText } from '../../input/text.js';
import type { Registry } from '../profiles/registry.js';
import type { Coding } from '../structure.js';
import { type CodeStatus, countByStatus, type Terminology } from '../terminology/terminology.js';
import type { Checker, ResourceCheck } from './checker.js';
import { mayBeSuperseded } from './missing.js';
import { type ResourceText, readResource, resourcesIn } from './read.js';

/** What a resource's own text shows. Its codes are judged apart, since a server may have to be asked. */
export type TextCheck = { fault: Finding } | Omit<ResourceCheck, 'references'>;

export function checkText(text: ResourceText, checker: Checker, profiles: readonly string[]): TextCheck {
  const read = readResource(text);
  if (read.fault) return { fault: read.fault };
  const { findings, unchecked, codings } = checker.check(read.json, profiles);
  return { findings, unchecked, codings };
}

type FileItem = ResourceText | { ofFile: Finding[] };

/** Gives each item in order, with its check if another thread has made it. */
export type CheckAhead = (items: AsyncIterable<FileItem>) => AsyncIterable<[FileItem, TextCheck?]>;

async function* itemsIn(files: readonly string[]): AsyncGenerator<FileItem> {
  for (const file of files) {
    const text = await openText(file);
    yield { ofFile: text.findings };
    yield* resourcesIn(text);
  }
}

export interface FileRules {
  checker: Checker;
  registry: Registry;
  terminology: Terminology;
  profiles?: readonly string[];
  ahead?: CheckAhead;
}

export interface FilesCheck {
  /** What could not be checked is among them once, at the first place where it mattered. */
  findings: Finding[];
  resources: number;
  invalid: number;
  codes: Record<CodeStatus, number>;
}

/** Checks every resource of some JSON and NDJSON files, one at a time, and judges its codes. */
export async function checkFiles(
  files: readonly string[],
  { checker, registry, terminology, profiles = [], ahead = alone }: FileRules,
): Promise<FilesCheck> {
  const findings: Finding[] = [];
  const said = new Set<string>();
  const isNews = ({ message }: Finding): boolean => !said.has(message) && Boolean(said.add(message));
  const codes = new Map<string, Coding>();
  const supplemented = new Map(registry.loaded('CodeSystem').map(({ url, supplements }) => [url, supplements]));
  let [resources, invalid] = [0, 0];

  async function withCodes({
    findings: found,
    unchecked,
    codings,
  }: Omit<ResourceCheck, 'references'>): Promise<Finding[]> {
    const ofServer = await terminology.prefetch(codings);
    const ofCodes = codings.flatMap(({ path, ...coding }) => {
      codes.set(`${coding.system} ${coding.code}`, coding);
      const base = supplemented.get(coding.system);
      if (base) {
        const message = `${coding.system} only supplements a code system, and has no codes of its own.`;
        return error({ code: 'wrong-system', message, fix: `Write ${base}.` }, { path });
      }
      const { problem = terminology.foreignDisplay(coding), severity = 'warning' } = terminology.judge(coding);
      if (!problem) return [];
      if (severity === 'warning') return warning(problem, { path });
      if (!mayBeSuperseded('CodeSystem', coding.system, registry)) return error(problem, { path });
      return warning(
        { ...problem, fix: "It may be a later addition. Give HL7's terminology package with --ig." },
        { path },
      );
    });
    return [...found, ...ofCodes, ...[...unchecked, ...ofServer].filter(isNews)];
  }

  for await (const [item, early] of ahead(itemsIn(files))) {
    if ('ofFile' in item) {
      findings.push(...item.ofFile);
      continue;
    }
    const own = early ?? checkText(item, checker, profiles);
    const found = 'fault' in own ? [own.fault] : (await withCodes(own)).map((one) => ({ ...one, ...item.place }));
    resources++;
    if (found.some(isError)) invalid++;
    for (const finding of found) findings.push(finding);
  }
  return { findings, resources, invalid, codes: countByStatus(terminology, codes.values()) };
}
