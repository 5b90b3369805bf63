import { isBlank, listOf, textOf } from '../input/value.js';
import { quote } from '../wording.js';
import { defineFunction } from './define.js';

export const PLACEHOLDER = 'PLACEHOLDER';

const ID = /^[A-Za-z0-9.-]{1,64}$/;
const LITERAL_REFERENCE = /^(?:https?:\/\/\S+\/)?([A-Z][A-Za-z]+)\/([A-Za-z0-9.-]{1,64})$/;

export const referenceTo = defineFunction({
  description:
    'Takes an id or a reference to a resource on the server, and gives both. Without a type, only a whole reference will do. Anything else gives nothing, and a warning.',
  inputs: ['idOrReference', 'type'],
  outputs: ['reference', 'id'],
  example: { input: ['N10000001', 'Practitioner'], output: ['Practitioner/N10000001', 'N10000001'] },
  run: (given, wanted, context) => {
    const [text, type] = [textOf(given), textOf(wanted)];
    if (text === '') return [];
    const [, named, id] = LITERAL_REFERENCE.exec(text) ?? [];
    if (id !== undefined && (type === '' || named === type)) return [text, id];
    if (type !== '' && ID.test(text) && /[A-Za-z1-9]/.test(text)) return [`${type}/${text}`, text];
    const message = `${quote(text)} is not ${type ? `the id of a ${type}` : 'a reference such as Practitioner/123'}.`;
    context.warn({ code: 'not-a-reference', message });
    return [];
  },
});

export const orPlaceholder = defineFunction({
  description: 'A setting, or a placeholder that no server has while it is not set.',
  inputs: ['setting', 'name'],
  outputs: ['value'],
  example: { input: ['', 'location'], output: [`${PLACEHOLDER}-location`] },
  run: (setting, name) => [isBlank(setting) ? `${PLACEHOLDER}-${textOf(name)}` : setting],
});

export const joinText = defineFunction({
  description: 'The parts as one text, or nothing when one of them is empty.',
  inputs: ['parts...'],
  outputs: ['text'],
  example: { input: ['https://example.org/visits/', 7], output: ['https://example.org/visits/7'] },
  run: (parts) => (listOf(parts).some(isBlank) ? [] : [listOf(parts).map(textOf).join('')]),
});

export const joinWords = defineFunction({
  description: 'The parts that are not empty, with spaces between them.',
  inputs: ['parts...'],
  outputs: ['text'],
  example: { input: ['Sara', '', 'Example'], output: ['Sara Example'] },
  run: (parts) => [listOf(parts).map(textOf).filter(Boolean).join(' ')],
});

export const firstVisit = defineFunction({
  description:
    "Takes pairs of an Encounter's start and its id. Gives a reference to the first visit that took place, and its start.",
  inputs: ['pairs...'],
  outputs: ['reference', 'start'],
  example: { input: ['', 'a', '2024-03-05', 'b'], output: ['urn:uuid:b', '2024-03-05'] },
  run: (pairs) => {
    const inputs = listOf(pairs);
    const at = inputs.findIndex((input, position) => position % 2 === 0 && !isBlank(input));
    return at < 0 ? [] : [`urn:uuid:${textOf(inputs[at + 1])}`, inputs[at]];
  },
});

export const requireCode = defineFunction({
  description: 'The code. As a keyField, it skips a resource that has only a text, with a warning.',
  inputs: ['code', 'text'],
  outputs: ['code'],
  example: { input: ['O13', ''], output: ['O13'] },
  run: (code, text, context) => {
    if (isBlank(code) && !isBlank(text)) {
      const message = `${quote(textOf(text))} is not sent: it has no code, and the target takes no text in its place.`;
      context.warn({ code: 'value-not-sent', message });
    }
    return [code];
  },
});

export const requireElement = defineFunction({
  description:
    'The value. As a keyField, it skips a resource that is due and lacks an element that the target requires, with a warning.',
  inputs: ['value', 'due', 'name'],
  outputs: ['kept'],
  example: { input: ['B2401', true, 'lotNumber'], output: ['B2401'] },
  run: (value, due, name, context) => {
    if (isBlank(value) && !isBlank(due)) {
      const message = `The ${context.resourceType} is not sent: the target requires its ${textOf(name)}, which has no value.`;
      context.warn({ code: 'value-not-sent', message });
    }
    return [value];
  },
});

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

export const toNarrative = defineFunction({
  description: "A text as a Narrative's XHTML. It stays text, whatever it holds.",
  inputs: ['text'],
  outputs: ['div'],
  example: { input: ['Hb < 11'], output: ['<div xmlns="http://www.w3.org/1999/xhtml">Hb &lt; 11</div>'] },
  run: (text) => {
    const escaped = textOf(text).replace(/[&<>"]/g, (mark) => ENTITIES[mark] ?? mark);
    return escaped ? [`<div xmlns="http://www.w3.org/1999/xhtml">${escaped.replace(/\r\n?|\n/g, '<br/>')}</div>`] : [];
  },
});

export const urlOrTitle = defineFunction({
  description: "An attachment's address, or else its title. A bare file name is no address at which a server finds it.",
  inputs: ['text'],
  outputs: ['url', 'title'],
  carries: { url: 'text', title: 'text' },
  example: { input: ['1709541060456.jpg'], output: [undefined, '1709541060456.jpg'] },
  run: (text) =>
    /^([a-z][a-z\d+.-]+:\S+|Binary\/[\w.-]+)$/i.test(textOf(text)) ? [text, undefined] : [undefined, text],
});

export const ownSystem = defineFunction({
  description:
    'The system of an identifier that must name the sender. A stated one that names another organization gives way, with a warning.',
  inputs: ['identifier', 'stated', 'own'],
  outputs: ['system'],
  example: {
    input: ['V1', 'https://example.org/visit/7', 'https://example.org/visit/7'],
    output: ['https://example.org/visit/7'],
  },
  run: (identifier, stated, own, context) => {
    if (isBlank(identifier)) return [];
    if (isBlank(own) || own === stated || textOf(own).includes(PLACEHOLDER)) return [stated];
    const message = `Its system, ${textOf(stated)}, is another organization's, so it is sent under ${textOf(own)}.`;
    context.warn({ code: 'foreign-system', message, fix: 'Empty the cell "code_system".' });
    return [own];
  },
});
