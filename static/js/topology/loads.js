// The topology's map, coloured by a flow set's loads, or by how far those are from the counters.
import { Findings } from "../assessment/findings.js";
import { layerLoads, layersOf, paintFindings } from "../assessment/layers.js";
import { Agreement } from "../counters/agreement.js";
import { ApiError, get } from "../lib/api.js";
import { button, byId, fill, h, setOptions } from "../lib/dom.js";
import { percent, plural } from "../lib/format.js";
import { Latest, whenChanged } from "../lib/latest.js";
import { flowSetOption } from "../lib/series.js";
import { objectId } from "../lib/session.js";
import { isOver } from "../lib/threshold.js";
import { paintCapacities } from "../map/stored-network.js";
import { relieveButton, relieveLoads } from "../relief/start.js";
import { Segments } from "../ui/segments.js";

const NO_TRAFFIC = "none";
const AGAINST_COUNTERS = "counters";

/** In what the map and the table of links say beside a load. */
function isSameNetwork(first, second) {
  const facts = ({ links }) =>
    JSON.stringify(links.map((x) => [x.id, x.source, x.target, x.capacity_mbps, x.igp_cost]));
  return facts(first) === facts(second);
}

const outdatedMap = () => [
  h("strong", null, "The topology has changed since this map was drawn. "),
  button("Reload the page", () => location.reload(), { class: "small" }),
];

function headline(findings, { figure }, policies) {
  const link = findings.highest(figure);
  const when = figure === "peak" && findings.hasTimes && `, at ${findings.when(link.peak_sample)}`;
  return [
    findings.result.cautions.map((caution) => h("strong", null, `${caution} `)),
    policies
      ? `With the ${plural(policies, "policy", "policies")} in place`
      : "As the IGP routes it",
    `, the busiest link is ${findings.linkName(link.id)}: ${percent(link[figure])}`,
    when,
    ".",
  ];
}

export class Loads {
  #flowSets = [];
  #segments;
  #hasCounters = false;
  #revision = 0;

  /** `onFindings` hears the chosen flow set's findings, or nothing while there are none. */
  constructor(map, names, address, onFindings) {
    Object.assign(this, { map, names, address, onFindings });
    this.answer = new Latest(
      (signal, id) => this.#fetch(id, signal),
      () => this.draw(),
    );
    this.agreement = new Agreement(map, names, this.address, () => this.draw());
    this.select = byId("loads-flow-set");
    this.select.addEventListener("change", () => this.choose(this.select.value));
    this.relieve = relieveButton(() => this.#relieve(), { hidden: true });
    byId("loads-headline").after(this.relieve);
  }

  #relieve() {
    const link = this.answer.value.findings.highest("peak").id;
    return relieveLoads({ topology: objectId, flowSet: this.flowSet.id, link });
  }

  get flowSet() {
    const asked = this.address.get("flow_set");
    if (asked === NO_TRAFFIC) return undefined;
    return this.#flowSets.find(({ id }) => String(id) === asked) ?? this.#flowSets[0];
  }

  setFlowSets(flowSets) {
    this.#flowSets = flowSets;
    setOptions(this.select, [
      ...flowSets.map(flowSetOption),
      [NO_TRAFFIC, "None: show capacities"],
    ]);
    byId("loads").hidden = !flowSets.length;
    for (const each of document.querySelectorAll("[data-needs-traffic]"))
      each.hidden = !flowSets.length;
    this.draw();
  }

  get hasTraffic() {
    return this.#flowSets.length > 0;
  }

  has = (flowSetId) => this.#flowSets.some(({ id }) => id === flowSetId);

  choose(flowSetId) {
    this.address.set({ flow_set: flowSetId });
  }

  compare(flowSetId) {
    this.address.set({ flow_set: flowSetId, layer: AGAINST_COUNTERS, until: null });
    byId("loads").scrollIntoView();
  }

  offerCounters(hasCounters) {
    this.#hasCounters = hasCounters;
    this.draw();
  }

  /** The routing, the traffic or the counters have changed. */
  reload() {
    this.#revision++;
    if (this.flowSet) this.answer.reload();
  }

  async #fetch(id, signal) {
    try {
      const result = await get(`flow-sets/${id}/loads/`, null, signal);
      // Asked for second, so that no later version can have given these loads.
      const network = await get(`topologies/${objectId}/network/`, null, signal);
      if (!isSameNetwork(network, this.map.topology))
        return { problem: outdatedMap(), isOutdated: true };
      const policies = network.policies_in_place?.length;
      const { threshold } = await get(`topologies/${objectId}/watch/`, null, signal);
      const isTooFull = isOver(result.peak_utilisation, threshold);
      return { findings: new Findings(result, this.map.topology), policies, isTooFull };
    } catch (error) {
      // Traffic that cannot be routed must not keep the rest of the page from being read.
      if (error instanceof ApiError && error.status) return { problem: error.message };
      throw error;
    }
  }

  #tell = whenChanged((findings) => this.onFindings(findings));

  #offerLayers = whenChanged((findings, hasCounters) => {
    const options = findings ? layersOf(findings).map(({ name, label }) => [name, label]) : [];
    if (hasCounters) options.push([AGAINST_COUNTERS, "Against counters"]);
    const choose = (layer) => this.address.set({ layer });
    this.#segments = new Segments("What the map shows", options, choose);
    fill(byId("layers"), options.length > 1 && this.#segments.element);
  });

  draw() {
    const { flowSet, map } = this;
    const answer = flowSet && this.answer.want(flowSet.id);
    const { findings, problem, policies, isOutdated, isTooFull } = answer ?? {};
    this.relieve.hidden = !isTooFull;
    this.select.value = flowSet?.id ?? NO_TRAFFIC;
    this.#offerLayers(findings, this.#hasCounters);
    this.#tell(findings);
    const isCompared = this.#hasCounters && this.address.get("layer") === AGAINST_COUNTERS;
    if (flowSet && isCompared && !isOutdated) {
      this.#segments.press(AGAINST_COUNTERS);
      return this.agreement.draw(flowSet, this.#revision);
    }
    this.agreement.hide();
    if (!findings) {
      fill(byId("loads-headline"), flowSet && (problem ?? "Routing the traffic…"));
      return paintCapacities(map);
    }
    const named = (wanted) => layersOf(findings).find(({ name }) => name === wanted);
    const layer = named(this.address.get("layer")) ?? named("peak");
    this.#segments.press(layer.name);
    fill(byId("loads-headline"), headline(findings, layer, policies));
    paintFindings(map, findings, layer.title, layerLoads(findings, layer));
  }
}
