import { z } from 'zod';
import { outgoingOf } from '../../agent/consult.js';
import { generateSource } from '../../agent/flow.js';
import { mergeGeneration } from '../../agent/regenerate.js';
import { saveGeneration } from '../../agent/save.js';
import { isError } from '../../finding.js';
import { countFacts } from '../../plan/report.js';
import { redactionOf } from '../outgoing.js';
import { openQuestions } from '../questions.js';
import { changesOf, proofOf, storedPrograms } from '../results.js';
import { openSource, sourceInput } from '../source.js';
import { defineTool } from '../tool.js';

export const generate = defineTool({
  name: 'generate',
  description:
    'Writes the template in one pass, and proves it on the samples and on records derived from them. Only one that ' +
    'passes is put in structure/NAME.json. Hand edits are kept, and a question without an answer takes its default.',
  effect: 'replaces',
  input: sourceInput.extend({
    name: z.string().min(1).describe("The source's name, which is also the template's."),
    prefer: z
      .enum(['edited', 'generated'])
      .optional()
      .describe('Who wins where a hand edit and the new result conflict. The user decides this.'),
  }),
  async run({ prefer, ...input }, memory) {
    const { project, source } = await openSource(input, memory);
    const earlier = await storedPrograms(project, [source.request.name]);
    const settled = await mergeGeneration(project, source, await generateSource(project, source), { prefer });
    const { findings, proof, mapping, replacement } = settled;
    const { template, decisions, page } = await saveGeneration(project, source, settled, !findings.some(isError));
    const redaction = redactionOf(source, [...earlier, ...(proof ? [proof.validation.program] : [])]);
    const data = {
      name: mapping.name,
      target: mapping.target,
      template: template ?? null,
      decisions,
      pageForTheUser: page,
      resources: proof?.template.resources.length ?? 0,
      ...(proof && proofOf(proof)),
      facts: countFacts(mapping),
      ...(replacement && changesOf(replacement.changes, redaction)),
      ...openQuestions(outgoingOf(project, source), settled),
    };
    return { findings, redaction, data };
  },
});
