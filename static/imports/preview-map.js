// A still map of a network that is not stored yet, laid out as the dashboard will lay it out.
import { byId, fill, svg } from "../js/lib/dom.js";
import { delay, rate } from "../js/lib/format.js";
import { landOutline } from "../js/map/basemap.js";
import { drawnGraph } from "../js/map/graph.js";
import { layOut } from "../js/map/layout.js";

const MARGIN = 28;
const LANE_WIDTH = 8;
const MAX_LABELS = 60;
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

function circuitShapes({ arrows }, at, widest) {
  const width = d3.scaleSqrt(
    [0, d3.max(arrows, ({ link }) => link.capacity_mbps) || 1],
    [0.7, widest],
  );
  return d3
    .groups(arrows, ({ circuit }) => circuit)
    .map(([{ a, b, lane, lanes }, [{ link }]]) => {
      const [[ax, ay], [bx, by]] = [at(a), at(b)];
      const bend =
        (lane * LANE_WIDTH * Math.min(2, 6 / lanes)) / (Math.hypot(bx - ax, by - ay) || 1);
      const d = `M${ax},${ay}Q${(ax + bx) / 2 + bend * (ay - by)},${(ay + by) / 2 + bend * (bx - ax)} ${bx},${by}`;
      return svg(
        "path",
        {
          class: link.capacity_assumed ? "circuit assumed" : "circuit",
          d,
          "stroke-width": width(link.capacity_mbps),
        },
        svg(
          "title",
          null,
          `${a.name} – ${b.name}: ${rate(link.capacity_mbps)}, ${delay(link.delay_ms)}`,
        ),
      );
    });
}

/** Name the best-connected sites first, and pass over a name that would cover another. */
function addLabels(map, sites, at, { width }) {
  const taken = [];
  for (const site of d3.sort(sites, ({ neighbours }) => -neighbours.length).slice(0, MAX_LABELS)) {
    if (!site.node.label && sites.length >= CROWDED_FROM_SITES) continue;
    const [x, y] = at(site);
    const label = map.appendChild(svg("text", { y: y - 7 }, site.name));
    const length = label.getComputedTextLength();
    const left = Math.max(2, Math.min(x - length / 2, width - length - 2));
    label.setAttribute("x", left);
    if (
      taken.some((box) => left < box.right && box.left < left + length && Math.abs(box.y - y) < 13)
    )
      label.remove();
    else taken.push({ left: left - 3, right: left + length + 3, y });
  }
}

const map = byId("preview-map");
const network = JSON.parse(byId("network").textContent);
const graph = drawnGraph(network);
const { bounds, projection } = layOut(graph, network.geographic, {});
const land = svg("path", { class: "land" });

function draw() {
  const frame = map.getBoundingClientRect();
  const transform = fitted(bounds, frame);
  const at = ({ x, y }) => transform.apply([x, y]);
  const crowded = graph.sites.length >= CROWDED_FROM_SITES;
  land.setAttribute("transform", transform);
  fill(
    map,
    land,
    circuitShapes(graph, at, crowded ? 1.2 : 3),
    graph.sites.map((site) =>
      svg(
        "circle",
        {
          class: site.node.position_inferred ? "site inferred" : "site",
          cx: at(site)[0],
          cy: at(site)[1],
          r: crowded ? 1.2 : 3.5,
        },
        svg("title", null, site.name),
      ),
    ),
  );
  addLabels(map, graph.sites, at, frame);
}

new ResizeObserver(draw).observe(map);
if (projection) land.setAttribute("d", (await landOutline(projection, bounds)) ?? "");
