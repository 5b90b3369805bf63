import { groupBy, unique } from '../collections.js';
import { SELECTIONS } from '../fhir/terminology/built-in.js';
import { formFault } from '../fhir/terminology/codes.js';
import { namesOfDisplay, semanticTag } from '../fhir/terminology/semantic-tags.js';
import { CVX, canonicalSystem, ICD_10, LOINC, SNOMED_CT, systemLabels } from '../fhir/terminology/systems.js';
import { codeKey } from '../fhir/terminology/terminology.js';
import { TOPICS } from '../fhir/terminology/topics.js';
import { type Finding, rejectInput } from '../finding.js';
import { didYouMean } from '../input/names.js';
import type { Project } from '../project/project.js';
import { openReleases } from '../project/terminology.js';
import { quote } from '../wording.js';
import { conceptsCoded, conceptsWorded, type HeldConcept } from './candidates.js';
import { type Catalog, packageCatalogs, releaseCatalog, shippedCatalog } from './catalogs.js';
import { type Paraphrase, QueryReader } from './query.js';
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
}

export interface CodeSearch {
  /** By words or by a code, the best first. Nonsense finds nothing. */
  search(query: string, options?: CodeQuery): Promise<CodeMatch[]>;
  /** What has gone wrong with packages and the server so far. */
  readonly findings?: readonly Finding[];
}

export const DEFAULT_LIMIT = 10;

/** How many concepts of each catalog are ranked, beyond those that are asked for. */
const SPARE_CANDIDATES = 150;
/** A server also matches on synonyms that it does not show. */
const LEAST_SERVER_SCORE = 0.4;
/** HL7's lists hold many everyday words, each for one element. */
const HL7_WEIGHT = 0.8;
/** Of two that fit alike, the usual code of a common measurement comes first, and LOINC's before SNOMED CT's. */
const USUAL_CODES = TOPICS.flatMap(({ codings }) => codings).map(codeKey);

type Ranked = HeldConcept & NameFit;

/** `ig` are packages of definitions: paths, or name#version. */
export async function openCodeSearch(
  project: Project,
  { ig = [] }: { ig?: readonly string[] } = {},
): Promise<Required<CodeSearch>> {
  const findings: Finding[] = [];
  const catalogs: Catalog[] = [];
  for (const table of await openReleases(project)) catalogs.push(await releaseCatalog(table));
  catalogs.push(...(await packageCatalogs(ig, findings)), shippedCatalog());
  const { terminology: settings = {} } = project.config;
  const remote = settings.server === undefined ? undefined : new RemoteSearch(settings.server, settings, findings);
  const reader = new QueryReader(catalogs.map(({ index }) => index));
  const ranker = new Ranker(shippedCatalog().index);

  function byWords(paraphrases: Paraphrase[], system: string | undefined, limit: number): Ranked[] {
    return catalogs.flatMap((catalog) =>
      conceptsWorded(catalog, paraphrases, { ranker, system, most: limit + SPARE_CANDIDATES }).map((held) => {
        const { score, isExact } = ranker.fit(paraphrases, held.system, held.concept);
        return { ...held, isExact, score: catalog.isOwn || SELECTIONS.has(held.system) ? score : score * HL7_WEIGHT };
      }),
    );
  }

  async function onServer(
    server: RemoteSearch,
    query: string,
    [paraphrase, ...others]: Paraphrase[],
    { system, limit }: { system?: string; limit: number },
  ): Promise<Ranked[]> {
    const coded = (system ? [system] : unique([...server.systems, ICD_10, CVX])).filter((it) => isCodeOf(it, query));
    const words = paraphrase?.trust === 1 ? query : (paraphrase?.text ?? query);
    const found = await Promise.all(
      coded.length > 0
        ? coded.map((it) => server.byCode(it, query))
        : (system ? [system] : server.systems).map((it) => server.byWords(it, words, limit)),
    );
    return found.flat().map(({ system, code, display }) => {
      const concept = { code, names: namesOfDisplay(system, display) };
      const { score, isExact } = ranker.fit(paraphrase ? [paraphrase, ...others] : [], system, concept);
      const fit = code === query ? CODE_FIT : { score: Math.max(score, LEAST_SERVER_SCORE), isExact };
      return { system, concept, source: server.name, ...fit };
    });
  }

  async function search(typed: string, options: CodeQuery = {}): Promise<CodeMatch[]> {
    const { limit = DEFAULT_LIMIT, isPrivate } = options;
    const system = options.system ? systemNamed(options.system) : undefined;
    const query = typed.trim();
    if (query === '') return [];
    const coded = catalogs
      .flatMap((catalog) => conceptsCoded(catalog, query, system ? [system] : codedSystems(catalog, query)))
      .map((held) => ({ ...held, ...CODE_FIT }));
    // The digits of a code are no words, and would find doses and stages.
    const paraphrases = /\p{L}/u.test(query) && !isCodeOf(LOINC, query) ? reader.paraphrases(query) : [];
    const mayAsk = remote && !isPrivate && coded.length === 0;
    const served = mayAsk ? await onServer(remote, query, paraphrases, { system, limit }) : [];
    return bestOf([...coded, ...byWords(paraphrases, system, limit), ...served]).slice(0, limit);
  }

  return { search, findings };
}

const CODE_FIT: NameFit = { score: 2, isExact: true };

const isCodeOf = (system: string, code: string): boolean =>
  [LOINC, SNOMED_CT, ICD_10, CVX].includes(system) && !formFault({ system, code });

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
  return [...byCode]
    .map(([key, alike]) => ({
      match: matchOf(alike),
      score: Math.max(...alike.map(({ score }) => score)),
      usual: USUAL_CODES.includes(key) ? USUAL_CODES.indexOf(key) : USUAL_CODES.length,
    }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score || a.usual - b.usual || a.match.display.length - b.match.display.length)
    .map(({ match }) => match);
}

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
