import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { bundleCommand } from './bundle-command.js';
import { bundleEngine } from './bundle-engine.js';
import { distilIndex } from './distil-index.js';
import { distilNames } from './distil-names.js';
import { distilR4 } from './distil-r4.js';

const root = join(import.meta.dirname, '..');
const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));

// npm ci has built already, unless it was told to run no scripts. The schemas are written last.
if (process.argv.includes('--if-missing') && ['dist', 'data', 'schemas'].every((name) => existsSync(join(root, name))))
  process.exit(0);

distilR4(join(root, 'data', 'r4'));
distilNames(join(root, 'data', 'terminology'));
distilIndex(join(root, 'data', 'terminology'));
rmSync(join(root, 'dist'), { recursive: true, force: true });
execFileSync(process.execPath, [join(typescript, 'bin', 'tsc')], { cwd: root, stdio: 'inherit' });
await bundleCommand(join(root, 'dist'));
chmodSync(join(root, 'dist', 'cli', 'main.js'), 0o755);
await bundleEngine(join(root, 'data', 'openfn'));
// It loads the program, which reads the data above.
const { writeSchemas } = await import('./schemas/schemas.js');
writeSchemas(join(root, 'schemas'));
