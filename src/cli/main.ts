#!/usr/bin/env node
import { runCommandLine } from './program.js';

// A reader such as `head` may close the pipe early, which is its right.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', ({ code }: NodeJS.ErrnoException) => process.exit(code === 'EPIPE' ? 0 : 2));
}

await runCommandLine(process.argv.slice(2));
