import { groupBy, unique } from '../collections.js';
import { shortName } from '../diff/subjects.js';
import type { Program, ProgramResource } from '../template/program.js';
import { html, type Markup } from './html.js';

/** A resource that others refer to, or all those that nothing refers to and that refer to the same. */
export interface GraphNode {
  id: number;
  resources: ProgramResource[];
  /** Without those that it reaches through another. */
  targets: GraphNode[];
}

export function graphOf({ resources }: Program): GraphNode[] {
  const direct = new Map(
    resources.map((from) => [
      from,
      unique(from.assignments.flatMap(({ target }) => (target && target !== from ? target : []))),
    ]),
  );
  const reachOf = (start: ProgramResource): Set<ProgramResource> => {
    const reached = new Set(direct.get(start));
    for (const resource of reached) for (const next of direct.get(resource) ?? []) reached.add(next);
    return reached;
  };
  const reach = new Map(resources.map((resource) => [resource, reachOf(resource)]));
  const isBehind = (a: ProgramResource, b: ProgramResource): boolean => !!reach.get(b)?.has(a) && !reach.get(a)?.has(b);
  const nearest = (from: ProgramResource): ProgramResource[] =>
    (direct.get(from) ?? []).filter((target, _, all) => !all.some((other) => isBehind(target, other)));
  const referred = new Set([...direct.values()].flat());
  const groups = groupBy(resources, (resource) =>
    referred.has(resource)
      ? resource
      : String(
          nearest(resource)
            .map(({ index }) => index)
            .sort(),
        ),
  );
  const nodes = [...groups.values()].map((alike, id): GraphNode => ({ id, resources: alike, targets: [] }));
  for (const node of nodes) {
    const targets = node.resources.slice(0, 1).flatMap(nearest);
    node.targets = nodes.filter(({ resources: [first] }) => first && targets.includes(first));
  }
  return nodes;
}

const BOX = { width: 170, wide: 480, height: 42, gapX: 44, gapY: 10, letter: 6.6 };

interface Spot {
  x: number;
  y: number;
  width: number;
}

/** A tree from left to right: each node stands beside the first that it refers to. */
function layOut(nodes: readonly GraphNode[]): Map<GraphNode, Spot> {
  const spots = new Map<GraphNode, Spot>();
  let rows = 0;
  const place = (node: GraphNode, column: number): number => {
    const spot = { x: column * (BOX.width + BOX.gapX), y: 0, width: BOX.width };
    spots.set(node, spot);
    const children = nodes.filter((other) => other.targets[0] === node && !spots.has(other));
    const heights = children.map((child) => place(child, column + 1));
    spot.y = heights.length > 0 ? (Math.min(...heights) + Math.max(...heights)) / 2 : rows++ * (BOX.height + BOX.gapY);
    if (heights.length === 0) spot.width = BOX.wide;
    return spot.y;
  };
  // Resources that refer to each other have no root.
  for (const node of [...nodes.filter(({ targets }) => targets.length === 0), ...nodes])
    if (!spots.has(node)) place(node, 0);
  return spots;
}

function labelsOf({ resources }: GraphNode): [title: string, detail: string] {
  const [first] = resources;
  if (first && resources.length === 1) return [first.type, shortName(first)];
  const types = [...groupBy(resources, ({ type }) => type)].sort(([, a], [, b]) => b.length - a.length);
  return [`${resources.length} resources`, types.map(([type, alike]) => `${alike.length} ${type}`).join(' · ')];
}

export function drawGraph(nodes: readonly GraphNode[]): Markup {
  const spots = layOut(nodes);
  const middle = BOX.height / 2;
  const edges = [...spots].flatMap(([node, from]) =>
    node.targets
      .flatMap((target) => spots.get(target) ?? [])
      .map((to) => {
        const [start, end] = [`${from.x} ${from.y + middle}`, `${to.x + to.width + 2} ${to.y + middle}`];
        const bend = from.x - BOX.gapX / 2;
        const curve = `M${start}C${bend} ${from.y + middle} ${to.x + to.width + BOX.gapX / 2} ${to.y + middle} ${end}`;
        return html`<path d="${curve}" marker-end="url(#arrow)"/>`;
      }),
  );
  const boxes = [...spots].map(([node, { x, y, width }]) => {
    const [title, detail] = labelsOf(node);
    const room = Math.floor((width - 20) / BOX.letter);
    const fit = (text: string): string => (text.length > room ? `${text.slice(0, room - 1)}…` : text);
    return html`<g data-node="${node.id}" data-label="${detail}" tabindex="0" role="button" transform="translate(${x} ${y})">
      <title>${title}: ${detail}</title><rect width="${width}" height="${BOX.height}" rx="6"/>
      <text x="10" y="17" class="type">${fit(title)}</text><text x="10" y="33">${fit(detail)}</text></g>`;
  });
  const width = Math.max(...[...spots.values()].map((spot) => spot.x + spot.width)) + 4;
  const height = Math.max(...[...spots.values()].map(({ y }) => y)) + BOX.height + 4;
  return html`<svg viewBox="-2 -2 ${width} ${height}" width="${width}" height="${height}" aria-label="The references between the resources">
    <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto"><polygon points="0,0 8,4 0,8"/></marker>
    ${edges}${boxes}</svg>`;
}
