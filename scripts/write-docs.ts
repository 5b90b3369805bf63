import { readFileSync, writeFileSync } from 'node:fs';
import { withColumnTable } from './column-reference.js';
import { findingReference } from './finding-reference.js';
import { functionReference } from './function-reference.js';

const page = (name: string): URL => new URL(`../docs/${name}.md`, import.meta.url);

writeFileSync(page('findings'), findingReference());
writeFileSync(page('functions'), functionReference());
writeFileSync(page('dictionary'), withColumnTable(readFileSync(page('dictionary'), 'utf8')));
