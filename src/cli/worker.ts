import { Command } from 'commander';
import { ServiceFailure } from '../deliver/failure.js';
import { startWorker } from '../deliver/queue/worker.js';
import { serverBase } from '../deliver/server/address.js';
import { openProject } from '../project/project.js';
import { limitsSchema } from '../project/settings/delivery.js';
import { count } from '../wording.js';
import { positiveInteger, SERVER_OPTION, WORKERS } from './delivery-options.js';
import { examples, type ProjectOptions, type ReportOptions, withJson, withProject } from './options.js';
import { EXIT, printLines, report } from './outcome.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

interface WorkerOptions extends ProjectOptions, ReportOptions {
  queue: string;
  server?: string;
  workers: number;
}

export function buildCommand(): Command {
  const command = new Command('worker')
    .summary('send the batches that run --queue hands out')
    .description(
      'Takes batches from a Redis queue and sends them, until it is interrupted. It needs no template. ' +
        'Credentials come from its own environment, and go only to the server that it is given.',
    )
    .requiredOption('--queue <url>', 'the Redis that the run uses')
    .option(
      SERVER_OPTION,
      'the only server to send to; needed with credentials (default: delivery.server in fhirloom.json)',
    )
    .option('--workers <number>', 'how many batches it works on at once', positiveInteger, WORKERS)
    .addHelpText('after', examples('worker --queue redis://queue.internal:6379 --server https://fhir.example.org/r4'));
  return withProject(withJson(command)).action(work);
}

/** Resolves on the first signal. A second one ends the process at once, which loses nothing either. */
function interruption(): Promise<void> {
  return new Promise((resolve) => {
    const onSignal = (): void => {
      for (const signal of SIGNALS) process.off(signal, onSignal);
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, onSignal);
  });
}

async function work(options: WorkerOptions): Promise<void> {
  const { config, findings } = await openProject(options.project);
  const { delivery = {} } = config;
  const server = options.server ?? delivery.server;
  const say = (note: string): void => printLines(process.stderr, [note]);
  try {
    const worker = await startWorker({
      ...options,
      server: server === undefined ? undefined : serverBase(server),
      limits: limitsSchema.parse(delivery),
      stallSeconds: delivery.stallSeconds,
      variables: process.env,
      say,
    });
    await interruption();
    say('Finishing the batches in hand.');
    const done = await worker.stop();
    const summary = [`Worked on ${count(done.records, 'record')} in ${count(done.batches, 'batch', 'batches')}.`];
    report({ findings, data: done, summary }, options);
  } catch (thrown) {
    if (!(thrown instanceof ServiceFailure)) throw thrown;
    report({ findings: [...findings, thrown.finding], data: { batches: 0, records: 0 } }, options);
    process.exitCode = EXIT.serviceFailed;
  }
}
