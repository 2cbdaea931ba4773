// The map and the panel beside it, for the chosen layer, failure and link.
import { button, byId, fill, h, icon } from "../lib/dom.js";
import { whenChanged } from "../lib/latest.js";
import { networkName } from "../lib/wording.js";
import { NetworkMap } from "../map/network-map.js";
import { outageMarks } from "../map/scenario-marks.js";
import { Segments } from "../ui/segments.js";
import { failureKey } from "./findings.js";
import { inspect } from "./inspector.js";
import { layerLoads, paintFindings } from "./layers.js";
import { linkHead } from "./link-panel.js";

export class Stage {
  constructor(view) {
    const { assessment, stored, findings, layers, failureLayers } = (this.view = view);
    this.map = new NetworkMap(byId("map"));
    this.map.networkName = networkName(assessment.topology_name, assessment.variant_name);
    this.map.setNetwork(stored);
    this.map.handlers.onLink = (index) => view.chooseLink(findings.links[index].id);
    this.map.handlers.onBackground = () =>
      view.link ? view.chooseLink(null) : view.chooseFailure(null);
    this.map.handlers.onNode = (id) => {
      const failure = findings.failureByKey.get(failureKey({ kind: "node", id }));
      if (failure) view.chooseFailure(failure);
    };
    const choose = (layer) => {
      const keepsFailure = failureLayers.some(({ name }) => name === layer);
      view.address.set({ layer, ...(!keepsFailure && { failure: null }) });
    };
    const options = layers.map(({ name, label }) => [name, label]);
    this.segments = new Segments("What the map shows", options, choose);
    fill(byId("layers"), layers.length > 1 && this.segments.element);
    this.scenarios = view.lookUp("scenario");
    this.samples = view.lookUp("sample");
    this.flows = view.lookUp("flows");
  }

  /** What is left of each link's capacity, by its index, under the outage and a failure. */
  #capacityShares(failure) {
    const { assessment, findings } = this.view;
    const lost = assessment.parameters.outage?.failed_members ?? [];
    const outage = { failed_members: failure?.kind === "member" ? [...lost, failure.id] : lost };
    return outageMarks(outage, findings.names, {}).links.capacityShare;
  }

  #showFailure = whenChanged((failure) => {
    const { view } = this;
    const name = failure && `With ${view.findings.failureWords(failure)} down`;
    const attributes = { class: "chip", "aria-label": `${name}. Clear the failure` };
    const clear = () => view.chooseFailure(null, { link: view.link?.id });
    fill(
      byId("chosen-failure"),
      failure && button([h("span", null, name), icon("close")], clear, attributes),
    );
  });

  #mark = whenChanged((link, failure) => {
    const { findings } = this.view;
    const marked = link ?? findings.link(failure?.link);
    const { nodes_down: down = [], nodes_drained: drained = [] } = findings.result.outage ?? {};
    this.map.emphasise({
      links: marked ? [findings.names.linkIndex.get(marked.id)] : [],
      nodes: marked ? [marked.source, marked.target] : [],
      failedNodes: [...down, ...(failure?.kind === "node" ? [failure.id] : [])],
      drainedNodes: drained,
    });
  });

  /** `loads` are false where the findings have them, and undefined while they are fetched. */
  #paint = whenChanged((layer, failure, blamed, loads) => {
    const { findings, sample } = this.view;
    const utilisations = loads === false ? layerLoads(findings, layer) : loads?.utilisations;
    // The last picture stays, with its title, until the next is in, so that the map does not flicker.
    byId("map").ariaBusy = String(!utilisations);
    if (!utilisations) return;
    const what = layer.name === "time" ? `Load at ${findings.when(sample)}` : layer.title;
    const title = failure ? `${what}, with ${findings.failureWords(failure)} down` : what;
    const worstShare = (index) => this.#capacityShares(findings.links[index].cause)(index);
    paintFindings(this.map, findings, title, utilisations, {
      down: failure?.links,
      blamed: blamed?.links,
      capacityShare: this.#capacityShares(failure ?? blamed),
      ...(layer.name === "worst" && { shareInUse: worstShare }),
    });
    d3.select("#map").attr("data-failure", failure ? failureKey(failure) : null);
  });

  #headLength = 0;

  /** A link's controls stay in place while its flows come in. */
  #showHead = whenChanged((link) => {
    this.#headLength = fill(byId("inspector"), link && linkHead(this.view, link)).childElementCount;
  });

  #inspect = whenChanged((link, failure, loads, flows, threshold) => {
    const panel = byId("inspector");
    const hadFocus = panel.contains(document.activeElement);
    this.#showHead(link, threshold);
    for (const part of [...panel.childNodes].slice(this.#headLength)) part.remove();
    panel.append(fill(new DocumentFragment(), inspect(this.view, { loads, flows })));
    if (hadFocus && !panel.contains(document.activeElement)) panel.focus({ preventScroll: true });
  });

  #rewindPanel = whenChanged(() => byId("inspector").scrollTo(0, 0));

  draw() {
    const { view } = this;
    const { findings, layer, link, failure, flowsFailure, mapSample: sample } = view;
    const indexOf = (each) => each && findings.failures.indexOf(each);
    const loads = failure
      ? this.scenarios.want({ failure: indexOf(failure), sample })
      : layer.name === "time" && this.samples.want({ index: sample });
    const flows =
      link && this.flows.want({ link: link.id, failure: indexOf(flowsFailure), sample });
    this.segments.press(!failure || view.failureLayers.includes(layer) ? layer.name : null);
    this.#showFailure(failure);
    this.#mark(link, flowsFailure);
    this.#paint(layer, failure, failure ? undefined : flowsFailure, loads);
    const ofLink = link ? [view.threshold, view.answer] : [null, null];
    this.#inspect(link, failure, failure && !link && loads, flows, ...ofLink);
    this.#rewindPanel(link, failure);
  }
}
