/** CDC's lists. An inactive code is still the right one for a dose given in the past or abroad, so none is retired. */
import type { TextFile } from '../../../input/text.js';
import { respelled } from '../nearest.js';
import { CVX } from '../systems.js';
import { entriesOfLines } from './lines.js';
import type { Release, ReleaseEntry } from './release.js';
import { childrenOf, textIn, topElements } from './xml.js';

const entryOf = ([code = '', short = '', full = '']: string[]): ReleaseEntry => ({
  code: respelled({ system: CVX, code }),
  names: [short, full],
});

/** cvx.txt, which has no header. */
export function cvxText(text: TextFile): Release {
  const entries = entriesOfLines(text, { delimiter: '|', hasHeader: false, width: 3, entryOf });
  return { system: CVX, entries, isComplete: () => true };
}

export function cvxXml(text: TextFile): Release {
  async function* entries(): AsyncGenerator<ReleaseEntry> {
    for await (const info of topElements(text)) {
      const cell = (name: string): string => childrenOf(info, name).map((child) => textIn(child))[0] ?? '';
      yield entryOf(['CVXCode', 'ShortDescription', 'FullVaccinename'].map(cell));
    }
  }
  return { system: CVX, entries: entries(), isComplete: () => true };
}
