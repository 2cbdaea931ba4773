// Where each site stands in a flat world. The same topology always gets the same layout.

const WORLD_SIZE = 1000;
const LINK_LENGTH = 60;
const MERCATOR_LIMIT = 84;
const MOST_SITE_LINK_PAIRS = 40_000;

const isLocated = ({ node }) => Number.isFinite(node.x) && Number.isFinite(node.y);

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

function geographicLayout(graph) {
  const { sites } = graph;
  const projection = d3
    .geoMercator()
    .scale(WORLD_SIZE)
    .translate([0, 0])
    .rotate([-centralLongitude(graph), 0]);
  for (const site of sites) {
    const latitude = Math.max(-MERCATOR_LIMIT, Math.min(MERCATOR_LIMIT, site.node.y));
    [site.x, site.y] = projection([site.node.x, latitude]);
  }
  separateCoincident(sites);
  return projection;
}

/** A force that moves a site off any link that is not its own, where it would look connected. */
function clearOfLinks(sites, springs) {
  const reach = LINK_LENGTH / 2.2;
  return (alpha) => {
    // Early on, sites must be free to cross links as the layout untangles.
    if (alpha > 0.1 || sites.length * springs.length > MOST_SITE_LINK_PAIRS) return;
    for (const { source: a, target: b } of springs) {
      const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
      const [ux, uy] = [(b.x - a.x) / length, (b.y - a.y) / length];
      for (const site of sites) {
        const along = (site.x - a.x) * ux + (site.y - a.y) * uy;
        const aside = (site.y - a.y) * ux - (site.x - a.x) * uy;
        if (site === a || site === b || along < 0 || along > length || Math.abs(aside) > reach)
          continue;
        const push = (Math.sign(aside) * reach - aside) * alpha * 4;
        for (const [body, share] of [
          [site, 1],
          [a, -0.5],
          [b, -0.5],
        ]) {
          body.vx -= uy * push * share;
          body.vy += ux * push * share;
        }
      }
    }
  };
}

/** Schematic coordinates, where a file has them, are the starting point. */
function forceLayout({ sites, circuits }) {
  const located = sites.filter(isLocated);
  const side = LINK_LENGTH * Math.sqrt(sites.length);
  const x = d3.scaleLinear(
    d3.extent(located, ({ node }) => node.x),
    [-side, side],
  );
  const y = d3.scaleLinear(
    d3.extent(located, ({ node }) => node.y),
    [side / 2, -side / 2],
  );
  for (const site of located) [site.x, site.y] = [x(site.node.x), y(site.node.y)];
  const springs = circuits
    .filter(({ lane }) => lane > -0.5 && lane <= 0.5)
    .map(({ a, b }) => ({ source: a, target: b }));
  const ticks = Math.round(Math.max(30, Math.min(400, 60_000 / sites.length)));
  d3.forceSimulation(sites)
    .alphaDecay(1 - 0.001 ** (1 / ticks))
    .force("link", d3.forceLink(springs).distance(LINK_LENGTH))
    .force("charge", d3.forceManyBody().strength(-420))
    .force("collide", d3.forceCollide(LINK_LENGTH / 2.2))
    .force("clear", clearOfLinks(sites, springs))
    .force("x", d3.forceX().strength(0.035))
    .force("y", d3.forceY().strength(0.06))
    .stop()
    .tick(ticks);
}

/**
 * Give every site an `x` and a `y`, from `positions` where one is saved. Returns their `bounds`,
 * the `projection` if the map is geographic, and `toSaved`, which then gives degrees.
 */
export function layOut(graph, geographic, positions) {
  const { sites } = graph;
  const projection =
    geographic && sites.length && sites.every(isLocated) ? geographicLayout(graph) : null;
  if (!projection) forceLayout(graph);
  for (const site of sites.filter(({ node }) => Object.hasOwn(positions, node.id))) {
    const saved = positions[site.node.id];
    [site.x, site.y] = projection?.(saved) ?? saved;
  }
  const bounds = d3.transpose([
    d3.extent(sites, (site) => site.x),
    d3.extent(sites, (site) => site.y),
  ]);
  return { bounds, projection, toSaved: (point) => projection?.invert(point) ?? point };
}
