// The Break view: what a failure or a surge in demand costs, at each stage of recovery.
import { get, list, post } from "../../lib/api.js";
import { byId, fill, h } from "../../lib/dom.js";
import { delay, percent, plural, rate, signed } from "../../lib/format.js";
import { offers, tradesUtilisation } from "../../lib/goals.js";
import { whenChanged } from "../../lib/latest.js";
import { canManage, canOperate } from "../../lib/session.js";
import { paintLoads } from "../../map/loads.js";
import { busiestIsAssumed, isOverloaded } from "../../map/scales.js";
import { notice } from "../../ui/displays.js";
import { awaitResult } from "../../ui/job-progress.js";
import { picks } from "../side-panel.js";
import { ScenarioControls } from "./controls.js";
import { failureRanking, upgradeRanking } from "./rankings.js";
import { Scenario } from "./scenario.js";
import { TriedScenarios } from "./tried.js";

const STAGES = {
  before: ["As planned", ""],
  immediate: ["At once", "Before anything reacts"],
  resplit: ["After re-splitting", "Sources use surviving paths"],
  reoptimised: ["After re-optimising", "With a new plan"],
};
const NOTICEABLE_MBPS = 1e-4;

/** A stage's tile for a goal that is about the busiest link. */
function busiestFigures({ max_utilisation: busiest, delay_ms: ms, lost_mbps: lost }, isAssumed) {
  const link = isAssumed ? "Busiest link, of assumed capacity" : "Busiest link";
  if (lost > 0 && !isOverloaded(busiest))
    return { value: `${rate(lost)} lost`, detail: `${link}: ${percent(busiest)}`, tone: "bad" };
  return {
    value: percent(busiest),
    detail: `${link}; ${lost > 0 ? `${rate(lost)} lost` : `all arrives, at ${delay(ms)}`}`,
    tone: lost > 0 && "bad",
  };
}

const utilisationsOf = (links, { link_loads_mbps: loads }) =>
  loads.map((mbps, index) => mbps / links[index].capacity_mbps);

export class BreakView {
  #unfinished = null;

  constructor(workspace) {
    this.workspace = workspace;
    this.scenario = new Scenario(workspace);
    this.impact = workspace.latest((signal, id, parameters) =>
      this.#loadImpact(signal, id, parameters),
    );
    this.parts = [
      new ScenarioControls(workspace, this.scenario),
      failureRanking(workspace, this.scenario),
      !canOperate && new TriedScenarios(workspace, this.scenario),
      offers(workspace.goal, "upgrades") && upgradeRanking(workspace),
    ].filter(Boolean);
  }

  onLink = (index) =>
    canOperate &&
    this.scenario.toggle("link", this.workspace.names.circuitId(this.workspace.links[index]));
  onNode = (id) => canOperate && this.scenario.toggle("node", id);

  /** A viewer cannot start a job, but can read the answer to a question already asked. */
  async #findAnalysis(signal, solution, parameters) {
    if (canOperate) return post(`solutions/${solution}/what-if/`, parameters, signal);
    const isSame = (other) =>
      Object.entries(parameters).every(
        ([name, value]) => String(other.parameters[name]) === String(value),
      );
    return (await list("analyses/", { solution, kind: "what_if" }, signal)).find(isSame);
  }

  async #loadImpact(signal, solution, parameters) {
    const progress = fill(byId("what-if-progress"));
    // On a large network, scenarios that were passed over would hold up the one that is wanted.
    const superseded = this.#unfinished;
    this.#unfinished = null;
    if (superseded) await post(`jobs/${superseded.id}/cancel/`);
    if (!parameters) return null;
    const analysis = await this.#findAnalysis(signal, solution, parameters);
    if (!analysis) {
      progress.append(
        notice("Nobody has tried this scenario yet, and your role cannot start jobs."),
      );
      return null;
    }
    if (canManage(analysis)) this.#unfinished = analysis;
    const hasResult = await awaitResult(progress, analysis, { label: "Assessing", signal });
    this.#unfinished = null;
    if (!hasResult) return null;
    return get(`analyses/${analysis.id}/result/`, null, signal);
  }

  #tile(stage, impact, shown) {
    const { solution, address, goal, cases, links, intactUtilisations: intact } = this.workspace;
    const [label, meaning] = STAGES[stage];
    const toggle = impact && { pressed: stage === shown, onclick: () => address.set({ stage }) };
    const planned = cases
      ? { ...solution, max_utilisation: d3.max(intact ?? [NaN]) ?? NaN }
      : solution;
    const outcome = impact?.[stage] ?? (stage === "before" ? planned : null);
    if (tradesUtilisation(goal) && outcome?.max_utilisation != null) {
      const shares = impact ? utilisationsOf(links, outcome) : (intact ?? []);
      return { label, ...busiestFigures(outcome, busiestIsAssumed(links, shares)), ...toggle };
    }
    if (stage === "before") {
      const { throughput_mbps: mbps, delay_ms: ms, lost_mbps: lost } = impact?.before ?? solution;
      return {
        label,
        value: rate(mbps),
        detail: lost > 0 ? `${rate(lost)} already lost to overload` : `at ${delay(ms)}`,
        ...toggle,
      };
    }
    if (!impact) return { label, value: rate(null), detail: meaning };
    const { throughput_mbps: mbps, delay_ms: ms, lost_mbps: lost } = impact[stage];
    return {
      label,
      value: lost > 0 ? `${rate(lost)} lost` : "Nothing lost",
      detail: `${rate(mbps)} arrives, at ${delay(ms)}`,
      tone: lost > 0 ? "bad" : "good",
      ...toggle,
    };
  }

  #listFlowsHit = whenChanged((impact, stage, flows) => {
    const { names, address } = this.workspace;
    const loss = (index) =>
      this.scenario.demandScale * impact.before.flow_rates_mbps[index] -
      impact[stage].flow_rates_mbps[index];
    const hit =
      impact && flows
        ? d3.sort(
            d3
              .range(flows.length)
              .filter((index) => stage !== "before" && loss(index) > NOTICEABLE_MBPS),
            (index) => -loss(index),
          )
        : [];
    const crowds =
      impact && impact.resplit.lost_mbps > impact.immediate.lost_mbps + NOTICEABLE_MBPS;
    const notes = [
      crowds &&
        "Re-splitting loses more here: the moved traffic overloads links that were already full.",
      ...(impact?.notes ?? []),
    ];
    fill(
      byId("flows-hit"),
      notes.map((note) => note && notice(note, "warn")),
      hit.length > 0 && [
        h("h3", null, `${plural(hit.length, "flow")} hurt ${STAGES[stage][0].toLowerCase()}`),
        picks(hit, (index) => ({
          label: `${flows[index].id}: ${names.ends(flows[index])}`,
          figure: signed(rate)(-loss(index)),
          onclick: () => address.set({ view: "routes", flow: flows[index].id }, { remember: true }),
        })),
      ],
    );
  });

  draw() {
    const { workspace, scenario } = this;
    const { address, solution, links, names } = workspace;
    const impact = this.impact.want(solution.id, scenario.isIntact ? null : scenario.parameters);
    const stage = Object.hasOwn(STAGES, address.get("stage")) ? address.get("stage") : "immediate";
    workspace.showTiles(Object.keys(STAGES).map((each) => this.#tile(each, impact, stage)));

    const down = new Set(
      impact?.down_links ??
        scenario.failed("link").flatMap((id) => [id, names.linkById(id)?.reverse]),
    );
    const shares = impact && utilisationsOf(links, impact[stage]);
    const isBroken = !impact || stage !== "before";
    const marks = { isDown: (index) => isBroken && down.has(links[index].id) };
    if (impact) paintLoads(workspace.map, `Load ${STAGES[stage][0].toLowerCase()}`, shares, marks);
    else workspace.paintIntact(marks);
    workspace.map.emphasise({
      links: [workspace.selectedLink],
      nodes: workspace.selectedNodes,
      failedNodes: isBroken ? scenario.failed("node") : [],
    });
    this.#listFlowsHit(impact, stage, workspace.flows);
    for (const part of this.parts) part.draw();
  }
}
