import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { generateSource } from '../../src/agent/flow.js';
import { saveGeneration } from '../../src/agent/save.js';
import { Claude } from '../../src/decide/claude/claude.js';
import { sendTo } from '../../src/decide/claude/transport.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { folderWith, ROOT, textAt } from './files.js';

export const DUMMY_KEY = 'dummy-key';

/** A reply of the Messages API. */
export const message = (reply, rest = {}) => ({
  id: 'msg_1',
  type: 'message',
  role: 'assistant',
  model: 'loopback',
  content: [
    { type: 'thinking', thinking: '', signature: '' },
    { type: 'text', text: typeof reply === 'string' ? reply : JSON.stringify(reply) },
  ],
  stop_reason: 'end_turn',
  usage: { input_tokens: 100, cache_read_input_tokens: 20, cache_creation_input_tokens: null, output_tokens: 7 },
  ...rest,
});

/** Answers each Question of a request with what `choose` makes of it. */
export const choosing = (choose) => (data) =>
  message(Object.fromEntries(data.questions.map((it) => [it.id, { why: 'It fits.', answer: choose(it) }])));

export const otherThanDefault = (question) => question.candidates.find((it) => it !== question.default);

/** A reply that calls tools, each given as its name and its input. */
export const calling = (...calls) =>
  message('', {
    content: [
      { type: 'thinking', thinking: 'Look it up.', signature: 'signed' },
      ...calls.map(([name, input], at) => ({ type: 'tool_use', id: `toolu_${at}`, name, input })),
    ],
    stop_reason: 'tool_use',
  });

/** What the tools gave in the last turn of a request. An error is its text. */
export function toolResults({ messages }) {
  const { content } = messages.at(-1);
  return Array.isArray(content) ? content.map((it) => (it.is_error ? it.content : JSON.parse(it.content))) : [];
}

/** Replies with each step in turn, and then keeps to the last. A step gets the request's data and the tools' results. */
export const inTurns =
  (...steps) =>
  (data, _, body) =>
    (steps[(body.messages.length - 1) / 2] ?? steps.at(-1))(data, toolResults(body));

/** The service refuses a request unless the results of a turn's calls, all of them, come right after it. */
function hasUnansweredCall({ messages }) {
  const ids = ({ content } = {}, type, key) =>
    (Array.isArray(content) ? content : []).filter((it) => it.type === type).map((it) => it[key]);
  return messages.some(
    (turn, at) => ids(turn, 'tool_use', 'id').join() !== ids(messages[at + 1], 'tool_result', 'tool_use_id').join(),
  );
}

/** A loopback server for the real SDK. `reply` gets a request's data, and returns a body unless it uses the response itself. */
export async function loopbackClaude(reply) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    const body = JSON.parse(text);
    const data = JSON.parse(body.messages[0].content);
    requests.push({ url: request.url, headers: request.headers, text, body, data });
    response.setHeader('content-type', 'application/json');
    if (hasUnansweredCall(body)) return void response.writeHead(400).end('{}');
    const answer = await reply(data, response, body);
    if (answer !== undefined) response.end(typeof answer === 'string' ? answer : JSON.stringify(answer));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const baseURL = `http://127.0.0.1:${server.address().port}`;
  return {
    requests,
    env: { ANTHROPIC_API_KEY: DUMMY_KEY, ANTHROPIC_BASE_URL: baseURL },
    claude: (settings, interrupt) => new Claude(sendTo({ apiKey: DUMMY_KEY, baseURL }, interrupt), settings),
  };
}

/** A folder with the example that raises Questions. */
export const homeVisit = (files = {}) =>
  folderWith({
    'form.csv': textAt(ROOT, 'dictionaries/home-visit.csv'),
    'samples.csv': textAt(ROOT, 'dictionaries/home-visit.samples.csv'),
    ...files,
  });

export async function sourceIn(folder, samples = 'samples.csv') {
  const project = await openProject(folder);
  const source = await readSource(project, { dictionary: join(folder, 'form.csv'), samples: join(folder, samples) });
  return { project, source };
}

/** Generates in a folder, and saves. */
export async function generateIn(folder, options = {}, samples = undefined) {
  const { project, source } = await sourceIn(folder, samples);
  const generation = await generateSource(project, source, options);
  await saveGeneration(project, source, generation, generation.proof?.validation.ok ?? false);
  return generation;
}
