// Beside the map: a link's flows, a flow's paths, a node's links, or the busiest links.
import { get } from "../../lib/api.js";
import { button, byId, fill, h } from "../../lib/dom.js";
import { percent, plural, rate } from "../../lib/format.js";
import { loadShade } from "../../map/scales.js";
import { describeLink } from "../../map/stored-network.js";
import { facts, meter, notice, seriesClass } from "../../ui/displays.js";
import { linkLabel } from "../../ui/link-names.js";
import { policyEmphasis, policyPanel } from "../policies.js";
import { panelHead, pathEntry, picks } from "../side-panel.js";

const BUSIEST_SHOWN = 18;

export class Inspector {
  constructor(workspace) {
    this.workspace = workspace;
    this.crossing = workspace.latest((signal, id, link) =>
      get(`solutions/${id}/crossing/`, { link }, signal),
    );
    this.paths = workspace.latest((signal, id, flow) =>
      get(`solutions/${id}/paths/`, { flow }, signal),
    );
  }

  draw(allocation, policy) {
    const {
      address,
      flows,
      selectedLink,
      selectedNodes: [node],
    } = this.workspace;
    const flowId = address.get("flow");
    const flow = flowId === null || !flows ? -1 : flows.findIndex(({ id }) => id === flowId);
    if (flow >= 0) this.#drawFlow(flow, allocation);
    else if (policy)
      this.#show(policyEmphasis(this.workspace, policy), policyPanel(this.workspace, policy));
    else if (selectedLink !== undefined) this.#drawLink(selectedLink);
    else if (node !== undefined) this.#drawNode(node, allocation);
    else this.#drawBusiest();
  }

  /** Following a pick replaces the panel, so the keyboard's focus moves to the panel itself. */
  #show(emphasis, ...content) {
    if (byId("inspector").contains(document.activeElement))
      byId("side").focus({ preventScroll: true });
    this.workspace.map.emphasise(emphasis);
    fill(byId("inspector"), content);
  }

  #head = (title, detail) => panelHead(title, detail, () => this.workspace.select());

  #linkPicks(indices) {
    const { links, names, utilisation, solution } = this.workspace;
    const shares = utilisation[solution.index];
    return picks(indices, (index) => ({
      label: linkLabel(names, links[index]),
      figure: meter(shares[index], loadShade(shares[index])),
      onclick: () => this.workspace.select("link", links[index].id),
    }));
  }

  #flowPicks(entries) {
    const { flows, names } = this.workspace;
    return picks(entries, ({ index, rate_mbps: mbps }) => ({
      label: `${flows[index].id}: ${names.ends(flows[index])}`,
      figure: rate(mbps),
      onclick: () => this.workspace.select("flow", flows[index].id),
    }));
  }

  #drawBusiest() {
    const { utilisation, solution, links } = this.workspace;
    const busiest = d3.sort(
      d3.range(links.length),
      (index) => -utilisation[solution.index][index],
      (index) => -links[index].capacity_mbps,
    );
    this.#show(
      {},
      panelHead("Busiest links", "Click a link or a node to see its flows."),
      this.#linkPicks(busiest.slice(0, BUSIEST_SHOWN)),
    );
  }

  #drawLink(index) {
    const { flows, links, names, solution, cases, utilisation } = this.workspace;
    const link = links[index];
    const crossing = this.crossing.want(solution.id, link.id);
    if (!crossing || !flows) return;
    this.#show(
      { links: [index] },
      this.#head(names.link(link), describeLink(link)),
      facts([
        [
          "Load",
          `${rate(crossing.load_mbps)} (${percent(crossing.load_mbps / link.capacity_mbps)})`,
        ],
        cases && [`Worst of all ${cases}`, percent(utilisation[solution.index][index])],
        crossing.ack_mbps > 0 && ["Acknowledgements", rate(crossing.ack_mbps)],
      ]),
      link.reverse != null &&
        button("Show the other direction", () => this.workspace.select("link", link.reverse), {
          class: "link",
        }),
      h(
        "h3",
        null,
        crossing.flows.length === 1
          ? "1 flow crosses it"
          : `${plural(crossing.flows.length, "flow")} cross it`,
      ),
      this.#flowPicks(crossing.flows),
    );
  }

  #drawFlow(index, allocation) {
    const { flows, names, solution } = this.workspace;
    const flow = flows[index];
    const answer = this.paths.want(solution.id, flow.id);
    if (!answer || !allocation) return;
    const used = d3.sort(
      answer.paths.filter((path) => path.rate_mbps > 0),
      (path) => -path.rate_mbps,
    );
    const unused = answer.paths.filter((path) => !(path.rate_mbps > 0));
    const entry = (path, colour, figure) =>
      pathEntry(colour, figure, path.delay_ms, names.route(path.nodes));
    this.#show(
      {
        nodes: [flow.source, flow.target],
        routes: used.map((path) => ({
          links: path.links.map((id) => names.linkIndex.get(id)),
          share: path.share,
        })),
      },
      this.#head(names.ends(flow), `Flow ${flow.id}, ${flow.protocol.toUpperCase()}`),
      facts([
        ["Demand", rate(flow.demand_mbps)],
        ["Carried", rate(allocation.flow_rates_mbps[index])],
      ]),
      !answer.paths.length && notice("No path joins these two nodes.", "bad"),
      answer.paths.length > 0 &&
        !used.length &&
        notice(
          "This solution gives the flow nothing. A run with a guarantee prevents that.",
          "warn",
        ),
      used.map((path, place) =>
        entry(
          path,
          seriesClass(place),
          h("strong", null, `${percent(path.share)}, ${rate(path.rate_mbps)}`),
        ),
      ),
      unused.length > 0 &&
        h(
          "details",
          null,
          h("summary", null, plural(unused.length, "unused candidate")),
          h(
            "div",
            { class: "stack tight" },
            unused.map((path) => entry(path, "", "Unused")),
          ),
        ),
    );
  }

  #drawNode(id, allocation) {
    const { flows, links, names } = this.workspace;
    if (!allocation || !flows) return;
    const isHere = ({ source, target }) =>
      names.siteId(source) === id || names.siteId(target) === id;
    const own = d3
      .range(flows.length)
      .filter((index) => isHere(flows[index]))
      .map((index) => ({ index, rate_mbps: allocation.flow_rates_mbps[index] }));
    const total = (end) =>
      rate(
        d3.sum(own, ({ index, rate_mbps: mbps }) =>
          names.siteId(flows[index][end]) === id ? mbps : 0,
        ),
      );
    this.#show(
      { nodes: [id] },
      this.#head(names.node(id), `Node ${id}`),
      facts([
        ["Sends", total("source")],
        ["Receives", total("target")],
      ]),
      h("h3", null, "Links"),
      this.#linkPicks(d3.range(links.length).filter((index) => isHere(links[index]))),
      own.length > 0 && [
        h("h3", null, "Flows from and to here"),
        this.#flowPicks(d3.sort(own, (entry) => -entry.rate_mbps)),
      ],
    );
  }
}
