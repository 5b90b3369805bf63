import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { expect } from 'vitest';
import { BARE_ENV, BIN } from './command.js';
import { folderWith, ROOT, textAt } from './files.js';
import { workbook } from './workbook.js';

const bin = folderWith({ fhirloom: `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n` });
chmodSync(join(bin, 'fhirloom'), 0o755);

/** Runs a script, and gives stdout and stderr together, as a terminal shows them. */
export async function shell(cwd, script, variables = {}) {
  const env = { ...variables, PATH: `${bin}${delimiter}${BARE_ENV.PATH}` };
  const child = spawn('sh', ['-ec', `exec 2>&1\n${script}`], { cwd, env, stdio: ['ignore', 'pipe', 'ignore'] });
  const [printed, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  return { status, printed };
}

/** Each fenced block, with the paragraph that stands before it. */
const blocksOf = (page) =>
  [...page.matchAll(/(.*?)^```([^\n]*)\n(.*?)^```$/gms)].map(([, prose, language, block]) => ({
    lead: prose.trim().split('\n\n').at(-1).replaceAll('\n', ' '),
    language,
    block,
  }));

const linesOf = (output) =>
  output
    .split('\n')
    .map((line) => line.trim().replace(/ +/g, ' '))
    .filter(Boolean);

/** A line that a page shows, in which `…` stands for anything. */
const patternOf = (line) => new RegExp(`^${line.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replace(/ ?… ?/g, '.*')}$`);

/** The codes of the warnings and errors in some output. */
export const alarmsIn = (printed) =>
  [...printed.matchAll(/^(?:warning|error) .*?\[([a-z-]+)\]$/gms)].map(([, code]) => code);

/**
 * Does what a page tells its reader to do, and gives all that was printed. CONTRIBUTING.md has the conventions.
 * It fails when a command ends otherwise than the page says, prints other lines than the page shows, or gives a warning
 * whose code the page's prose does not name.
 */
export async function follow(name, folder, variables) {
  const page = textAt(ROOT, name);
  const prose = page.replace(/^```.*?^```$/gms, '');
  const sheets = {};
  const outputs = [];
  for (const { lead, language, block } of blocksOf(page)) {
    const [, verb, file] = /\b([Ss]ave|Add) .*?\b(?:as|to|of) `([^`]+)`:$/.exec(lead) ?? [];
    const [, sheet] = /the sheet `(\w+)`/.exec(lead) ?? [];
    if (file) {
      const path = join(folder, file);
      mkdirSync(dirname(path), { recursive: true });
      if (sheet) writeFileSync(path, workbook(Object.assign(sheets, { [sheet]: parse(block) })));
      else (verb === 'Add' ? appendFileSync : writeFileSync)(path, block);
    } else if (language === 'sh') {
      const { status, printed } = await shell(folder, block, variables);
      expect.soft(status, block + printed).toBe(Number(/# exits with (\d)/.exec(block)?.[1] ?? 0));
      const unexplained = alarmsIn(printed).filter((code) => !prose.includes(`\`${code}\``));
      expect.soft(unexplained, `${name} does not explain these warnings:\n${printed}`).toEqual([]);
      outputs.push(printed);
    } else if (language === 'text' && lead === '') {
      const printed = linesOf(outputs.at(-1));
      const missing = linesOf(block).filter((shown) => !printed.some((line) => patternOf(shown).test(line)));
      expect.soft(missing, `${name} shows lines that are not in:\n${outputs.at(-1)}`).toEqual([]);
    }
  }
  return outputs.join('');
}
