import { randomUUID } from 'node:crypto';
import { outcome, serve, tokenDesk } from './loopback.js';
import { refusals } from './satusehat-rules.js';

const BASE = '/fhir-r4/v1';
const NIK = 'https://fhir.kemkes.go.id/id/nik';

const tokensOf = ({ identifier = [] }) => [identifier].flat().map(({ system, value }) => `${system}|${value}`);
const ownTokens = (resource) => tokensOf(resource).filter((token) => token.startsWith('http://sys-ids.kemkes.go.id/'));
const subjectOf = ({ subject, patient }) => (subject ?? patient)?.reference;

const FILTERS = {
  identifier: (resource, value) => tokensOf(resource).includes(value),
  subject: (resource, value) => subjectOf(resource) === `Patient/${value}`,
  patient: (resource, value) => subjectOf(resource) === `Patient/${value}`,
  name: ({ name = [] }, value) => name.some(({ text }) => text.toLowerCase().startsWith(value.toLowerCase())),
  birthdate: ({ birthDate }, value) => birthDate === value,
  gender: ({ gender }, value) => gender === value,
};

const numbersOnly = ({ resourceType, id, identifier }) => ({
  resourceType,
  id,
  active: true,
  identifier: identifier.map((it) => (it.system === NIK ? { ...it, value: '#'.repeat(16) } : it)),
});

/** How the saved replies show a Patient who is read, or searched for without a birth date. */
export const PATIENT_SHAPES = {
  whole: (patient) => patient,
  named: (patient) => ({ ...numbersOnly(patient), name: patient.name }),
  bare: numbersOnly,
  masked: (patient) => ({
    ...numbersOnly(patient),
    name: patient.name?.map(({ text }) => ({ text: text.replace(/(\S\S)\S*/g, '$1**') })),
  }),
};

const created = (key, id) => ({ success: true, message: 'Created', data: { [key]: id } });
const nested = (key) => (id) => ({
  create_patient: created(key, id),
  create_related_patient: created(`related_${key}`, randomUUID()),
  update_link_patient: created(key, 'P-of-the-mother'),
});

/** How the saved replies give a new Patient's id. */
export const CREATION_SHAPES = {
  'Patient ID:': (id) => created('Patient ID:', id),
  patient_id: nested('patient_id'),
  Patient_Id: nested('Patient_Id'),
  Patient_id: nested('Patient_id'),
};

/** A stand-in that answers as the saved replies of SatuSehat's sandbox do, and refuses by a table of its own. */
export async function satuSehatServer({ shows = 'masked', creates = 'Patient_Id', keepsSource = true } = {}) {
  const tokens = tokenDesk();
  const stored = new Map();
  const all = (type) => [...stored.values()].filter(({ resourceType }) => resourceType === type);
  const add = (resource) => {
    const source = keepsSource && resource.resourceType !== 'Patient' ? resource.meta?.source : undefined;
    const meta = { ...(source && { source }), versionId: randomUUID() };
    return stored
      .set(`${resource.resourceType}/${resource.id}`, JSON.parse(JSON.stringify({ ...resource, meta })))
      .get(`${resource.resourceType}/${resource.id}`);
  };

  function search(type, { searchParams }) {
    const filters = [...searchParams];
    const keys = filters
      .map(([key]) => key)
      .sort()
      .join();
    const known = ['identifier', 'identifier,name', 'birthdate,gender,name', 'birthdate,identifier,name'];
    if (type === 'Patient' ? !known.includes(keys) : !FILTERS[keys]) return outcome(400, 'Bad search');
    const found = all(type).filter((resource) => filters.every(([key, value]) => FILTERS[key](resource, value)));
    const shown = (patient) => {
      if (keys.includes('birthdate')) return patient;
      const isChild = searchParams.get('identifier').startsWith(`${NIK}-ibu`);
      return isChild
        ? { ...PATIENT_SHAPES.named(patient), birthDate: patient.birthDate }
        : PATIENT_SHAPES[shows](patient);
    };
    const entry = found.map((resource) => ({ resource: type === 'Patient' ? shown(resource) : resource }));
    return { json: { resourceType: 'Bundle', type: 'searchset', total: found.length, entry } };
  }

  function createPatient(patient) {
    const details = (it) =>
      JSON.stringify([tokensOf(it), it.name, it.birthDate, it.multipleBirthInteger || randomUUID()]);
    const nik = tokensOf(patient).find((token) => token.startsWith(`${NIK}|`));
    const holder = all('Patient').find((it) => tokensOf(it).includes(nik) || details(it) === details(patient));
    if (holder) return { json: { success: false, message: 'Exists', data: { resourceID: holder.id } } };
    const fault = refusals(patient)[0]?.text ?? (patient.id && 'It has an id');
    if (fault) return { json: { success: false, message: fault } };
    const id = `P${String(all('Patient').length + 1).padStart(11, '0')}`;
    add({ ...patient, id });
    return { json: CREATION_SHAPES[creates](id) };
  }

  function refusalOf(resource, beside = []) {
    const { resourceType: type, id } = resource;
    const others = [...all(type), ...beside].filter((other) => other.id !== id && other.resourceType === type);
    if (type === 'Patient') return outcome(400, 'A Bundle holds no Patient');
    if (
      JSON.stringify(resource).includes('"reference":"urn:') ||
      !stored.has(subjectOf(resource) ?? stored.keys().next().value)
    )
      return outcome(400, 'Reference target not found');
    if (others.some((other) => ownTokens(other).some((token) => ownTokens(resource).includes(token))))
      return outcome(400, `Found duplicate: ${type}`, { code: 'duplicate' });
    const kind = (it) => it.status === 'active' && `${subjectOf(it)} ${it.type[0].coding[0].code}`;
    if (type === 'EpisodeOfCare' && kind(resource) && others.some((other) => kind(other) === kind(resource)))
      return outcome(400, 'The patient has an active EpisodeOfCare');
    const [fault] = refusals(resource);
    return fault && outcome(400, fault.text, { expression: [fault.expression] });
  }

  function transact({ entry }) {
    if (entry.some(({ request }) => request.method !== 'POST')) return outcome(400, 'A transaction only creates');
    const addresses = new Map(
      entry.map(({ fullUrl, resource }) => [fullUrl, `${resource.resourceType}/${randomUUID()}`]),
    );
    const resources = entry.map(({ fullUrl, resource }) =>
      JSON.parse(
        JSON.stringify({ ...resource, id: addresses.get(fullUrl).split('/')[1] }),
        (key, value) => (key === 'reference' && addresses.get(value)) || value,
      ),
    );
    const refusal = resources.map((resource) => refusalOf(resource, resources)).find(Boolean);
    if (refusal) return refusal;
    const responses = resources.map(add).map(({ resourceType, id, meta: { versionId } }) => ({
      response: {
        etag: `W/"${versionId}"`,
        status: '201 Created',
        location: `${server.base}/${resourceType}/${id}/_history/${versionId}`,
        resourceType,
        resourceID: id,
      },
    }));
    return { json: { resourceType: 'Bundle', type: 'transaction-response', entry: responses } };
  }

  function change(before, { method, body, headers }) {
    if (method === 'PATCH' && headers['content-type'] !== 'application/json-patch+json')
      return outcome(415, 'No JSON Patch');
    const patched = (operations) => ({
      ...before,
      ...Object.fromEntries(operations.map(({ path, value }) => [path.slice(1), value])),
    });
    const after = method === 'PUT' ? JSON.parse(body) : patched(JSON.parse(body));
    return after.id === before.id ? (refusalOf(after) ?? { json: add(after) }) : outcome(400, 'Another id');
  }

  const server = await serve((request) => {
    const { method, path, url, body } = request;
    if (path === '/oauth2/v1/accesstoken' && url.search === '?grant_type=client_credentials')
      return tokens.issue(request);
    if (!tokens.admits(request)) return outcome(401, 'Invalid access token');
    const address = path.slice(BASE.length + 1);
    if (method === 'POST') return (address === 'Patient' ? createPatient : transact)(JSON.parse(body));
    if (!address.includes('/')) return search(address, url);
    const resource = stored.get(address);
    if (!resource) return outcome(404, 'Not found');
    if (method !== 'GET') return change(resource, request);
    return { json: resource.resourceType === 'Patient' ? PATIENT_SHAPES[shows](resource) : resource };
  });
  return Object.assign(server, { base: server.origin + BASE, tokens, add, all });
}
