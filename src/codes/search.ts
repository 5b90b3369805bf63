import { groupBy, unique } from '../collections.js';
import { SELECTIONS } from '../fhir/terminology/built-in.js';
import { nameKey } from '../fhir/terminology/code-table.js';
import { semanticTag } from '../fhir/terminology/semantic-tags.js';
import { canonicalSystem, SNOMED_CT, systemLabels } from '../fhir/terminology/systems.js';
import { codeKey } from '../fhir/terminology/terminology.js';
import { TOPICS } from '../fhir/terminology/topics.js';
import { type Finding, InputError, rejectInput } from '../finding.js';
import { didYouMean } from '../input/names.js';
import { fromStoredPackage } from '../project/layout.js';
import type { Project } from '../project/project.js';
import { openReleases } from '../project/terminology.js';
import { quote } from '../wording.js';
import { conceptsCoded, conceptsLabelled, conceptsWorded, type HeldConcept, isRetiredIn } from './candidates.js';
import { type Catalog, packageCatalogs, releaseCatalog, shippedCatalog } from './catalogs.js';
import { QueryReader } from './query.js';
import { type NameFit, Ranker } from './rank.js';
import { RemoteSearch } from './remote.js';

export interface CodeMatch {
  system: string;
  code: string;
  display: string;
  /** Where it was found: a table that is shipped, a release file, a package or a server. */
  source: string;
  /** SNOMED CT's hierarchy, such as `finding` or `procedure`, where the source gives it. */
  kind?: string;
  /** The query is this code, or says what one of its names says, no more and no less. */
  isExact?: true;
  isRetired?: true;
}

export interface CodeQuery {
  /** A label or a URL. */
  system?: string;
  limit?: number;
  /** The query must not leave this machine, so no server is asked. */
  isPrivate?: boolean;
  /** Only matches that are exact. */
  mustBeExact?: boolean;
}

export interface CodeSearch {
  /** By words or by a code, the best first. Nonsense finds nothing. */
  search(query: string, options?: CodeQuery): Promise<CodeMatch[]>;
  /** What has gone wrong with packages and the server so far. */
  readonly findings?: readonly Finding[];
}

export const DEFAULT_LIMIT = 10;

/** How many concepts of each catalog are ranked, beyond those that are asked for. */
const SPARE_CANDIDATES = 70;
/** A server also matches on synonyms that it does not show. */
const LEAST_SERVER_SCORE = 0.3;
/** HL7's lists hold many everyday words, each for one element. Those of its version 2 seldom serve in FHIR. */
const HL7_WEIGHTS = { others: 0.8, version2: 0.7 };
/** Of two that fit alike, the usual code of a common measurement comes first, and LOINC's before SNOMED CT's. */
const USUAL_CODES = TOPICS.flatMap(({ codings }) => codings).map(codeKey);

const CODE_FIT: NameFit = { score: 2, isExact: true };

interface SearchSources {
  catalogs: readonly Catalog[];
  reader: QueryReader;
  remote?: RemoteSearch;
}

type Ranked = HeldConcept & NameFit;

/** The packages with which the project's sources were generated. One that is not on this machine stops no search. */
async function registeredCatalogs(
  { folder, config }: Project,
  given: readonly string[],
  findings: Finding[],
): Promise<Catalog[]> {
  const stored = Object.values(config.sources ?? {}).flatMap(({ ig = [] }) => ig);
  const specs = unique(stored.map((spec) => fromStoredPackage(folder, spec))).filter((spec) => !given.includes(spec));
  return packageCatalogs(specs, findings).catch((thrown: unknown) => {
    if (!(thrown instanceof InputError)) throw thrown;
    findings.push(...thrown.findings.map((finding): Finding => ({ ...finding, severity: 'warning' })));
    return [];
  });
}

/** `ig` are packages of definitions, beside the project's: paths, or name#version. */
export async function openCodeSearch(
  project: Project,
  { ig = [] }: { ig?: readonly string[] } = {},
): Promise<Required<CodeSearch>> {
  const findings: Finding[] = [];
  const catalogs: Catalog[] = [];
  for (const table of await openReleases(project)) catalogs.push(await releaseCatalog(table));
  catalogs.push(
    ...(await packageCatalogs(ig, findings)),
    ...(await registeredCatalogs(project, ig, findings)),
    shippedCatalog(),
  );
  const { terminology: settings = {} } = project.config;
  const remote = settings.server === undefined ? undefined : new RemoteSearch(settings.server, settings, findings);
  const sources = { catalogs, remote, reader: new QueryReader(catalogs.map(({ index }) => index)) };
  return { search: (query, options = {}) => search(sources, query.trim(), options), findings };
}

async function search(
  { catalogs, remote, reader }: SearchSources,
  query: string,
  { system: label, limit = DEFAULT_LIMIT, isPrivate, mustBeExact = false }: CodeQuery,
): Promise<CodeMatch[]> {
  const system = label ? systemNamed(label) : undefined;
  const coded = catalogs.flatMap((catalog) =>
    conceptsCoded(catalog, query, system ? [system] : codedSystems(catalog, query)),
  );
  // The digits of a code are no words, and would find doses and stages.
  const paraphrases = /\p{L}/u.test(query) ? reader.paraphrases(query, { mayGuess: !mustBeExact }) : [];
  const ranker = new Ranker(shippedCatalog().index);
  const ranked = (held: HeldConcept, weight = 1, least = 0): Ranked => {
    // One file of a release has the names, and another says what is retired.
    const concept = { ...held.concept, isRetired: held.concept.isRetired || isRetiredIn(catalogs, held) };
    const { score, isExact } = ranker.fit(paraphrases, held.system, concept);
    return { ...held, concept, isExact, score: Math.max(least, score * weight) };
  };
  const limits = { ranker, system, most: limit + SPARE_CANDIDATES, leastShare: mustBeExact ? 1 : 0 };
  const worded = catalogs.flatMap((catalog) =>
    conceptsWorded(catalog, paraphrases, limits).map((held) => ranked(held, weightOf(catalog, held.system))),
  );
  const labelled = conceptsLabelled(paraphrases, system).map((held) => ranked(held));
  const [first] = paraphrases;
  const mayAsk = !isPrivate && coded.length === 0 && /[\p{L}\d]/u.test(query);
  const words = first && first.trust < 1 ? first.text : query;
  const served = (mayAsk && (await remote?.search(query, words, system, limit))) || [];
  return bestOf([
    ...[...coded, ...served.filter(({ concept }) => concept.code === query)].map((held) => ({ ...held, ...CODE_FIT })),
    ...worded,
    ...labelled,
    ...served.map((held) => ranked(held, 1, LEAST_SERVER_SCORE)),
  ])
    .filter(({ isExact }) => isExact || !mustBeExact)
    .slice(0, limit);
}

function weightOf({ isOwn }: Catalog, system: string): number {
  if (isOwn || SELECTIONS.has(system)) return 1;
  return system.includes('/v2-') ? HL7_WEIGHTS.version2 : HL7_WEIGHTS.others;
}

/** Hundreds of HL7's lists have a code such as "1" or "active", so those are looked up only by their system. */
function codedSystems({ index, isOwn }: Catalog, query: string): readonly string[] {
  if (isOwn) return index.systems;
  return /\d/.test(query) ? [...SELECTIONS.keys()] : [];
}

function systemNamed(label: string): string {
  const message = `${quote(label)} is not a code system's label or URL.`;
  const fix = didYouMean(label, systemLabels()) ?? 'Give LOINC, SNOMED CT, ICD-10, CVX or a URL.';
  return canonicalSystem(label) ?? rejectInput({ code: 'unknown-code-system', message, fix }, {});
}

/** Each code once, at its best score, as the first source that names it has it. */
function bestOf(ranked: readonly Ranked[]): CodeMatch[] {
  const byCode = groupBy(ranked, ({ system, concept }) => codeKey({ system, code: concept.code }));
  const sorted = [...byCode]
    .map(([key, alike]) => ({
      match: matchOf(alike),
      score: Math.max(...alike.map(({ score }) => score)),
      usual: USUAL_CODES.includes(key) ? USUAL_CODES.indexOf(key) : USUAL_CODES.length,
    }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score || a.usual - b.usual || a.match.display.length - b.match.display.length)
    .map(({ match }) => match);
  // Dozens of HL7's lists have an "unknown", and one of them is enough until all else is shown.
  const byName = groupBy(sorted, (match) => (isHl7(match.system) ? nameKey(match.display) : match));
  return [...[...byName.values()].map(([first]) => first), ...[...byName.values()].flatMap(([, ...rest]) => rest)];
}

const isHl7 = (system: string): boolean => !SELECTIONS.has(system) && shippedCatalog().index.systems.includes(system);

function matchOf(alike: readonly [Ranked, ...Ranked[]]): CodeMatch {
  const { system, concept, source } = alike.find((it) => it.concept.names.length > 0) ?? alike[0];
  const [kind] = system === SNOMED_CT ? alike.flatMap((it) => semanticTag(it.concept) ?? []) : [];
  return {
    system,
    code: concept.code,
    display: concept.names[0] ?? concept.code,
    source,
    ...(kind && { kind }),
    ...(alike.some(({ isExact }) => isExact) && { isExact: true }),
    ...(alike.some((it) => it.concept.isRetired) && { isRetired: true }),
  };
}
