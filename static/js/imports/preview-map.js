// A still map of a network that is not stored yet, laid out as the dashboard will lay it out.
import { byId, fill, svg } from "../lib/dom.js";
import { landOutline } from "../map/basemap.js";
import { countMark, placeBundles, placeCounts } from "../map/bundles.js";
import { drawnGraph } from "../map/graph.js";
import { byImportance, leaderLines, placeLabels } from "../map/labels.js";
import { layOut } from "../map/layout.js";
import { describeLink } from "../map/stored-network.js";

const MARGIN = 28;
const CROWDED_FROM_SITES = 150;

function fitted([[left, top], [right, bottom]], { width, height }) {
  const scale = Math.min(
    (width - 2 * MARGIN) / (right - left || 1),
    (height - 2 * MARGIN) / (bottom - top || 1),
  );
  return d3.zoomIdentity
    .translate(width / 2, height / 2)
    .scale(scale)
    .translate(-(left + right) / 2, -(top + bottom) / 2);
}

/** Parallel circuits are one line with their number, whose tooltip lists them. */
function bundleShapes({ bundles, arrows }, widest) {
  const width = d3.scaleSqrt(
    [0, d3.max(arrows, ({ link }) => link.capacity_mbps) || 1],
    [0.7, widest],
  );
  return bundles.map(({ a, b, tips, arrows: own }) => {
    const links = d3.groups(own, ({ circuit }) => circuit).map(([, [{ link }]]) => link);
    return svg(
      "path",
      {
        class: links.some((link) => link.capacity_assumed) ? "circuit assumed" : "circuit",
        d: `M${a.at}L${tips[0]}M${b.at}L${tips[1]}`,
        "stroke-width": width(d3.max(links, (link) => link.capacity_mbps)),
      },
      svg("title", null, [`${a.name} – ${b.name}`, ...links.map(describeLink)].join("\n")),
    );
  });
}

const map = byId("preview-map");
const network = JSON.parse(byId("network").textContent);
const graph = drawnGraph(network);
const layout = layOut(graph, network.geographic, {});
const land = svg("path", { class: "land" });

function draw() {
  const { width, height } = map.getBoundingClientRect();
  const transform = fitted(layout.bounds, { width, height });
  const crowded = graph.sites.length >= CROWDED_FROM_SITES;
  const radius = crowded ? 1.2 : 3.5;
  const toScreen = ({ x, y }) => transform.apply([x, y]);
  for (const site of graph.sites) site.at = toScreen(site);
  placeBundles(graph.bundles, layout, toScreen, false);
  const parallel = graph.bundles.filter(({ circuits }) => circuits.length > 1);
  const labels = placeLabels(byImportance(graph.sites), { width, height, radius, crowded });
  land.setAttribute("transform", transform);
  fill(
    map,
    land,
    bundleShapes(graph, crowded ? 1.2 : 3),
    placeCounts(parallel, () => false).map(countMark),
    graph.sites.map(({ node, name, at: [cx, cy] }) =>
      svg(
        "circle",
        { class: node.position_inferred ? "site inferred" : "site", cx, cy, r: radius },
        svg("title", null, name),
      ),
    ),
    svg("path", { class: "leaders", d: leaderLines(labels) }),
    labels.map(({ text, x, y }) => svg("text", { x, y }, text)),
  );
}

new ResizeObserver(draw).observe(map);
if (layout.projection)
  land.setAttribute("d", (await landOutline(layout.projection, layout.bounds)) ?? "");
