import { z } from 'zod';
import { describeElement } from '../../agent/describe-element.js';
import { DESCRIBE_ELEMENT, SEARCH_CODES, searchCodes } from '../../agent/lookups.js';
import { openCodeSearch } from '../../codes/search.js';
import { rejectInput } from '../../finding.js';
import { catalogueOf, formatExample } from '../../functions/catalogue.js';
import { openConfined } from '../project.js';
import { defineTool } from '../tool.js';

/** More than these are listed by their signatures alone. */
const MOST_DESCRIBED = 15;

export const search = defineTool({
  ...SEARCH_CODES,
  effect: 'reads',
  async run(query) {
    const codes = await openCodeSearch(await openConfined());
    const matches = await searchCodes(codes, query);
    return { findings: codes.findings, data: { matches } };
  },
});

export const describe = defineTool({
  ...DESCRIBE_ELEMENT,
  effect: 'reads',
  async run({ path }) {
    const { value, problem } = describeElement(path);
    return problem ? rejectInput(problem) : { data: value };
  },
});

export const functions = defineTool({
  name: 'functions',
  description:
    "Lists the functions that a template's extraLogics can call, by their signatures. With a query, it gives the " +
    'description and an example of those that match.',
  effect: 'reads',
  input: z.object({ query: z.string().optional().describe('A name, or words to look for.') }),
  async run({ query }) {
    const { environment, findings } = await openConfined();
    const found = catalogueOf(environment.functions, query);
    const listed = found.map(({ signature, description, example }) =>
      found.length > MOST_DESCRIBED
        ? signature
        : { signature, description, example: example && formatExample(example) },
    );
    return { findings, data: { functions: listed } };
  },
});
