// A stand-in for SatuSehat, whose replies have the shapes of those saved in its Postman collections. The people are invented.
import { CLIENT, outcome, serve, tokenDesk } from '../../deliver/support/loopback.js';

const BASE = '/fhir-r4/v1';
export const NIK_SYSTEM = 'https://fhir.kemkes.go.id/id/nik';
const PAGE_SIZE = 2;

const CREATED = 'New Patient has been created successfully';
const createdBaby = (key) => (id) => ({
  create_patient: { success: true, message: CREATED, data: { [key]: id } },
  create_related_patient: { success: true, data: { related_patient_id: 'not-the-baby' } },
});

/** The saved replies to a successful POST Patient. */
export const CREATED_REPLIES = [
  (id) => ({ success: true, message: CREATED, data: { 'Patient ID:': id } }),
  ...['patient_id', 'Patient_Id', 'Patient_id'].map(createdBaby),
];

const holds = ({ identifier = [] }, token) => identifier.some(({ system, value }) => `${system}|${value}` === token);

const FILTERS = {
  identifier: holds,
  name: ({ name }, text) => name[0].text.toLowerCase().includes(text.toLowerCase()),
  birthdate: ({ birthDate }, day) => birthDate === day,
  patient: ({ patient }, id) => patient.reference === `Patient/${id}`,
};

/** A search by NIK alone hides nearly all, and one by the mother's NIK the gender and the birth order. */
function shown(patient, query) {
  const { resourceType, id, identifier, name, birthDate } = patient;
  if (query.has('birthdate')) return patient;
  if (!query.get('identifier').startsWith(`${NIK_SYSTEM}|`)) return { resourceType, id, identifier, name, birthDate };
  const text = name[0].text.replace(/(\w\w)\w*/g, '$1**');
  return { resourceType, id, identifier: [{ system: NIK_SYSTEM, value: '#'.repeat(16) }], name: [{ text }] };
}

export async function satuSehat(...resources) {
  const tokens = tokenDesk();
  const all = (type) => resources.filter(({ resourceType }) => resourceType === type);

  function search(type, url) {
    const query = new URLSearchParams(url.search);
    const found = all(type).filter((it) => [...query].every(([key, value]) => FILTERS[key]?.(it, value) ?? true));
    const from = Number(query.get('_page_token'));
    const page = found.slice(from, from + PAGE_SIZE).map((it) => (type === 'Patient' ? shown(it, query) : it));
    query.set('_page_token', from + PAGE_SIZE);
    const link =
      found.length > from + PAGE_SIZE ? [{ relation: 'next', url: `${server.origin}${BASE}/${type}?${query}` }] : [];
    return { json: { resourceType: 'Bundle', type: 'searchset', link, entry: page.map((resource) => ({ resource })) } };
  }

  function createPatient(patient) {
    const mother = patient.identifier.find(({ system }) => system === `${NIK_SYSTEM}-ibu`);
    if (patient.id || (mother && !all('Patient').some((it) => holds(it, `${NIK_SYSTEM}|${mother.value}`))))
      return { json: { success: false, message: 'Citizen Not Exists' } };
    const id = `P${resources.length}`;
    resources.push({ ...patient, id });
    return { json: server.created(id) };
  }

  function objectionTo({ resource, request }, text, entries) {
    const { resourceType, identifier = [] } = resource;
    if (request.method !== 'POST' || request.url !== resourceType || resource.id || resourceType === 'Patient')
      return outcome(400, `No ${request.method} of ${request.url} here`);
    const own = identifier.filter(({ system }) => system?.startsWith('http://sys-ids.'));
    if (own.some(({ system, value }) => all(resourceType).some((it) => holds(it, `${system}|${value}`))))
      return outcome(400, `Found duplicate: ${resourceType}`, { code: 'duplicate' });
    const known = [...entries.map(({ fullUrl }) => fullUrl), ...resources.map((it) => `${it.resourceType}/${it.id}`)];
    const lost = [...text.matchAll(/"reference":"([^"]+)"/g)].find(([, reference]) => !known.includes(reference));
    return lost && outcome(400, `reference target(s) not found: ${lost[1]}`);
  }

  function transact({ entry }) {
    const objection = entry.map((it) => objectionTo(it, JSON.stringify(it), entry)).find(Boolean);
    if (objection) return objection;
    const ids = new Map(
      entry.map(({ fullUrl, resource }, at) => [fullUrl, `${resource.resourceType}/r${resources.length + at}`]),
    );
    const responses = entry.map(({ fullUrl, resource }) => {
      const [resourceType, resourceID] = ids.get(fullUrl).split('/');
      resources.push({
        ...JSON.parse(JSON.stringify(resource), (_, value) => ids.get(value) ?? value),
        id: resourceID,
      });
      return {
        response: { status: '201 Created', location: `${ids.get(fullUrl)}/_history/1`, resourceType, resourceID },
      };
    });
    return { json: { resourceType: 'Bundle', type: 'transaction-response', entry: responses } };
  }

  const server = await serve((request) => {
    const { method, path, url, body, headers } = request;
    if (path === '/oauth2/v1/accesstoken') return tokens.issue(request);
    if (!path.startsWith(BASE) || !tokens.admits(request)) return outcome(401, 'Invalid access token');
    const [type, id] = path.slice(BASE.length + 1).split('/');
    if (method === 'GET' && !id) return search(type, url);
    const json = method === 'GET' && all(type).find((it) => it.id === id);
    if (method === 'GET') return json ? { json } : outcome(404, 'Not found');
    if (headers['content-type'] !== 'application/json') return outcome(415, 'Wrong media type');
    return type === 'Patient' ? createPatient(JSON.parse(body)) : transact(JSON.parse(body));
  });
  resources.push(
    { resourceType: 'Organization', id: SETTINGS.organization },
    { resourceType: 'Practitioner', id: SETTINGS.practitioner },
    { resourceType: 'Location', id: SETTINGS.location },
  );
  const credential = {
    baseUrl: server.origin,
    apiPath: BASE.slice(1),
    username: CLIENT.FHIRLOOM_CLIENT_ID,
    password: CLIENT.FHIRLOOM_CLIENT_SECRET,
  };
  return Object.assign(server, { all, tokens, credential, created: CREATED_REPLIES[0] });
}

export const SETTINGS = { organization: '100000001', practitioner: 'N10000001', location: 'ab12' };
