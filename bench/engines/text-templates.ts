import Handlebars from 'handlebars';
import { Liquid } from 'liquidjs';
import type { Engine, EntryShape, Shape } from './mapping.js';

/** How a language of text templates says each thing. */
interface Syntax {
  raw(variable: string): string;
  escaped(variable: string): string;
  when(variable: string, text: string): string;
  within(entry: EntryShape, text: string): string;
}

function textOf(shape: Shape, syntax: Syntax): string {
  if (shape.kind === 'constant') return JSON.stringify(shape.value);
  if (shape.kind === 'list') return `[${shape.items.map((item) => textOf(item, syntax)).join(',')}]`;
  if (shape.kind === 'variable') {
    if (shape.type === 'free text') return syntax.escaped(shape.name);
    return shape.type === 'bare' ? syntax.raw(shape.name) : `"${syntax.raw(shape.name)}"`;
  }
  const members = shape.members.map(({ key, shape: inner, when }, position) => {
    const text = `${position === 0 ? '' : ','}"${key}":${textOf(inner, syntax)}`;
    return when ? syntax.when(when, text) : text;
  });
  return `{${members.join('')}}`;
}

/** The first entry, the Patient, is always there, so each other one can bring its own comma. */
function sourceOf(entries: EntryShape[], syntaxFor: (entry: EntryShape) => Syntax): string {
  const texts = entries.map((entry, position) => {
    const syntax = syntaxFor(entry);
    return syntax.within(entry, `${position === 0 ? '' : ','}${textOf(entry.shape, syntax)}`);
  });
  return `{"resourceType":"Bundle","type":"transaction","entry":[${texts.join('')}]}`;
}

// Each space keeps a brace of the JSON from being read as part of a tag, and the tilde takes it out again.
const HANDLEBARS: Syntax = {
  raw: (variable) => `{{${variable}~}} `,
  escaped: (variable) => `{{json ${variable}~}} `,
  when: (variable, text) => ` {{~#if ${variable}}}${text}{{/if~}} `,
  within: ({ name, repeats }, text) =>
    repeats ? `{{#each ${name}~}} ${text}{{/each}}` : `{{#with ${name}~}} ${text}{{/with}}`,
};

export const handlebars: Engine = (entries) => {
  const engine = Handlebars.create();
  engine.registerHelper('json', (text) => JSON.stringify(text));
  const options = { noEscape: true, data: false, knownHelpers: { json: true }, knownHelpersOnly: true };
  return engine.compile(
    sourceOf(entries, () => HANDLEBARS),
    options,
  );
};

function liquidSyntax({ name, repeats }: EntryShape): Syntax {
  const item = repeats ? 'item' : name;
  return {
    raw: (variable) => `{{${item}.${variable}}}`,
    escaped: (variable) => `{{${item}.${variable} | json}}`,
    when: (variable, text) => ` {%- if ${item}.${variable} %}${text}{% endif %}`,
    within: (_, text) =>
      repeats ? `{% for item in ${name} %}${text}{% endfor %}` : `{% if ${name} %}${text}{% endif %}`,
  };
}

export const liquidjs: Engine = (entries) => {
  const engine = new Liquid();
  const template = engine.parse(sourceOf(entries, liquidSyntax));
  return (view) => engine.renderSync(template, view);
};
