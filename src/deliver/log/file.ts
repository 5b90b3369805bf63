import { randomUUID } from 'node:crypto';
import {
  appendFileSync,
  createReadStream,
  existsSync,
  fstatSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { lock } from 'proper-lockfile';
import { z } from 'zod';
import { type Finding, rejectInput, warning } from '../../finding.js';
import { parseShape, rejectNewerFormat } from '../../input/json.js';
import { writeText, writing } from '../../project/files.js';
import type { RecordHistory } from '../submission.js';
import {
  aboutSchema,
  historySchema,
  inGroups,
  LOG_FORMAT,
  type LogLine,
  type LogScope,
  type RecordState,
  type RunLog,
  statusSchema,
  supersededRun,
} from './log.js';

const LOG_FILE = 'log.ndjson';
const LINE_FEED = 0x0a;
const DOUBTS = '.doubts';

/** A live run renews its lock every second. The retries outlast the lock of one that was killed. */
const LOCK = { realpath: false, stale: 5000, update: 1000, retries: { retries: 35, minTimeout: 200, maxTimeout: 200 } };

const lineSchema = z.object({
  formatVersion: z.literal([1, LOG_FORMAT]),
  template: z.string(),
  server: z.string(),
  key: z.string(),
  status: statusSchema,
  hash: z.string(),
  about: aboutSchema.optional(),
  ids: z.record(z.string(), z.string()),
});

const doubtsSchema = z.object({ template: z.string(), server: z.string(), keys: z.array(z.string()) });

/** The ids of a large form would not fit into memory, so they are read again from where the line is. */
interface Indexed extends RecordState {
  start: number;
  length: number;
}

/** The whole lines of a file. What follows the last line feed was cut off by a crash. */
async function* wholeLines(file: string): AsyncGenerator<Buffer> {
  let rest = Buffer.alloc(0);
  for await (const chunk of createReadStream(file)) {
    rest = Buffer.concat([rest, chunk]);
    for (let end = rest.indexOf(LINE_FEED); end >= 0; end = rest.indexOf(LINE_FEED)) {
      yield rest.subarray(0, end + 1);
      rest = rest.subarray(end + 1);
    }
  }
}

function jsonIn(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

/** An append-only file of JSON lines. */
class FileLog implements RunLog {
  readonly findings: Finding[] = [];
  readonly #index = new Map<string, Indexed>();
  #size = 0;
  #handle?: FileHandle;
  #release?: () => Promise<void>;
  #hasLostLock = false;
  /** The records that this run has announced, and whose outcome it has not logged. */
  readonly #underWay = new Set<string>();

  constructor(
    readonly location: string,
    private readonly scope: LogScope,
  ) {}

  async load(): Promise<void> {
    const { location: file, scope } = this;
    let row = 0;
    for await (const bytes of wholeLines(file)) {
      const json = jsonIn(bytes);
      rejectNewerFormat(json, LOG_FORMAT, { file, row: ++row });
      const { data: line } = lineSchema.safeParse(json);
      if (line?.template === scope.template && line.server === scope.server) this.#enter(line, bytes.length);
      else this.#size += bytes.length;
      if (line || bytes.toString().trim() === '') continue;
      const message = 'This line of the log cannot be read, so its record may be sent again.';
      this.findings.push(warning({ code: 'damaged-log', message }, { file, row }));
    }
  }

  async openToWrite(): Promise<void> {
    const onCompromised = (): void => {
      this.#hasLostLock = true;
    };
    this.#release = await lock(this.location, { ...LOCK, onCompromised }).catch((thrown: NodeJS.ErrnoException) => {
      throw thrown.code === 'ELOCKED' ? this.#rejectRival() : thrown;
    });
    this.#handle = await open(this.location, 'a+', 0o600);
    await this.load();
    await this.#handle.truncate(this.#size);
    await this.#takeInDoubts();
  }

  stateOf(key: string): RecordState | undefined {
    return this.#index.get(key);
  }

  states(): Iterable<[string, RecordState]> {
    return this.#index;
  }

  async historiesOf(keys: readonly string[]): Promise<Map<string, RecordHistory>> {
    const histories = new Map<string, RecordHistory>();
    for (const key of keys) {
      const at = this.#index.get(key);
      if (!at) continue;
      this.#handle ??= await open(this.location, 'r');
      const { buffer } = await this.#handle.read(Buffer.alloc(at.length), 0, at.length, at.start);
      histories.set(key, parseShape(historySchema, jsonIn(buffer), 'damaged-log', { file: this.location }));
    }
    return histories;
  }

  /** The lock's own timer may not have run since a suspension, but a newer run adds a line before it writes anything. */
  async checkOwned(): Promise<void> {
    const size = this.#handle ? fstatSync(this.#handle.fd).size : 0;
    this.#hasLostLock ||= size !== this.#size;
    if (this.#hasLostLock) throw supersededRun(this.location);
  }

  readonly append = inGroups(async (lines) => {
    await this.checkOwned();
    const heading = { formatVersion: LOG_FORMAT, at: new Date().toISOString(), ...this.scope };
    const texts = lines.map((line) => `${JSON.stringify({ ...heading, ...line })}\n`);
    await writing(this.location, async () => {
      // At once, so that the file's size and the index never differ.
      appendFileSync(this.#handle?.fd ?? -1, texts.join(''));
      for (const [at, line] of lines.entries()) {
        this.#enter(line, Buffer.byteLength(texts[at] ?? ''));
        if (line.status === 'sending') this.#underWay.add(line.key);
        else this.#underWay.delete(line.key);
      }
      await this.#handle?.datasync();
    });
  });

  async close(): Promise<void> {
    await this.#handle?.close();
    if (!this.#hasLostLock) return this.#release?.();
    // The log is no longer ours to add to, and a write of ours may have landed after the newer run's.
    const doubts = JSON.stringify({ formatVersion: LOG_FORMAT, ...this.scope, keys: [...this.#underWay] });
    if (this.#underWay.size > 0) writeFileSync(`${this.location}.${randomUUID()}${DOUBTS}`, doubts, { mode: 0o600 });
  }

  /** Marks as under way the records that a superseded run may have written. */
  async #takeInDoubts(): Promise<void> {
    const folder = dirname(this.location);
    for (const file of readdirSync(folder)
      .filter((name) => name.endsWith(DOUBTS))
      .map((name) => join(folder, name))) {
      const { data: doubts } = doubtsSchema.safeParse(jsonIn(readFileSync(file)));
      if (doubts?.template !== this.scope.template || doubts.server !== this.scope.server) continue;
      const histories = [...(await this.historiesOf(doubts.keys))];
      const lineOf = ([key, history]: [string, RecordHistory]): LogLine => {
        const { hash = '', about } = this.stateOf(key) ?? {};
        return { key, status: 'sending', hash, about, ...history };
      };
      await this.append(histories.map(lineOf));
      rmSync(file);
    }
    this.#underWay.clear();
  }

  #enter({ key, status, hash, about }: RecordState & { key: string }, length: number): void {
    this.#index.set(key, { status, hash, about, start: this.#size, length });
    this.#size += length;
  }

  #rejectRival(): never {
    const problem = { code: 'run-in-progress', message: 'Another run is using this log.', fix: 'Wait for it to end.' };
    return rejectInput(problem, { file: this.location });
  }
}

/** Opens the log in a folder. One that is only read takes no lock, and leaves the disk as it is. */
export async function openFileLog(folder: string, scope: LogScope, { isReadOnly = false } = {}): Promise<RunLog> {
  const log = new FileLog(join(folder, LOG_FILE), scope);
  if (isReadOnly) {
    if (existsSync(log.location)) await log.load();
    return log;
  }
  const ignore = join(folder, '.gitignore');
  if (!existsSync(ignore)) await writeText(ignore, `# The log holds patient data.\n${LOG_FILE}*\n.gitignore\n`);
  try {
    await writing(log.location, () => log.openToWrite());
  } catch (thrown) {
    await log.close();
    throw thrown;
  }
  return log;
}
