// The network map. It is redrawn in screen pixels, so lines and names keep their size at any zoom.
import { button, fill, h, svg } from "../lib/dom.js";
import { landOutline } from "./basemap.js";
import { drawnGraph } from "./graph.js";
import { carryOver, layOut } from "./layout.js";
import { LinkLayer } from "./link-layer.js";
import {
  LegendChoice,
  legendItems,
  pictureButtons,
  searchBox,
  zoomButtons,
} from "./map-controls.js";
import { NodeLayer } from "./node-layer.js";
import { keepApart } from "./shapes.js";
import { Viewport } from "./viewport.js";

// Symbols have their full size when the typical link is this long on screen.
const ROOMY_LINK_PX = 75;
const [SMALLEST_SIZE, CROWDED_BELOW_SIZE] = [0.36, 0.45];
const NODE_CLEARANCE_PX = 13;

export class NetworkMap {
  #graph = { sites: [] };
  #legend = { title: "Map", entries: [] };

  /** What saved pictures call the network. */
  networkName = "Network";

  /** `onLink(index)`, `onNode(id)` and `onBackground()` hear clicks; `onFind(id)` a search. */
  handlers = { onFind: (id) => this.emphasise({ nodes: [id] }) };

  constructor(container) {
    this.land = svg("path", { class: "map-land" });
    const sea = svg("rect", { class: "map-sea", width: "100%", height: "100%" });
    this.canvas = svg(
      "svg",
      {
        class: "map-canvas",
        role: "img",
        tabindex: 0,
        "aria-label": "Network map. Arrow keys pan; plus and minus zoom.",
      },
      svg("g", { onclick: () => this.handlers.onBackground?.() }, sea, this.land),
    );
    this.viewport = new Viewport(this.canvas, () => this.#draw());
    this.links = new LinkLayer(d3.select(this.canvas), (index) => this.handlers.onLink?.(index));
    this.nodes = new NodeLayer(d3.select(this.canvas), {
      onClick: (id) => this.handlers.onNode?.(id),
      onDrag: (site, point) => {
        [site.x, site.y] = this.viewport.toWorld(point);
        this.#draw();
      },
      onDrop: (site) => this.#keepPosition(site),
    });
    // On a dense map, nodes and names would bury the few links that are down or edited.
    this.links.signs.raise();
    this.stage = h("div", { class: "map-stage" }, this.canvas);
    [this.entries, this.choice] = [h("div"), new LegendChoice()];
    const legend = h("div", { class: "map-legend" }, this.entries, this.choice.element);
    fill(container, this.#toolbar(container.id), this.stage, legend);
    new ResizeObserver(() => {
      const { width, height } = this.viewport;
      if (this.stage.clientWidth !== width || this.stage.clientHeight !== height) this.#fit();
    }).observe(this.stage);
  }

  /** `positions` are saved [x, y] by node id. A `store` keeps drags, by `move` and `reset`. */
  setNetwork({ network, positions, store }) {
    if (network !== this.topology) [this.links, this.nodes].forEach((layer) => layer.clear());
    Object.assign(this, { topology: network, store });
    this.#graph = drawnGraph(network);
    this.layout = layOut(this.#graph, network.geographic, positions);
    this.resetButton.hidden = !store || !Object.keys(positions).length;
    this.#drawLand();
    this.#bind();
    this.viewport.reset();
  }

  /** Show an edited network. The nodes that it keeps stay where they are, and so does the view. */
  updateNetwork(network) {
    const earlier = this.#graph;
    [this.links, this.nodes].forEach((layer) => layer.clear());
    this.topology = network;
    this.#graph = drawnGraph(network);
    const { layout } = this;
    this.layout = carryOver(layout, earlier, this.#graph);
    if (this.layout !== layout) this.#drawLand();
    this.#bind();
  }

  /** The [longitude, latitude] at the middle of the view, if the map is geographic. */
  get centreDegrees() {
    const { viewport, layout } = this;
    return layout.projection?.invert(viewport.toWorld([viewport.width / 2, viewport.height / 2]));
  }

  /**
   * `shade(index)` names a link's class and `describe(index)` gives its tooltip's lines.
   * `sign(index)` may name a mark, such as "down", to put on a link whatever its shade. Of parallel
   * links, the one of highest `severity(index)` stands for the rest. A `choice`, {label, isOn,
   * onChange}, is offered in the legend.
   */
  paint({ legend, choice, ...colouring }) {
    if (JSON.stringify(legend) !== JSON.stringify(this.#legend)) {
      this.#legend = legend;
      this.title.textContent = legend.title;
      fill(this.warning, legend.warning).hidden = !legend.warning;
      fill(this.entries, legendItems(legend.entries));
    }
    this.choice.offer(choice);
    this.links.paint(colouring);
    this.nodes.label(this.links.keptClear);
  }

  /** `links` are indices; `nodes` and `failedNodes` are ids; `routes` are {links, share}. */
  emphasise(emphasis) {
    this.links.emphasise(emphasis);
    this.nodes.emphasise(emphasis);
    this.nodes.label(this.links.keptClear);
  }

  #bind() {
    this.typicalLink =
      d3.median(this.#graph.circuits, ({ a, b }) => Math.hypot(a.x - b.x, a.y - b.y)) ?? Infinity;
    [this.links, this.nodes].forEach((layer) => layer.bind(this.#graph));
    this.#fit();
  }

  #toolbar(id) {
    const find = (site) => {
      this.viewport.centreOn(site, Math.sqrt(this.#graph.sites.length) / 5);
      this.handlers.onFind(site.node.id);
    };
    this.title = h("h2", null, this.#legend.title);
    this.warning = h("span", { class: "badge warn", hidden: true });
    this.resetButton = button("Reset layout", () => this.#resetPositions(), {
      class: "quiet small",
      hidden: true,
    });
    return h(
      "div",
      { class: "map-tools" },
      h("div", { class: "row grow map-title" }, this.title, this.warning),
      this.resetButton,
      searchBox(`${id}-names`, () => this.#graph.sites, find),
      zoomButtons(this.viewport),
      pictureButtons(this.canvas, () => ({ ...this.#legend, networkName: this.networkName })),
    );
  }

  #keepPosition(site) {
    if (!this.store) return;
    this.resetButton.hidden = false;
    this.store.move(site.node.id, this.layout.toSaved([site.x, site.y]));
  }

  #resetPositions() {
    this.store.reset();
    this.setNetwork({ network: this.topology, positions: {}, store: this.store });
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
    const [width, height] = [this.stage.clientWidth || 600, this.stage.clientHeight || 400];
    this.viewport.fit(this.layout.bounds, width, height, !this.layout.projection);
    this.#draw();
  }

  #draw() {
    if (!this.layout) return;
    const { transform, width, height } = this.viewport;
    const { sites } = this.#graph;
    const room = (this.typicalLink * transform.k) / ROOMY_LINK_PX;
    const size = Math.max(SMALLEST_SIZE, Math.min(1, room ** 0.6));
    const crowded = size < CROWDED_BELOW_SIZE;
    this.canvas.classList.toggle("crowded", crowded);
    this.land.setAttribute("transform", transform);
    for (const site of sites) site.at = this.viewport.toScreen(site);
    if (!crowded)
      keepApart(
        sites.filter((site) => this.viewport.shows(site.at)),
        NODE_CLEARANCE_PX * size,
      );
    this.links.draw(size, this.layout, this.viewport.toScreen);
    this.nodes.draw({ width, height, size, crowded });
    this.nodes.label(this.links.keptClear);
  }
}
