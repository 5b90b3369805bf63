import type { BundleDiff } from '../diff/bundles.js';
import type { Finding } from '../finding.js';
import type { Shown } from './text.js';
import type { TemplateView } from './view/view.js';

/** All that a review can show, in any format. */
export interface Review {
  title: string;
  verdict?: { ok: boolean; text: string };
  /** Absent when there is no earlier version. */
  changes?: readonly Shown[];
  /** What was edited by hand. */
  edits?: readonly Shown[];
  bundles?: BundleDiff;
  findings: Finding[];
  /** Only a page has room for it. Its concerns include the findings. */
  view?: TemplateView;
}
