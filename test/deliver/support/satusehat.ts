import { randomUUID } from 'node:crypto';
import { outcome, serve, tokenDesk } from './loopback.js';

const BASE = '/fhir-r4/v1';
const NIK = 'https://fhir.kemkes.go.id/id/nik';

const tokensOf = ({ identifier = [] }) => [identifier].flat().map(({ system, value }) => `${system}|${value}`);
const ownTokens = (resource) => tokensOf(resource).filter((token) => token.startsWith('http://sys-ids.kemkes.go.id/'));
const subjectOf = ({ subject, patient }) => (subject ?? patient)?.reference;

const FILTERS = {
  identifier: (resource, value) => tokensOf(resource).includes(value),
  subject: (resource, value) => subjectOf(resource) === `Patient/${value}`,
  patient: (resource, value) => subjectOf(resource) === `Patient/${value}`,
  name: ({ name }, value) => name[0].text.toLowerCase().includes(value.toLowerCase()),
  birthdate: ({ birthDate }, value) => birthDate === value,
  gender: ({ gender }, value) => gender === value,
};

/** As the published examples of a search show a Patient: digits hidden, and most details left out. */
function abridged({ resourceType, id, name, birthDate, identifier }) {
  return { resourceType, id, name, birthDate, identifier: identifier.map((it) => ({ ...it, value: '#'.repeat(16) })) };
}

/** A stand-in with the behaviour that SatuSehat's documentation and its integrators describe. */
export async function satuSehatServer() {
  const tokens = tokenDesk();
  const stored = new Map();
  const all = (type) => [...stored.values()].filter(({ resourceType }) => resourceType === type);
  const add = (resource) => void stored.set(`${resource.resourceType}/${resource.id}`, resource);

  function search(type, { searchParams }) {
    const filters = [...searchParams];
    const keys = filters.map(([key]) => key).join();
    if (type === 'Patient' && !['identifier', 'name,birthdate,gender'].includes(keys))
      return outcome(400, 'Bad search');
    const found = all(type).filter((resource) => filters.every(([key, value]) => FILTERS[key](resource, value)));
    const entry = found.map((resource) => ({ resource: type === 'Patient' ? abridged(resource) : resource }));
    return { json: { resourceType: 'Bundle', type: 'searchset', total: found.length, entry } };
  }

  function createPatient(patient) {
    const nik = tokensOf(patient).find((token) => token.startsWith(`${NIK}|`));
    const missing = ['identifier', 'name', 'birthDate', 'gender', 'address', 'multipleBirthInteger'].find(
      (key) => !(key in patient),
    );
    const fault =
      missing ?? (patient.id && 'id') ?? (all('Patient').some((it) => tokensOf(it).includes(nik)) && 'NIK exists');
    if (fault) return { json: { success: false, message: `Invalid: ${fault}`, data: null } };
    const id = `P${String(all('Patient').length + 1).padStart(11, '0')}`;
    add({ ...patient, id });
    return { json: { success: true, message: 'ok', data: { patient_id: id } } };
  }

  function refusalOf(resource, text) {
    const { resourceType: type, id } = resource;
    const others = all(type).filter((other) => other.id !== id);
    if (type === 'Patient') return outcome(400, 'A Bundle holds no Patient');
    if (text.includes('"reference":"urn:') || !stored.has(subjectOf(resource)))
      return outcome(400, 'Reference target not found');
    if (others.some((other) => ownTokens(other).some((token) => ownTokens(resource).includes(token)))) {
      return outcome(400, `Found duplicate: ${type}`, { code: 'duplicate' });
    }
    const kind = (it) => it.status === 'active' && `${subjectOf(it)} ${it.type[0].coding[0].code}`;
    if (type === 'EpisodeOfCare' && kind(resource) && others.some((other) => kind(other) === kind(resource))) {
      return outcome(400, 'The patient has an active EpisodeOfCare');
    }
  }

  function transact({ entry }) {
    const ids = entry.map(({ request }) => (request.method === 'POST' ? randomUUID() : request.url.split('/')[1]));
    const addresses = new Map(
      entry.map(({ fullUrl, resource }, at) => [fullUrl, `${resource.resourceType}/${ids[at]}`]),
    );
    const resources = [];
    for (const [at, { resource, request }] of entry.entries()) {
      if (request.method !== 'POST' && !stored.has(request.url)) return outcome(400, 'Only the server gives ids');
      const text = JSON.stringify(
        { ...resource, id: ids[at] },
        (key, value) => (key === 'reference' && addresses.get(value)) || value,
      );
      const refusal = refusalOf(JSON.parse(text), text);
      if (refusal) return refusal;
      resources.push(JSON.parse(text));
    }
    resources.forEach(add);
    const responses = resources.map(({ resourceType, id }) => ({
      response: { status: '201 Created', location: `${resourceType}/${id}/_history/1`, resourceType, resourceID: id },
    }));
    return { json: { resourceType: 'Bundle', type: 'transaction-response', entry: responses } };
  }

  const server = await serve((request) => {
    const { method, path, url, body } = request;
    if (path === '/oauth2/v1/accesstoken' && url.search === '?grant_type=client_credentials')
      return tokens.issue(request);
    if (!tokens.admits(request)) return outcome(401, 'Invalid access token');
    const address = path.slice(BASE.length + 1);
    if (method === 'POST') return (address === 'Patient' ? createPatient : transact)(JSON.parse(body));
    if (!address.includes('/')) return search(address, url);
    return stored.has(address) ? { json: stored.get(address) } : outcome(404, 'Not found');
  });
  return Object.assign(server, { base: server.origin + BASE, tokens, add, all });
}
