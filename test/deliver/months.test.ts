import { existsSync, rmSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { startWorker } from '../../src/deliver/queue/worker.js';
import { seeded } from '../support/arbitraries.js';
import { textAt } from '../support/files.js';
import { chartOf, ENTERED_IN_ERROR, isLive } from './support/chart.js';
import { clinic, clinicTemplate, nikNumber, settingsFor, visit } from './support/clinic.js';
import { fhirServer } from './support/fhir-server.js';
import { CLIENT } from './support/loopback.js';
import { hasRedis, startRedis } from './support/redis.js';
import { satuSehatServer } from './support/satusehat.js';

/** Random months at a clinic, against a model of what its server should hold. */

const MONTHS = Number(process.env.FHIRLOOM_MONTHS ?? 6);
const WOMEN = [
  { nama: 'Sari Wulandari', lahir: '1995-07-05' },
  { nama: 'Dewi Teladan', lahir: '1988-01-22' },
  { nama: 'Kartika Contoh', lahir: '2001-11-13' },
  { nama: 'Rahma Percobaan', lahir: '1992-03-30' },
];

const some = fc.nat(1000);
const step = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({
      does: fc.constant('add'),
      woman: fc.nat(3),
      isMistyped: fc.boolean(),
      anemia: fc.boolean(),
    }),
  },
  {
    weight: 5,
    arbitrary: fc.record({ does: fc.constantFrom('weigh', 'diagnose', 'void', 'remove', 'correct'), which: some }),
  },
  { weight: 2, arbitrary: fc.record({ does: fc.constantFrom('annotate', 'overrule'), which: some }) },
  {
    weight: 6,
    arbitrary: fc.record({ does: fc.constantFrom('run', 'run', 'lose replies', 'kill', 'run older'), which: some }),
  },
  { weight: 1, arbitrary: fc.record({ does: fc.constant('lose log') }) },
);

class Clinic {
  // The first stays in the source, since an empty file is no export.
  visits = [{ number: 1, woman: 0, nik: 1, weight: 50, time: 0 }];
  exports = [];
  /** What others have written, by address. */
  theirs = new Map();
  clock = 0;

  constructor(server, project, options) {
    Object.assign(this, { server, project, options });
  }

  get records() {
    return this.visits
      .filter(({ isRemoved }) => !isRemoved)
      .map(({ number, woman, nik, weight, anemia, isVoid, time }) =>
        visit(number, {
          ...WOMEN[woman],
          nik: nikNumber(nik),
          bb: String(weight),
          anemia: anemia ? 'ya' : 'tidak',
          end: new Date(1e12 + time * 1000).toISOString(),
          _validation_status: isVoid ? 'validation_status_not_approved' : '',
        }),
      );
  }

  run(records = this.records, options = {}) {
    return this.project.run(records, { complete: true, allowMassRetraction: true, ...this.options, ...options });
  }

  edit(which, change) {
    const chosen = this.visits[which % this.visits.length];
    if (chosen) Object.assign(chosen, change(chosen), { time: ++this.clock });
  }

  async change(type, which, change) {
    const all = (await this.server.all(type)).filter(isLive);
    if (all.length === 0) return;
    const changed = { ...all[which % all.length], ...change };
    await this.server.add(changed);
    this.theirs.set(`${type}/${changed.id}`, changed);
  }

  /** After the chosen write nothing more reaches the server, and the log has only what was on disk before. */
  async kill(which) {
    const { server, project } = this;
    let [left, log] = [(which % 4) + 1, undefined];
    server.interfere = async ({ method, path }, proceed) => {
      if (log !== undefined) return { status: 403, text: 'The run is dead' };
      if (method === 'GET' || path.includes('token') || --left > 0) return proceed();
      log = textAt(project.logFile);
      await proceed();
      return 'drop';
    };
    await this.run();
    if (log !== undefined) writeFileSync(project.logFile, log.slice(0, log.lastIndexOf('\n') + 1));
  }

  async take({ does, which, woman, isMistyped, anemia }) {
    const { server, project, visits } = this;
    const number = visits.length + 1;
    if (does === 'add') {
      // A mistyped NIK is another woman's, where the server can withdraw a Patient.
      const nik = isMistyped && this.options.canWithdraw ? ((woman + 1) % 4) + 1 : woman + 1;
      visits.push({ number, woman, nik, weight: 50, anemia, time: ++this.clock });
    }
    if (does === 'weigh') this.edit(which, ({ weight }) => ({ weight: weight === 52 ? 50 : weight + 1 }));
    if (does === 'diagnose') this.edit(which, (it) => ({ anemia: !it.anemia }));
    if (does === 'void') this.edit(which, (it) => ({ isVoid: !it.isVoid }));
    if (does === 'remove') this.edit(which, (it) => ({ isRemoved: !it.isRemoved && it.number > 1 }));
    if (does === 'correct') this.edit(which, (it) => ({ nik: it.woman + 1 }));
    if (does === 'annotate') await this.change('Observation', which, { note: [{ text: `Seen ${which}` }] });
    if (does === 'overrule')
      await this.change('Condition', which, { verificationStatus: ENTERED_IN_ERROR, clinicalStatus: undefined });
    if (does === 'lose log' && existsSync(project.logFile)) {
      // Only a log can know of a record that has left the source, so the source marks those as void from here on.
      for (const it of visits)
        Object.assign(it, { isVoid: it.isVoid || it.isRemoved, isRemoved: false, time: ++this.clock });
      const outcomes = new Map(project.log().map(({ key, status }) => [key, status]));
      this.hasLostLogInDoubt ||= [...outcomes.values()].includes('sending');
      this.awaitsRun = true;
      rmSync(project.logFile);
    }
    if (does === 'lose replies') {
      let count = which;
      server.interfere = async ({ method, path }, proceed) => {
        const reply = await proceed();
        return method !== 'GET' && !path.includes('token') && count++ % 3 === 0 ? 'drop' : reply;
      };
    }
    if (does === 'kill') await this.kill(which);
    if (does === 'run older' && this.exports.length > 0)
      await this.run(this.exports[which % this.exports.length], { complete: false });
    if (does === 'run' || does === 'lose replies') {
      this.exports.push(this.records);
      await this.run();
      this.awaitsRun = false;
    }
    server.behave();
  }

  /** Where the server keeps no stamp, a lost log makes our own retraction look like a clinician's, and a person says which. */
  async settleOwnRetractions({ findings }) {
    const ours = findings.filter(
      ({ code, message }) => code === 'changed-on-server' && !this.theirs.has(/\w+\/[\w-]+/.exec(message)[0]),
    );
    if (this.options.canWithdraw) return expect(ours).toEqual([]);
    await this.run(this.records, {
      settle: Object.fromEntries(ours.map(({ fix }) => [/--settle (\w+)=/.exec(fix)[1], 'source'])),
    });
  }

  /** Nobody has two names, and nothing is filed under another woman than its record's. */
  async expectNobodyMerged() {
    const patients = await this.server.all('Patient');
    expect(patients.filter(({ name }) => name.length > 1)).toEqual([]);
    for (const type of ['Encounter', 'Observation', 'Condition']) {
      for (const { subject, meta } of await this.server.all(type)) {
        const { name } = patients.find(({ id }) => subject.reference === `Patient/${id}`);
        expect(name[0].text).toBe(WOMEN[this.visitOf({ meta }).woman].nama);
      }
    }
  }

  visitOf({ meta }) {
    return this.visits[/\/r(\d+)/.exec(meta.source)[1] - 1];
  }

  /** A visit that is reported as held stays as it was. */
  async expectServerToEqualSource(heldVisits) {
    const { live } = chartOf(this.server);
    const current = this.visits.filter(({ isVoid, isRemoved }) => !isVoid && !isRemoved);
    const line = (type, { number }, code) => `${type} ${number} ${code}`;
    const wanted = new Map(
      current.flatMap((it) => [
        [line('Encounter', it), it.nik],
        [line('Observation', it, '29463-7'), it.weight],
        [line('Observation', it, '8310-5'), 36.5],
        [line('Observation', it, '8665-2'), undefined],
        ...(it.anemia ? [[line('Condition', it, 'D64.9'), undefined]] : []),
      ]),
    );
    const patients = await live('Patient');
    const held = [];
    for (const type of ['Encounter', 'Observation', 'Condition']) {
      for (const resource of await this.server.all(type)) {
        const name = line(type, this.visitOf(resource), resource.code?.coding[0].code);
        const theirs = this.theirs.get(`${type}/${resource.id}`);
        const nik = patients.find(({ id }) => resource.subject.reference === `Patient/${id}`)?.identifier[0].value;
        if (theirs) {
          expect({ ...resource, meta: undefined }).toEqual({ ...theirs, meta: undefined });
          wanted.delete(name);
        } else if (isLive(resource))
          held.push([name, type === 'Encounter' ? Number(nik?.slice(-4)) : resource.valueQuantity?.value]);
      }
    }
    const isSent = ([name]) => !heldVisits.includes(Number(name.split(' ')[1]));
    expect(held.filter(isSent).sort()).toEqual([...wanted].filter(isSent).sort());
    if (this.options.canWithdraw && !this.hasLostLogInDoubt && this.theirs.size === 0)
      expect(patients.map(({ name }) => name[0].text).sort()).toEqual(
        [...new Set(current.map(({ woman }) => WOMEN[woman].nama))].sort(),
      );
  }
}

async function play(open, amount = MONTHS) {
  const property = fc.asyncProperty(fc.array(step, { minLength: 25, maxLength: 40 }), async (steps) => {
    const month = await open();
    for (const next of steps) {
      if (next.does !== 'remove' || !month.awaitsRun) await month.take(next);
      await month.expectNobodyMerged();
    }
    for (const at of month.visits.keys()) month.edit(at, ({ woman }) => ({ nik: woman + 1 }));
    // A false Patient is withdrawn by one run, and her number is free for the next.
    const results = [];
    for (let runs = 0; runs < 5 && (results.at(-1)?.finding('uncertain-patient') || runs === 0); runs++)
      results.push(await month.run());
    await month.settleOwnRetractions(results.at(-1));
    await month.expectNobodyMerged();
    // Only a clinician's change, or a kill whose log is lost, keeps a false Patient in the way until a person mends it.
    const held = results.at(-1).findings.filter(({ code }) => code === 'uncertain-patient');
    if (month.theirs.size === 0 && !month.hasLostLogInDoubt) expect(held).toEqual([]);
    await month.expectServerToEqualSource(held.map(({ record }) => Number(month.records[record - 1]._uuid.slice(1))));
    month.server.requests.length = 0;
    await month.run();
    expect(month.server.requests.filter(({ method, path }) => method !== 'GET' && !path.includes('token'))).toEqual([]);
    await month.server.close();
  });
  await fc.assert(property, { ...seeded(amount), endOnFailure: true });
}

describe('after random months, the server says what the source says', { timeout: MONTHS * 60_000 }, async () => {
  const template = await clinicTemplate();

  it.each(['bare', 'hapi', 'azure', 'medplum', 'google'])('on %s', (kind) =>
    play(async () => {
      const server = await fhirServer({ kind });
      return new Clinic(server, clinic(template, server), { canWithdraw: true });
    }),
  );

  it('on SatuSehat', async () => {
    const national = await clinicTemplate('satusehat');
    await play(async () => {
      const server = await satuSehatServer();
      return new Clinic(server, clinic(national, server, { variables: CLIENT, settings: settingsFor(national) }), {});
    });
  });

  it.skipIf(!hasRedis)('through the queue', async ({ onTestFinished }) => {
    const { queue } = await startRedis();
    const worker = await startWorker({ queue, workers: 4, limits: {}, variables: {}, say() {} });
    onTestFinished(() => worker.stop());
    await play(
      async () => {
        const server = await fhirServer({ kind: 'medplum' });
        return new Clinic(server, clinic(template, server), { canWithdraw: true, queue });
      },
      Math.ceil(MONTHS / 3),
    );
  });
});
