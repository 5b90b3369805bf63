import { writeFileSync } from 'node:fs';
import { functionReference } from './function-reference.js';

writeFileSync(new URL('../docs/functions.md', import.meta.url), functionReference());
