import fc from 'fast-check';
import { expect, it } from 'vitest';
import { checkResource } from '../../src/fhir/check/resource.js';
import { formatJson } from '../../src/input/json.js';
import { arbitraryForm, seeded } from '../support/arbitraries.js';
import { weave } from '../support/forms.js';

function* nodesOf(json) {
  yield json;
  if (typeof json === 'object' && json !== null) for (const inner of Object.values(json)) yield* nodesOf(inner);
}

const isEmpty = (node) =>
  node === null ||
  (typeof node === 'string' ? node.trim() === '' : typeof node === 'object' && Object.keys(node).length === 0);

it('any dictionary gives errors at its rows or a template that needs no repair, and any record a refusal or a sound Bundle', async () => {
  let bundles = 0;
  await fc.assert(
    fc.asyncProperty(arbitraryForm, async ({ rows, sample, records }) => {
      const form = await weave(rows, [sample, ...records]);
      if (!form.template) {
        expect(form.errors.filter(({ row, code }) => row === undefined && code !== 'nothing-mapped')).toEqual([]);
        return;
      }
      const { converted } = form.proof.validation.records;
      const faults = form.errors.filter(({ record }) => converted > 0 || record === undefined);
      expect([...faults, ...form.proof.repairs]).toEqual([]);
      for (const record of [sample, ...records]) {
        const { bundle, findings } = form.convert(record);
        if (!bundle) {
          expect(findings.at(-1).severity).toBe('error');
          continue;
        }
        bundles++;
        const nodes = [...nodesOf(bundle)];
        const fullUrls = bundle.entry.map(({ fullUrl }) => fullUrl);
        expect(nodes.filter(isEmpty)).toEqual([]);
        expect(nodes.filter((node) => node.reference !== undefined && !fullUrls.includes(node.reference))).toEqual([]);
        expect(checkResource(bundle).findings.filter(({ severity }) => severity === 'error')).toEqual([]);
      }
    }),
    seeded(200),
  );
  expect(bundles).toBeGreaterThan(200);
});

it('the same inputs give the same bytes', async () => {
  await fc.assert(
    fc.asyncProperty(arbitraryForm, async ({ rows, sample, records }) => {
      const bytes = async () => {
        const { template, decisions, convert } = await weave(rows, [sample]);
        return [
          formatJson({ template, decisions }),
          ...(template ? records.map((record) => convert(record).text) : []),
        ];
      };
      expect(await bytes()).toEqual(await bytes());
    }),
    seeded(40),
  );
});
