import { join } from 'node:path';
import { expect, it } from 'vitest';
import { generateSource } from '../../src/agent/flow.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { validationInputOf } from '../../src/project/validation-input.js';
import { ValidationMemory } from '../../src/validate/memory.js';
import { validateTemplate } from '../../src/validate/validate.js';
import { folderWith } from '../support/files.js';
import { dictionaryOf, ROWS, VISIT, VISIT_ROWS } from '../support/forms.js';

async function generated() {
  const folder = folderWith({
    'form.csv': dictionaryOf([...VISIT_ROWS, ROWS.weight, ROWS.weight.replace('bb,', 'bb_lagi,'), ROWS.temperature]),
    'samples.json': { ...VISIT, bb: 52, bb_lagi: 53, suhu: 36.6 },
  });
  const project = await openProject(folder);
  const source = await readSource(project, {
    dictionary: join(folder, 'form.csv'),
    samples: join(folder, 'samples.json'),
  });
  const { proof } = await generateSource(project, source);
  return { template: proof.template, input: await validationInputOf(project, source) };
}

/** The template with each of its values, calls and conditions taken out or made required, one at a time. */
function* editsOf(template) {
  for (const [at, resource] of template.resources.entries()) {
    const edited = (changes) => ({ ...template, resources: template.resources.with(at, { ...resource, ...changes }) });
    yield edited({ keyField: undefined });
    yield edited({ keyField: '[suhu]' });
    yield edited({ requiredFields: { ...resource.requiredFields, 'meta.profile.0': 'https://example.org/unknown' } });
    for (const [path, value] of Object.entries(resource.optionalFields ?? {})) {
      const { [path]: _, ...optionalFields } = resource.optionalFields;
      yield edited({ optionalFields });
      yield edited({ optionalFields, requiredFields: { ...resource.requiredFields, [path]: value } });
    }
  }
}

/** A memory to which no two texts are alike, so that every variation is tried on every resource. */
function forgetful() {
  let number = 0;
  const memory = new ValidationMemory();
  memory.names.numberOf = () => number++;
  return memory;
}

it('changes no finding, whatever was validated before and however many resources are alike', async () => {
  const { template, input } = await generated();
  const memory = new ValidationMemory();
  let onlyDerived = 0;
  for (const edited of editsOf(template)) {
    const { findings } = validateTemplate(edited, { ...input, memory: forgetful() });
    memory.nextRun();
    expect(validateTemplate(edited, { ...input, memory }).findings).toEqual(findings);
    expect(validateTemplate(edited, { ...input, memory: undefined }).findings).toEqual(findings);
    if (findings.some(({ derived }) => derived)) onlyDerived++;
  }
  expect(onlyDerived).toBeGreaterThan(10);
});

it('tries one of alike resources, and again only what an edit touches', async () => {
  const { template, input } = await generated();
  const trialsOf = (edited, memory) => {
    const before = memory.passed.size;
    validateTemplate(edited, { ...input, memory });
    return memory.passed.size - before;
  };
  const memory = new ValidationMemory();
  const all = trialsOf(template, memory);
  expect(all).toBeLessThan(trialsOf(template, forgetful()));
  expect(trialsOf(template, memory)).toBe(0);
  const some = trialsOf(JSON.parse(JSON.stringify(template).replace('"Body temperature"', '"Temperature"')), memory);
  expect(some).toBeGreaterThan(0);
  expect(some).toBeLessThan(all / 2);
});
