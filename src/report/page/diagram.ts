import type { Program } from '../../template/program.js';
import { type DiagramNode, diagramOf } from '../view/diagram.js';
import type { PageSection } from './frame.js';
import { type HtmlContent, html, type Markup } from './html.js';
import { small } from './parts.js';

function box({ type, name, amount, refersTo }: DiagramNode): Markup {
  const about = [name !== type && name, refersTo.length > 0 && `→ ${refersTo.join(', ')}`].filter(Boolean).join(' ');
  return html`<a class="node" href="#form" data-type="${type}">${amount > 1 && html`<b>${amount}</b> `}${type}${small(about)}</a>`;
}

/** Nodes without children share one branch, where they wrap. */
function branches(nodes: readonly DiagramNode[]): HtmlContent {
  const leaves = nodes.filter(({ children }) => children.length === 0);
  const inner = nodes
    .filter((node) => !leaves.includes(node))
    .map((node) => html`<li>${box(node)}${branches(node.children)}</li>`);
  return html`<ul>${inner}${leaves.length > 0 && html`<li><div class="leaves">${leaves.map(box)}</div></li>`}</ul>`;
}

export function diagramSection(program: Program): PageSection {
  return {
    id: 'diagram',
    title: 'How the resources hang together',
    short: 'Diagram',
    intro:
      'Each box belongs to the one that it branches from, and an arrow names what else it refers to. Choose a box to see its questions.',
    content: html`<div class="card tree">${branches(diagramOf(program))}</div>`,
  };
}
