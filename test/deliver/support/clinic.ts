import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { runDelivery } from '../../../src/deliver/run.js';
import { Tally } from '../../../src/deliver/tally.js';
import { formatJson } from '../../../src/input/json.js';
import { openProject } from '../../../src/project/project.js';
import { readTemplate } from '../../../src/project/templates.js';
import { bindTemplate } from '../../../src/template/bind.js';
import { unsettledSettings } from '../../../src/template/placeholders.js';
import { BARE_ENV, BIN } from '../../support/command.js';
import { folderWith, ROOT, textAt } from '../../support/files.js';
import { PLAIN, ROWS, VISIT_ROWS, weave } from '../../support/forms.js';

export const NIK_SYSTEM = 'https://fhir.kemkes.go.id/id/nik';

const REGIONS = { province: '31', city: '3174', district: '317402', village: '3174021002' };
const REGION_CODES = 'address.extension(https://fhir.kemkes.go.id/r4/StructureDefinition/administrativeCode)';

/** What SatuSehat needs of a new Patient's address. A baby lives with its mother. */
const addressRows = (subject) =>
  [
    'jalan,Street,Patient,address.line',
    'kota,City,Patient,address.city',
    ...Object.keys(REGIONS).map((name) => `kode_${name},,Patient,${REGION_CODES}.extension(${name}).valueCode`),
  ].map((row) => `${row},,,,text,,,,${subject}`);

const FORM = [
  ...VISIT_ROWS,
  'lahir,Date of birth,Patient,birthDate,,,,date',
  'kelamin,Sex,Patient,gender,,,,coded,,L=male; P=female',
  'alamat,Address,Patient,address.text,,,,text',
  ...addressRows(''),
  'urutan,Birth order,Patient,multipleBirthInteger,,,,integer',
  ROWS.weight,
  ROWS.temperature,
  'anemia,Anaemia,Condition,code,ICD-10,D64.9,"Anaemia, unspecified",boolean',
  'nama_bayi,Name of the baby,Patient,name.text,,,,text,,,,baby',
  'lahir_bayi,Date of birth of the baby,Patient,birthDate,,,,date,,,,baby',
  'kelamin_bayi,Sex of the baby,Patient,gender,,,,coded,,L=male; P=female,,baby',
  'alamat_bayi,Address of the baby,Patient,address.text,,,,text,,,,baby',
  ...addressRows('baby'),
  'urutan_bayi,Birth order of the baby,Patient,multipleBirthInteger,,,,integer,,,,baby',
  'hpht,Last menstrual period,Observation,valueDateTime,LOINC,8665-2,Last menstrual period start date,date',
];

export const nikNumber = (number) => `990101450795${String(number).padStart(4, '0')}`;

/** The visit of the woman with this number. */
export const visit = (number, changes = {}) => ({
  _uuid: `r${number}`,
  nik: nikNumber(number),
  nama: 'Sari Wulandari',
  lahir: '1995-07-05',
  kelamin: 'P',
  alamat: 'Jl. Contoh 1',
  jalan: 'Jl. Contoh 1',
  kota: 'Jakarta',
  ...Object.fromEntries(Object.entries(REGIONS).map(([name, code]) => [`kode_${name}`, code])),
  urutan: 0,
  tanggal: '2024-03-05T09:00:00+07:00',
  hpht: '2023-06-01',
  bb: '52.50',
  suhu: '36.50',
  ...changes,
});

export const visits = (amount) => Array.from({ length: amount }, (_, at) => visit(at + 1));

export const baby = (nama_bayi, changes = {}) => ({
  nama_bayi,
  lahir_bayi: '2024-03-01',
  kelamin_bayi: 'P',
  alamat_bayi: 'Jl. Contoh 1',
  ...changes,
});

/** The generated template of a form for a mother and her baby, which matches patients by their details too. */
export async function clinicTemplate(target = 'r4') {
  const files = { 'tracker.json': textAt(ROOT, 'reference-templates/pregnancy-tracker.json') };
  const sample = visit(1, { anemia: 'ya', ...baby('Putri', { urutan_bayi: 1 }) });
  const options = { name: 'anc', target, timezone: 'Asia/Jakarta', reference: 'tracker.json', files };
  const { template, errors } = await weave(FORM, [sample], options);
  if (errors.length > 0) throw new Error(JSON.stringify(errors, null, 2));
  return template;
}

/** Starts the built command without waiting, so that this process can answer its requests. */
export function start(folder, args, variables = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd: folder, env: { ...BARE_ENV, ...variables } });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].on('data', (chunk) => {
      output[name] += chunk;
    });
  }
  const ended = once(child, 'close').then(([status]) => ({
    status,
    ...output,
    get json() {
      return JSON.parse(output.stdout);
    },
  }));
  const says = async (text) => {
    while (!output.stderr.includes(text)) await once(child.stderr, 'data');
  };
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, ended, says };
}

/** A project that sends to `server`. `run` works in this process, and `command` starts the built one. */
export function clinic(template, server, { variables = {}, delivery = {}, settings = {} } = {}) {
  const config = { settings, delivery: { backoffSeconds: 0.002, stallSeconds: 2, ...delivery } };
  const folder = folderWith({ 'structure/anc.json': formatJson(template), 'fhirloom.json': config });
  const from = join(folder, 'records.ndjson');
  const logFile = join(folder, 'runs/anc/log.ndjson');
  const write = (records) => writeFileSync(from, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
  return {
    folder,
    logFile,
    write,
    /** Saves a test the wait for a killed run's lock. */
    ageLock: () => utimesSync(`${logFile}.lock`, 0, 0),
    log: () =>
      textAt(logFile)
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    command: (...args) => start(folder, ['run', 'anc', '--from', from, '--server', server.base, ...args], variables),
    async run(records, { settle = {}, ...options } = {}) {
      write(records);
      const project = await openProject(folder);
      const tally = new Tally();
      const places = {
        project,
        stored: await readTemplate(project, 'anc'),
        from,
        server: server.base,
        log: join(folder, 'runs'),
      };
      const answers = new Map(Object.entries(settle));
      await runDelivery({ ...places, workers: 4, batch: 2, answers, variables, say() {}, ...options }, tally);
      const counts = Object.fromEntries(Object.entries(tally.counts).filter(([, amount]) => amount > 0));
      const finding = (code) => tally.findings.find((it) => it.code === code);

      const caseOf = (code) => /--settle (\w+)=/.exec(finding(code)?.fix)?.[1];
      return {
        counts,
        findings: tally.findings,
        finding,
        heldCase: caseOf('uncertain-patient'),
        caseOf,
        resources: tally.resources,
        hasServiceFailed: tally.hasServiceFailed,
      };
    },
  };
}

export const settingsFor = (given) =>
  Object.fromEntries(unsettledSettings(bindTemplate(given, PLAIN.functions), {}).map((name) => [name, '10000004']));
