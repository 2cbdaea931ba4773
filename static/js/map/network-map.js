// The network map. It is redrawn in screen pixels, so lines and names keep their size at any zoom.
import { button, fill, h, svg } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { seriesClass } from "../ui/displays.js";
import { hideTooltip, showTooltip } from "../ui/tooltip.js";
import { landOutline } from "./basemap.js";
import { drawnGraph, nodeName } from "./graph.js";
import { placeLabels } from "./labels.js";
import { layOut } from "./layout.js";
import { legendItems, pictureButtons, searchBox, zoomButtons } from "./map-controls.js";
import { halfArrow, hasMark, keepApart, mark, meetingPoint } from "./shapes.js";
import { Viewport } from "./viewport.js";

const LAYERS = ["wires", "arrows", "routes", "marks", "nodes", "labels"];
// Symbols have their full size when the typical link is this long on screen.
const ROOMY_LINK_PX = 75;
const CROWDED_BELOW_SIZE = 0.45;
const UNPAINTED = { shade: () => "idle", describe: () => [], legend: { title: "", entries: [] } };

export class NetworkMap {
  #graph = { sites: [], circuits: [], arrows: [] };
  #paint = UNPAINTED;
  #emphasis = {};
  #size = 1;

  /** `onLink(index)`, `onNode(id)` and `onBackground()` hear clicks; `onFind(id)` a search. */
  constructor(container, handlers = {}) {
    this.handlers = handlers;
    this.land = svg("path", { class: "map-land" });
    const sea = svg("rect", { class: "map-sea", width: "100%", height: "100%" });
    this.canvas = svg(
      "svg",
      { class: "map-canvas", role: "img", tabindex: 0, "aria-label": "Network map. Arrow keys pan; plus and minus zoom." },
      svg("g", { onclick: () => handlers.onBackground?.() }, sea, this.land),
    );
    this.layers = Object.fromEntries(
      LAYERS.map((name) => [name, d3.select(this.canvas).append("g").attr("class", `map-${name}`)]),
    );
    this.viewport = new Viewport(this.canvas, () => this.#draw());
    this.legend = h("div", { class: "map-legend" });
    this.resetButton = button("Reset layout", () => this.#resetPositions(), { class: "quiet small", hidden: true });
    const search = searchBox(`${container.id}-names`, () => this.#graph.sites, (site) => this.#find(site));
    this.stage = h("div", { class: "map-stage" }, this.canvas);
    this.title = h("h2", { class: "grow" }, "Map");
    const pictures = pictureButtons(this.canvas, () => this.#paint.legend);
    const tools = h("div", { class: "map-tools" }, this.title, this.resetButton, search, zoomButtons(this.viewport), pictures);
    fill(container, tools, this.stage, this.legend);
    new ResizeObserver(() => this.#fit()).observe(this.stage);
  }

  /** `positions` are saved [x, y] by node id. With `savePositions(all)`, a drag is kept. */
  setNetwork(topology, positions = {}, savePositions = null) {
    if (topology !== this.topology) [this.#paint, this.#emphasis] = [UNPAINTED, {}];
    Object.assign(this, { topology, positions, savePositions });
    const graph = (this.#graph = drawnGraph(topology));
    this.layout = layOut(graph, topology.geographic, positions);
    this.typicalLink = d3.median(graph.circuits, ({ a, b }) => Math.hypot(a.x - b.x, a.y - b.y)) ?? Infinity;
    const capacities = d3.extent(graph.arrows, ({ link }) => Math.max(link.capacity_mbps, 1e-3));
    this.widthOf = d3.scaleLog(capacities, [2.6, 5.8]).clamp(true);
    this.arrowOf = new Map(graph.arrows.map((arrow) => [arrow.index, arrow]));
    this.resetButton.hidden = !savePositions || !Object.keys(positions).length;
    this.#bindArrows();
    this.#bindNodes();
    this.#drawLand();
    this.#fit();
    this.viewport.reset();
  }

  /** `shade(index)` names a link's class and `describe(index)` gives its tooltip's lines. */
  paint({ shade, describe, legend }) {
    if (legend.title !== this.#paint.legend.title) {
      this.title.textContent = legend.title;
      fill(this.legend, legendItems(legend.entries));
    }
    this.#paint = { shade, describe, legend };
    this.#shadeArrows();
  }

  /** `links` are indices; `nodes` and `failedNodes` are ids; `routes` are {links, share}. */
  emphasise(emphasis) {
    this.#emphasis = emphasis;
    this.layers.arrows.classed("dimmed", Boolean(emphasis.routes?.length));
    this.#shadeArrows();
    this.#drawRoutes();
    this.#drawNodes();
  }

  #bindArrows() {
    this.layers.arrows.selectChildren().data(this.#graph.arrows).join("path")
      .attr("data-link", ({ link }) => link.id)
      .on("click", (event, { index }) => this.handlers.onLink?.(index))
      .on("pointermove", (event, { index, from, to }) => showTooltip(event, [`${from.name} → ${to.name}`, ...this.#paint.describe(index)]))
      .on("pointerleave", hideTooltip);
  }

  #bindNodes() {
    const drag = d3.drag().clickDistance(4).touchable(false)
      .subject((event, { at: [x, y] }) => ({ x, y, moved: false }))
      .on("drag", ({ x, y, subject }, site) => {
        subject.moved ||= Math.hypot(x - subject.x, y - subject.y) > 4;
        if (!subject.moved) return;
        [site.x, site.y] = this.viewport.toWorld([x, y]);
        this.#draw();
      })
      .on("end", ({ subject }, site) => subject.moved && this.#keepPosition(site));
    this.layers.nodes.selectChildren().data(this.#graph.sites).join("circle")
      .attr("data-node", ({ node }) => node.id)
      .on("click", (event, { node }) => this.handlers.onNode?.(node.id))
      .on("pointermove", (event, { name, node, neighbours, terminals }) => showTooltip(event, [
        name,
        plural(neighbours.length, "link"),
        terminals.length && `Terminals: ${terminals.map(nodeName).join(", ")}`,
        node.position_inferred && "Position inferred from its neighbours",
      ]))
      .on("pointerleave", hideTooltip)
      .call(drag);
  }

  #keepPosition(site) {
    if (!this.savePositions) return;
    this.positions = { ...this.positions, [site.node.id]: this.layout.toSaved([site.x, site.y]) };
    this.resetButton.hidden = false;
    this.savePositions(this.positions);
  }

  #resetPositions() {
    this.savePositions({});
    this.setNetwork(this.topology, {}, this.savePositions);
  }

  #find(site) {
    this.viewport.centreOn(site, Math.sqrt(this.#graph.sites.length) / 5);
    if (this.handlers.onFind) this.handlers.onFind(site.node.id);
    else this.emphasise({ nodes: [site.node.id] });
  }

  async #drawLand() {
    const { layout } = this;
    this.canvas.classList.toggle("geographic", Boolean(layout.projection));
    this.land.removeAttribute("d");
    const outline = layout.projection && (await landOutline(layout.projection, layout.bounds));
    if (outline && layout === this.layout) this.land.setAttribute("d", outline);
  }

  #fit() {
    if (!this.layout) return;
    // A hidden map is laid out at some size, and again when it is shown.
    this.viewport.fit(this.layout.bounds, this.stage.clientWidth || 600, this.stage.clientHeight || 400, !this.layout.projection);
    this.#draw();
  }

  #draw() {
    if (!this.layout) return;
    const { transform } = this.viewport;
    const { sites, circuits } = this.#graph;
    this.#size = Math.max(0.36, Math.min(1, ((this.typicalLink * transform.k) / ROOMY_LINK_PX) ** 0.6));
    this.canvas.classList.toggle("crowded", this.#size < CROWDED_BELOW_SIZE);
    this.land.setAttribute("transform", transform);
    for (const site of sites) site.at = this.viewport.toScreen(site);
    if (this.#size >= CROWDED_BELOW_SIZE) keepApart(sites.filter((site) => this.viewport.shows(site.at)), 13 * this.#size);
    for (const circuit of circuits) circuit.middle = meetingPoint(circuit, 16 * this.#size);
    const wires = circuits.map(({ a, middle, b }) => `M${a.at}L${middle}L${b.at}`).join("");
    this.layers.wires.selectChildren().data([wires]).join("path").attr("class", "map-wire").attr("d", wires);
    this.layers.arrows.selectChildren()
      .attr("d", ({ from, circuit, link }) => halfArrow(from.at, circuit.middle, this.widthOf(link.capacity_mbps || 1e-3) * this.#size));
    this.#shadeArrows();
    this.#drawRoutes();
    this.#drawNodes();
  }

  #shadeArrows() {
    const selected = new Set(this.#emphasis.links);
    const marks = new Map();
    this.layers.arrows.selectChildren().each((arrow, place, elements) => {
      const shade = this.#paint.shade(arrow.index);
      const classes = `arrow ${shade}${selected.has(arrow.index) ? " selected" : ""}`;
      if (elements[place].getAttribute("class") !== classes) elements[place].setAttribute("class", classes);
      if (!hasMark(shade)) return;
      const { from, circuit } = arrow;
      // A circuit fails as a whole, while each direction is overloaded on its own.
      if (shade === "down") marks.set(circuit, mark(shade, circuit.middle));
      else marks.set(arrow, mark(shade, d3.interpolate(from.at, circuit.middle)(0.55), this.#size));
    });
    this.layers.marks.node().replaceChildren(...marks.values());
  }

  #drawRoutes() {
    const course = (links) => links.map((index) => this.arrowOf.get(index)).filter(Boolean)
      .flatMap(({ from, circuit, to }) => [from.at, circuit.middle, to.at]);
    // The widest goes underneath, so that paths which share a link all stay visible.
    const routes = d3.sort((this.#emphasis.routes ?? []).map((route, colour) => ({ ...route, colour })), (route) => -route.share);
    this.layers.routes.selectChildren().data(routes).join("path")
      .attr("class", ({ colour }) => `route ${seriesClass(colour)}`)
      .attr("stroke-width", ({ share }) => 2 + 6 * share)
      .attr("d", ({ links }) => d3.line()(course(links)));
  }

  #drawNodes() {
    const { sites, siteOf } = this.#graph;
    const sitesOf = (ids = []) => new Set(ids.map((id) => siteOf.get(id)));
    const [selected, failed] = [sitesOf(this.#emphasis.nodes), sitesOf(this.#emphasis.failedNodes)];
    const radius = 5.5 * this.#size;
    this.layers.nodes.selectChildren()
      .attr("class", "node")
      .classed("has-terminals", (site) => site.terminals.length)
      .classed("inferred", (site) => site.node.position_inferred)
      .classed("selected", (site) => selected.has(site))
      .classed("failed", (site) => failed.has(site))
      .attr("r", (site) => (selected.has(site) || failed.has(site) ? 5.5 : site.node.junction ? radius / 2 : radius))
      .attr("cx", (site) => site.at[0])
      .attr("cy", (site) => site.at[1]);
    const ranked = d3.sort(sites, (site) => !selected.has(site) && !failed.has(site), (site) => -site.neighbours.length);
    const { width, height } = this.viewport;
    this.layers.labels.selectChildren().data(placeLabels(ranked, { width, height, radius, crowded: this.#size < CROWDED_BELOW_SIZE }))
      .join("text").attr("class", "map-label")
      .attr("x", ({ x }) => x).attr("y", ({ y }) => y).text(({ text }) => text);
  }
}
