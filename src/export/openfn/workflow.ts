import { stringify } from 'yaml';
import { formatJson } from '../../input/json.js';
import { slug } from '../../input/names.js';

/** A credential as OpenFn knows it. Its secrets stay there. */
export interface Credential {
  name: string;
  /** The email address of the OpenFn user who holds it. */
  owner: string;
}

/** The versions that the tests run. */
const ADAPTORS = { common: '@openfn/language-common@3.3.4', fhir: '@openfn/language-fhir@5.0.15' } as const;

export const JOB_FILES = {
  convert: 'jobs/convert.js',
  upload: 'jobs/upload.js',
  failure: 'jobs/report-failure.js',
} as const;

const LOCAL_CREDENTIAL = './credential.json';

interface WorkflowStep {
  id: string;
  adaptor: string;
  file: string;
  hasCredential?: boolean;
  /** Step → the condition on which it follows. */
  next?: Record<string, 'on_job_success' | 'on_job_failure'>;
}

const FIRST = 'convert';

const STEPS: WorkflowStep[] = [
  {
    id: FIRST,
    adaptor: ADAPTORS.common,
    file: JOB_FILES.convert,
    next: { upload: 'on_job_success', 'report-refused-record': 'on_job_failure' },
  },
  {
    id: 'upload',
    adaptor: ADAPTORS.fhir,
    file: JOB_FILES.upload,
    hasCredential: true,
    next: { 'report-failed-upload': 'on_job_failure' },
  },
  { id: 'report-refused-record', adaptor: ADAPTORS.common, file: JOB_FILES.failure },
  { id: 'report-failed-upload', adaptor: ADAPTORS.common, file: JOB_FILES.failure },
];

const workflowName = (templateName: string): string => `${slug(templateName) || 'records'}-to-fhir`;

/** The portability specification calls the condition `condition`, and the projects that OpenFn writes `condition_type`. */
function edge(source: object, target: string, condition: string): object {
  return { ...source, target_job: target, condition_type: condition, condition, enabled: true };
}

/** project.yaml, in OpenFn's portability format. */
export function projectSpec(templateName: string, credential: Credential): string {
  const name = workflowName(templateName);
  const credentialKey = `${credential.owner}-${credential.name}`.replaceAll(' ', '-');
  const jobs = STEPS.map(({ id, adaptor, file, hasCredential }) => [
    id,
    { name: id, adaptor, credential: hasCredential ? credentialKey : null, body: { path: `./${file}` } },
  ]);
  const edges = STEPS.flatMap(({ id, next = {} }) =>
    Object.entries(next).map(([to, condition]) => [`${id}->${to}`, edge({ source_job: id }, to, condition)]),
  );
  const workflow = {
    name,
    jobs: Object.fromEntries(jobs),
    triggers: { webhook: { type: 'webhook', enabled: true } },
    edges: {
      [`webhook->${FIRST}`]: edge({ source_trigger: 'webhook' }, FIRST, 'always'),
      ...Object.fromEntries(edges),
    },
  };
  const project = {
    name,
    description: 'Converts each posted record with a fhirloom template, and uploads its Bundle to a FHIR server.',
    credentials: { [credentialKey]: credential },
    workflows: { [name]: workflow },
  };
  return stringify(project, { lineWidth: 0 });
}

/** workflow.json: the same steps, for OpenFn's CLI. */
export function localWorkflow(templateName: string): string {
  const steps = STEPS.map(({ id, adaptor, file, hasCredential, next }) => ({
    id,
    adaptor,
    expression: file,
    configuration: hasCredential ? LOCAL_CREDENTIAL : undefined,
    next: next && Object.fromEntries(Object.entries(next).map(([to, condition]) => [to, { condition }])),
  }));
  return formatJson({ options: { start: FIRST }, workflow: { name: workflowName(templateName), steps } });
}
