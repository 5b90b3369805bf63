import {
  forbidden,
  getStatus,
  indexSearchParameterBundle,
  indexStructureDefinitionBundle,
  notFound,
  OperationOutcomeError,
} from '@medplum/core';
import { readJson } from '@medplum/definitions';
import { FhirRouter, MemoryRepository } from '@medplum/fhir-router';
import { outcome, serve, tokenDesk } from './loopback.js';

indexStructureDefinitionBundle(readJson('fhir/r4/profiles-types.json'));
indexStructureDefinitionBundle(readJson('fhir/r4/profiles-resources.json'));
indexSearchParameterBundle(readJson('fhir/r4/search-parameters.json'));

const TYPES = [
  'Patient',
  'EpisodeOfCare',
  'Encounter',
  'Observation',
  'Condition',
  'Procedure',
  'Immunization',
  'QuestionnaireResponse',
  'RelatedPerson',
  'Practitioner',
  'Organization',
  'Location',
];

const statement = (updateCreate) => ({
  resourceType: 'CapabilityStatement',
  fhirVersion: '4.0.1',
  rest: [
    {
      mode: 'server',
      interaction: [{ code: 'transaction' }, { code: 'batch' }],
      resource: TYPES.map((type) => ({ type, updateCreate, conditionalCreate: true })),
    },
  ],
});

const referencesIn = (json) => [...JSON.stringify(json).matchAll(/"reference":"(.*?)"/g)].map(([, to]) => to);

/** What each kind of server does otherwise than the bare router. `refusal` sees a transaction before the router does. */
export const SERVERS = {
  /** It says nothing of itself, takes any size, and undoes nothing when one entry fails. */
  bare: {},
  /** HAPI refuses a reference that leads nowhere, and adds the request's id to `meta.source`. */
  hapi: { metadata: statement(true), isAtomic: true, checksReferences: true, marksSource: true },
  /** By Azure's BundleHandler, a `urn:uuid:` means only a POST or a conditional PUT. It takes 500 entries. */
  azure: {
    metadata: statement(true),
    isAtomic: true,
    mostEntries: 500,
    refusal({ entry }) {
      const resolvable = entry.filter(({ request }) => request.method === 'POST' || request.url.includes('?'));
      const lost = referencesIn(entry).find(
        (to) => to.startsWith('urn:') && !resolvable.some(({ fullUrl }) => fullUrl === to),
      );
      if (lost) return outcome(400, `The reference ${lost} stays as it is, and leads nowhere.`);
      const tooMany = `The number of entries in the bundle exceeded the configured limit of ${this.mostEntries}.`;
      if (entry.length > this.mostEntries) return outcome(400, tooMany);
    },
  },
  /** The router's own limits hold, and only a super admin creates by PUT. */
  medplum: { metadata: statement(false), isAtomic: true, hasLimits: true, createByPut: notFound },
  /** Medplum for a super admin: our ids, and 50 updates in a transaction. */
  'medplum-admin': { isAtomic: true, hasLimits: true, checksReferences: true },
  /** A Google store without `enableUpdateCreate`, and with its default of referential integrity. */
  google: { metadata: statement(false), isAtomic: true, createByPut: forbidden, checksReferences: true },
};

class Repository extends MemoryRepository {
  constructor(rules) {
    super();
    this.rules = rules;
  }

  has(address) {
    const [type, id] = address.split('/');
    return this.resources.get(type)?.has(id) ?? false;
  }

  async createResource(resource) {
    const source = this.rules.marksSource && resource.meta?.source?.replace(/#.*|$/, '#req1');
    return super.createResource(source ? { ...resource, meta: { ...resource.meta, source } } : resource);
  }

  async updateResource(resource, options) {
    const { createByPut } = this.rules;
    if (createByPut && !this.has(`${resource.resourceType}/${resource.id}`))
      throw new OperationOutcomeError(createByPut);
    return super.updateResource(resource, options);
  }

  /** Medplum's matching is slow, so it sees only the resources that have one of the wanted identifiers' values. */
  search(request) {
    const wanted = request.filters?.find(({ code, operator }) => code === 'identifier' && operator === 'eq')?.value;
    if (!wanted) return super.search(request);
    const mayMatch = ([, { identifier = [] }]) => [identifier].flat().some(({ value }) => wanted.includes(value));
    const resources = new Map([
      [request.resourceType, new Map([...(this.resources.get(request.resourceType) ?? [])].filter(mayMatch))],
    ]);
    return super.search.call({ resources }, request);
  }

  /** Gives the function that undoes whatever follows. */
  mark() {
    const before = new Map([...this.resources].map(([type, all]) => [type, new Map(all)]));
    return () => {
      this.resources = before;
    };
  }
}

/** Medplum's router behind HTTP, with the ways of one kind of server. It does not validate. */
export async function fhirServer({ isGuarded = false, kind = 'bare', ...overrides } = {}) {
  const rules = { ...SERVERS[kind], ...overrides };
  const [router, repo, tokens] = [new FhirRouter(), new Repository(rules), tokenDesk()];

  async function route({ method, path, url, body, headers }) {
    const inBase = path.replace(/^\/fhir\/?/, '') + url.search;
    const config = { transactions: rules.hasLimits };
    const routed = {
      method,
      url: inBase,
      pathname: '',
      params: {},
      query: {},
      headers,
      config,
      body: body && JSON.parse(body),
    };
    const [result, resource] = await router.handleRequest(routed, repo);
    return { status: getStatus(result), json: resource ?? result };
  }

  async function transact(request) {
    const refusal = rules.refusal?.(JSON.parse(request.body));
    if (refusal) return refusal;
    const undo = repo.mark();
    const reply = await route(request);
    const failed = reply.json.entry?.find(({ response }) => Number(response.status) >= 400)?.response;
    const dangling = rules.checksReferences && referencesIn(reply.json).find((to) => !repo.has(to));
    if (!rules.isAtomic || !(failed || dangling || reply.status >= 400)) return reply;
    undo();
    if (failed) return { status: Number(failed.status), json: failed.outcome };
    return dangling ? outcome(400, `Resource ${dangling} not found`) : reply;
  }

  let turn = Promise.resolve();
  const server = await serve((request) => {
    if (request.path === '/token') return tokens.issue(request);
    if (request.path === '/fhir/metadata') return rules.metadata ? { json: rules.metadata } : outcome(404, 'Not found');
    if (isGuarded && !tokens.admits(request)) return outcome(401, 'Unauthorized');
    turn = turn.then(() => (request.isTransaction ? transact(request) : route(request)));
    return turn;
  });
  return Object.assign(server, {
    base: `${server.origin}/fhir`,
    tokens,
    /** Writes as somebody else would. */
    add: ({ meta: { versionId: _, ...meta } = {}, ...resource }) => repo.createResource({ ...resource, meta }),
    remove: ({ resourceType, id }) => repo.deleteResource(resourceType, id),
    all: (resourceType) => repo.searchResources({ resourceType }),
  });
}
