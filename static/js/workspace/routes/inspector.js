// Beside the map: a link's flows, a flow's paths, a node's links, or the busiest links.
import { Avoidable } from "../../flows/avoidable.js";
import { get } from "../../lib/api.js";
import { button, byId, fill, h } from "../../lib/dom.js";
import { delay, percent, plural, rate } from "../../lib/format.js";
import { growthOf } from "../../lib/wording.js";
import { editFacts } from "../../map/link-edits.js";
import { loadShade } from "../../map/scales.js";
import { describeLink } from "../../map/stored-network.js";
import { facts, meter, notice, seriesClass } from "../../ui/displays.js";
import { linkLabel } from "../../ui/link-names.js";
import { policyEmphasis, policyPanel } from "../policies.js";
import { panelHead, pathEntry, picks } from "../side-panel.js";
import { className } from "./classes.js";

const BUSIEST_SHOWN = 18;

export class Inspector {
  constructor(workspace, classes) {
    Object.assign(this, { workspace, classes, avoidable: new Avoidable(workspace.names) });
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
    if (!this.#shares) return;
    const flowId = address.get("flow");
    const flow = flowId === null || !flows ? -1 : flows.findIndex(({ id }) => id === flowId);
    if (flow >= 0) this.#drawFlow(flow, allocation);
    else if (policy)
      this.#show(policyEmphasis(this.workspace, policy), policyPanel(this.workspace, policy));
    else if (selectedLink !== undefined) this.#drawLink(selectedLink, allocation);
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

  /** The links' utilisations, as on the map. Undefined while those of one class are fetched. */
  get #shares() {
    const { utilisation, solution } = this.workspace;
    const { chosen, allocation } = this.classes;
    return chosen === undefined ? utilisation[solution.index] : allocation?.link_utilisations;
  }

  #isOfTheClass = ({ index }) => {
    const { chosen } = this.classes;
    return chosen === undefined || (this.workspace.flows[index].priority ?? 0) === chosen;
  };

  #linkPicks(indices) {
    const { links, names } = this.workspace;
    const shares = this.#shares;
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
    const [{ links }, shares] = [this.workspace, this.#shares];
    const busiest = d3.sort(
      d3.range(links.length),
      (index) => -shares[index],
      (index) => -links[index].capacity_mbps,
    );
    this.#show(
      {},
      panelHead("Busiest links", "Click a link or a node to see its flows."),
      this.#linkPicks(busiest.slice(0, BUSIEST_SHOWN)),
    );
  }

  #drawLink(index, allocation) {
    const { flows, links, names, solution, cases, utilisation } = this.workspace;
    const link = this.workspace.linkAt(index);
    const crossing = this.crossing.want(solution.id, link.id);
    if (!crossing || !flows) return;
    const { chosen } = this.classes;
    const own = crossing.flows.filter(this.#isOfTheClass);
    const whose = chosen === undefined ? "" : " of this class";
    this.#show(
      { links: [index] },
      this.#head(names.link(link), describeLink(link)),
      facts([
        ...editFacts(links[index], solution.edits),
        [
          growthOf(this.workspace.run) ? "Load today" : "Load",
          `${rate(crossing.load_mbps)} (${percent(crossing.load_mbps / link.capacity_mbps)})`,
        ],
        chosen !== undefined && [
          className(chosen),
          `${rate(allocation.link_loads_mbps[index])} (${percent(this.#shares[index])})`,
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
        `${plural(own.length, "flow")}${whose} ${own.length === 1 ? "crosses" : "cross"} it`,
      ),
      this.#flowPicks(own),
    );
  }

  #drawFlow(index, allocation) {
    const { flows, names, solution, front } = this.workspace;
    const flow = flows[index];
    const isRuledOut = front.report.rules?.without_path.includes(flow.id);
    const answer = this.paths.want(solution.id, flow.id);
    if (!answer || !allocation) return;
    const used = d3.sort(
      answer.paths.filter((path) => path.rate_mbps > 0),
      (path) => -path.rate_mbps,
    );
    const unused = answer.paths.filter((path) => !(path.rate_mbps > 0));
    const entry = (path, colour, figure) =>
      pathEntry(colour, figure, path.delay_ms, names.route(path.nodes, path.links));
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
        allocation.classes.length > 1 && ["Class", className(flow.priority ?? 0)],
        flow.max_delay_ms != null && ["Delay at most", delay(flow.max_delay_ms)],
        flow.avoid && ["Avoids", flow.avoid.map(this.avoidable.label).join("; ")],
        flow.tunnels && ["Held to", plural(flow.tunnels.length, "tunnel")],
      ]),
      !answer.paths.length &&
        notice(
          isRuledOut ? "Its rules leave it no path." : "No path joins these two nodes.",
          "bad",
        ),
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
      .map((index) => ({ index, rate_mbps: allocation.flow_rates_mbps[index] }))
      .filter(this.#isOfTheClass);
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
