import { error, type Finding, isError, type Problem, warning } from '../../finding.js';
import type { Registry } from '../profiles/registry.js';
import type { Coding } from '../structure.js';
import type { Item } from './item.js';

export interface LocatedReference {
  path: string;
  reference: string;
  /** The resource types that it may point to; absent for any. */
  targets?: string[];
}

export interface Policy {
  registry: Registry;
  /** Whether an extension or a referenced profile that nothing defines is an error, or only unchecked. */
  requiresDefinitions: boolean;
  /** Whether the caller tests the types of references against R4 by itself. */
  checksOwnReferences: boolean;
}

/** What the walk of one document has learnt, whichever profile is being tried. */
class Document {
  readonly references: LocatedReference[] = [];
  readonly codings: (Coding & { path: string })[] = [];
  /** By message. */
  readonly unchecked = new Map<string, Finding>();
  /** Every resource, each after those within it. */
  readonly resources: Item[] = [];
  readonly referenceItems: Item[] = [];
  readonly extensions: Item[] = [];
  /** The items that have an `id`, and the narratives, with the names by which a link may point to them. */
  readonly anchors: { item: Item; name: string }[] = [];
  readonly links: { item: Item; name: string }[] = [];
  /** For each Bundle or Parameters, its resources by full URL. */
  readonly indexes = new Map<unknown, Map<string, Item[]>>();
  /** For each value, the errors that each profile tried on it gave. */
  readonly attempts = new Map<unknown, Map<object, readonly Finding[]>>();
}

/** One check of one document. */
export class Run {
  readonly findings: Finding[] = [];
  #said: Set<string> | undefined;

  constructor(
    readonly policy: Policy,
    readonly document = new Document(),
  ) {}

  get registry(): Registry {
    return this.policy.registry;
  }

  fail(path: string, code: string, message: string, fix?: string): void {
    this.report(error({ code, message, fix }, { path }));
  }

  warn(path: string, problem: Problem): void {
    this.report(warning(problem, { path }));
  }

  /** Several profiles often share a rule. It is reported once, with the first that states it. */
  report(finding: Finding, profile?: string, rule = finding.message): void {
    const key = `${finding.path} ${rule}`;
    this.#said ??= new Set();
    if (this.#said.has(key)) return;
    this.#said.add(key);
    this.findings.push(profile ? { ...finding, message: `${finding.message} Profile: ${profile}` } : finding);
  }

  /** Notes what could not be checked. The message names the cause and not the place, so that it is said once. */
  skip(item: Item, problem: Problem): void {
    const { unchecked } = this.document;
    if (!unchecked.has(problem.message)) unchecked.set(problem.message, warning(problem, { path: item.path }));
  }

  /** The errors that a check would give. While it is under way it counts as passed, which ends a cycle of references. */
  attempt(item: Item, rules: object, check: (attempt: Run) => void): readonly Finding[] {
    const key = typeof item.value === 'object' ? item.value : item;
    const tried = this.document.attempts.get(key) ?? new Map<object, readonly Finding[]>();
    const known = tried.get(rules);
    if (known) return known;
    this.document.attempts.set(key, tried.set(rules, []));
    const attempt = new Run(this.policy, this.document);
    check(attempt);
    const errors = attempt.findings.filter(isError);
    tried.set(rules, errors);
    return errors;
  }
}
