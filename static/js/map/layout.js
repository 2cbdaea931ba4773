// Where each site stands in a flat world. The same topology always gets the same layout.
import { forceLayout, isLocated } from "./force-layout.js";
import { exitOf } from "./seam.js";

const WORLD_SIZE = 1000;
const MERCATOR_LIMIT = 84;
const NEW_SITE_OFFSET = 0.12;

/** Turn the globe so that the map's edge falls in an empty span that the fewest links cross. */
function centralLongitude({ sites, circuits }) {
  const sorted = d3.sort(sites.map(({ node }) => node.x));
  const widestGaps = d3
    .sort(d3.pairs([...sorted, sorted[0] + 360]), ([west, east]) => west - east)
    .slice(0, 4);
  const crossings = (edge) => {
    const eastOfEdge = ({ node }) => (node.x - edge + 720) % 360;
    return circuits.filter(({ a, b }) => Math.abs(eastOfEdge(a) - eastOfEdge(b)) > 180).length;
  };
  return (
    d3.least(
      widestGaps.map(([west, east]) => (west + east) / 2),
      crossings,
    ) - 180
  );
}

/** Sites at one spot are set round a small circle, so that each can be seen and picked. */
function separateCoincident(sites) {
  const span = Math.max(
    ...["x", "y"].map((axis) => d3.max(sites, (s) => s[axis]) - d3.min(sites, (s) => s[axis])),
  );
  const radius = (span || 1) / (12 * Math.sqrt(sites.length) + 20);
  for (const group of d3.group(sites, ({ x, y }) => `${x.toFixed(3)} ${y.toFixed(3)}`).values()) {
    if (group.length === 1) continue;
    group.forEach((site, place) => {
      const angle = (2 * Math.PI * place) / group.length;
      site.x += radius * Math.cos(angle);
      site.y += radius * Math.sin(angle);
    });
  }
}

const projected = ({ x, y }, projection) =>
  projection([x, Math.max(-MERCATOR_LIMIT, Math.min(MERCATOR_LIMIT, y))]);

function boundsOf({ sites, arrows }, projection) {
  const exits = arrows.flatMap(({ from, to }) =>
    [exitOf({ projection }, from, to), exitOf({ projection }, to, from)].filter(Boolean),
  );
  return d3.transpose(["x", "y"].map((axis) => d3.extent([...sites, ...exits], (at) => at[axis])));
}

function geographicLayout(graph) {
  const { sites } = graph;
  const projection = d3
    .geoMercator()
    .scale(WORLD_SIZE)
    .translate([0, 0])
    .rotate([-centralLongitude(graph), 0]);
  for (const site of sites) [site.x, site.y] = projected(site.node, projection);
  separateCoincident(sites);
  return projection;
}

/**
 * Give every site an `x` and a `y`, from `positions` where one is saved. Returns their `bounds`,
 * the `projection` if the map is geographic, and `toSaved`, which then gives degrees.
 */
export function layOut(graph, geographic, positions) {
  const { sites } = graph;
  const projection =
    geographic && sites.length && sites.every(isLocated) ? geographicLayout(graph) : null;
  if (!projection && sites.length) forceLayout(graph);
  for (const site of sites.filter(({ node }) => Object.hasOwn(positions, node.id))) {
    const saved = positions[site.node.id];
    [site.x, site.y] = projection?.(saved) ?? saved;
  }
  const bounds = boundsOf(graph, projection);
  return { bounds, projection, toSaved: (point) => projection?.invert(point) ?? point };
}

/** The layout of an edited graph. A new site with no position goes beside its neighbours. */
export function carryOver(layout, earlier, graph) {
  const { sites } = graph;
  const before = new Map(earlier.sites.map((site) => [site.node.id, site]));
  const kept = sites.filter(({ node }) => before.has(node.id));
  for (const site of kept) ({ x: site.x, y: site.y } = before.get(site.node.id));
  const [[left, top], [right, bottom]] = layout.bounds;
  const offset = NEW_SITE_OFFSET * (Math.hypot(right - left, bottom - top) || WORLD_SIZE);
  for (const site of d3.difference(sites, kept)) {
    const placed = site.neighbours.filter((other) => "x" in other);
    const middle = (axis) => d3.mean(placed.length ? placed : kept, (other) => other[axis]) ?? 0;
    [site.x, site.y] =
      layout.projection && isLocated(site)
        ? projected(site.node, layout.projection)
        : [
            middle("x") + offset * Math.cos(site.order),
            middle("y") + offset * Math.sin(site.order),
          ];
  }
  const bounds = boundsOf(graph, layout.projection);
  return String(bounds) === String(layout.bounds) ? layout : { ...layout, bounds };
}
