import type { Project } from '../project/project.js';

export interface CodeMatch {
  system: string;
  code: string;
  display: string;
  /** Where it was found: a table that is shipped, a release file, a package or a server. */
  source: string;
}

export interface CodeQuery {
  /** A label or a URL. */
  system?: string;
  limit?: number;
}

export interface CodeSearch {
  /** By words or by a code, the best first. Nonsense finds nothing. */
  search(query: string, options?: CodeQuery): Promise<CodeMatch[]>;
}

export async function openCodeSearch(_project: Project): Promise<CodeSearch> {
  return { search: async () => [] };
}
