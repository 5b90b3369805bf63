import { getStatus, indexSearchParameterBundle, indexStructureDefinitionBundle } from '@medplum/core';
import { readJson } from '@medplum/definitions';
import { FhirRouter, MemoryRepository } from '@medplum/fhir-router';
import { outcome, serve, tokenDesk } from './loopback.js';

indexStructureDefinitionBundle(readJson('fhir/r4/profiles-types.json'));
indexStructureDefinitionBundle(readJson('fhir/r4/profiles-resources.json'));
indexSearchParameterBundle(readJson('fhir/r4/search-parameters.json'));

/** Medplum's router behind HTTP. It neither validates nor rolls back. */
export async function fhirServer({ isGuarded = false } = {}) {
  const [router, repo, tokens] = [new FhirRouter(), new MemoryRepository(), tokenDesk()];
  const server = await serve(async (request) => {
    const { method, path, url, body, headers } = request;
    if (path === '/token') return tokens.issue(request);
    if (isGuarded && !tokens.admits(request)) return outcome(401, 'Unauthorized');
    const inBase = path.replace(/^\/fhir\/?/, '') + url.search;
    const routed = {
      method,
      url: inBase,
      pathname: '',
      params: {},
      query: {},
      headers,
      body: body && JSON.parse(body),
    };
    const [result, resource] = await router.handleRequest(routed, repo);
    return { status: getStatus(result), json: resource ?? result };
  });
  return Object.assign(server, {
    base: `${server.origin}/fhir`,
    tokens,
    add: (resource) => repo.updateResource(resource),
    all: (resourceType) => repo.searchResources({ resourceType }),
  });
}
