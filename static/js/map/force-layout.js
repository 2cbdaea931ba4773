// A layout for networks whose coordinates are schematic or missing.

const LINK_LENGTH = 60;
const MOST_SITE_LINK_PAIRS = 40_000;

export const isLocated = ({ node }) => Number.isFinite(node.x) && Number.isFinite(node.y);

function hopsFrom(start) {
  const hops = new Map([[start, 0]]);
  // A map's iterator also visits the entries added on the way, which makes it the search's queue.
  for (const [site, count] of hops) {
    for (const next of site.neighbours) if (!hops.has(next)) hops.set(next, count + 1);
  }
  return hops;
}

/** A start with few crossings: each axis runs between two sites that are many hops apart. */
function placeByHops(sites) {
  const component = [...hopsFrom(d3.greatest(sites, (site) => site.neighbours.length)).keys()];
  const poles = [hopsFrom(component.at(-1))];
  while (poles.length < 4) {
    poles.push(hopsFrom(d3.greatest(component, (site) => d3.min(poles, (hops) => hops.get(site)))));
  }
  const between = (site, [near, far]) => ((near.get(site) - far.get(site)) * LINK_LENGTH) / 2;
  for (const site of component) {
    // The small turn keeps sites with equal distances from starting at one spot.
    site.x = between(site, poles.slice(0, 2)) + Math.cos(site.order);
    site.y = between(site, poles.slice(2)) + Math.sin(site.order);
  }
}

function placeByCoordinates(sites) {
  const side = LINK_LENGTH * Math.sqrt(sites.length);
  const x = d3.scaleLinear(
    d3.extent(sites, ({ node }) => node.x),
    [-side, side],
  );
  const y = d3.scaleLinear(
    d3.extent(sites, ({ node }) => node.y),
    [side / 2, -side / 2],
  );
  for (const site of sites) [site.x, site.y] = [x(site.node.x), y(site.node.y)];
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

export function forceLayout({ sites, circuits }) {
  const spots = new Set(sites.map(({ node }) => `${node.x} ${node.y}`));
  if (sites.every(isLocated) && spots.size > sites.length / 2) placeByCoordinates(sites);
  else placeByHops(sites);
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
