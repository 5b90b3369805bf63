import { SaxesParser } from 'saxes';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';
import { type ByteFile, wholeBytes } from '../bytes.js';
import { requireWithin } from '../limits.js';

export type Attributes = Record<string, string | undefined>;

/** Elements and attributes are named without their prefix, since writers differ in it. */
export interface XmlVisitor {
  open?(name: string, attributes: Attributes): void;
  /** `text` is what the element holds after its last child. */
  close?(name: string, text: string): void;
}

const DEEPEST_XML = 100;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The XML parts of a zip file. */
export class Archive {
  #unzipped = 0;

  private constructor(
    private readonly file: string,
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(bytes: ByteFile): Promise<Archive> {
    const zip = await fromBufferPromise(await wholeBytes(bytes));
    requireWithin('zipEntries', zip.entryCount, { file: bytes.file });
    const entries = new Map<string, Entry>();
    for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
    return new Archive(bytes.file, zip, entries);
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  /** Streams a part through the visitor. yauzl stops a part that grows beyond the size that it states. */
  async visit(part: string, { open, close }: XmlVisitor): Promise<void> {
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw new Error(`${part} is missing`);
    this.#unzipped += entry.uncompressedSize;
    requireWithin('unzippedBytes', this.#unzipped, { file: this.file });
    const parser = new SaxesParser({ position: false, xmlns: false });
    let text = '';
    let depth = 0;
    const addText = (piece: string): void => {
      text += piece;
    };
    parser.on('opentag', ({ name, attributes }) => {
      text = '';
      if (++depth > DEEPEST_XML) throw new Error(`${part} is nested too deeply`);
      open?.(localName(name), attributes);
    });
    parser.on('text', addText);
    parser.on('cdata', addText);
    parser.on('closetag', ({ name }) => {
      depth--;
      close?.(localName(name), text);
      text = '';
    });
    const decoder = new TextDecoder('utf-8', { fatal: true });
    for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
      parser.write(decoder.decode(chunk, { stream: true }));
    }
    parser.close();
  }

  /** The attributes of each element of this name. */
  async elements(part: string, wanted: string): Promise<Attributes[]> {
    const found: Attributes[] = [];
    await this.visit(part, {
      open: (name, attributes) => {
        if (name !== wanted) return;
        found.push(Object.fromEntries(Object.entries(attributes).map(([key, value]) => [localName(key), value])));
      },
    });
    return found;
  }
}
