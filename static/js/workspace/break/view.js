// The Break view: what a failure or a surge in demand costs, at each stage of recovery.
import { get, list, post } from "../../lib/api.js";
import { byId, fill, h } from "../../lib/dom.js";
import { plural, rate, signed } from "../../lib/format.js";
import { offers } from "../../lib/goals.js";
import { whenChanged } from "../../lib/latest.js";
import { entriesOf, outageOf } from "../../lib/scenario.js";
import { canManage, canOperate } from "../../lib/session.js";
import { busiestIsAssumed } from "../../map/scales.js";
import { outageMarks } from "../../map/scenario-marks.js";
import { hint, notice } from "../../ui/displays.js";
import { awaitResult } from "../../ui/job-progress.js";
import { className } from "../routes/classes.js";
import { picks } from "../side-panel.js";
import { ClassLosses, ofClass } from "./classes.js";
import { ScenarioControls } from "./controls.js";
import { failureRanking, upgradeRanking } from "./rankings.js";
import { Scenario } from "./scenario.js";
import { classFigures, passingFigures, stageFigures, STAGES, stagesOf } from "./stages.js";
import { TriedScenarios } from "./tried.js";

const NOTICEABLE_MBPS = 1e-4;

/** On the capacities that the solution's edits leave, and the bundles' lost members. */
const utilisationsOf = (links, { edits }, { link_loads_mbps: loads }, { capacityShare }) =>
  loads.map((mbps, index) => {
    const { id, capacity_mbps: capacity } = links[index];
    return mbps / (edits[id]?.capacity_mbps ?? capacity) / capacityShare(index);
  });

export class BreakView {
  #unfinished = null;

  constructor(workspace) {
    this.workspace = workspace;
    this.scenario = new Scenario(workspace);
    this.impact = workspace.latest((signal, id, parameters) =>
      this.#loadImpact(signal, id, parameters),
    );
    this.classes = new ClassLosses(workspace);
    const controls = new ScenarioControls(workspace, this.scenario);
    this.picker = controls.picker;
    this.parts = [
      controls,
      failureRanking(workspace, this.scenario, this.classes),
      !canOperate && new TriedScenarios(workspace, this.scenario),
      offers(workspace.goal, "upgrades") &&
        !workspace.run.settings.fair &&
        upgradeRanking(workspace),
    ].filter(Boolean);
  }

  onLink = (index) => canOperate && this.picker.toggle("link", this.workspace.links[index].id);
  onNode = (id) => canOperate && this.picker.toggle("node", id);

  /** Nothing is out yet in the stage "before". */
  #marks(stage) {
    const outage = stage === "before" ? {} : this.scenario.outage;
    return outageMarks(outage, this.workspace.names, this.picker.groups);
  }

  /** A viewer cannot start a job, but can read the answer to a question already asked. */
  async #findAnalysis(signal, solution, parameters) {
    if (canOperate) return post(`solutions/${solution}/what-if/`, parameters, signal);
    const isSame = ({ parameters: other }) =>
      other.demand_scale === parameters.demand_scale &&
      JSON.stringify(outageOf(entriesOf(other, this.workspace.names))) ===
        JSON.stringify(outageOf(entriesOf(parameters, this.workspace.names)));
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
    const impact = await get(`analyses/${analysis.id}/result/`, null, signal);
    return { ...impact, cautions: [...(impact.cautions ?? []), ...analysis.cautions] };
  }

  #tile(stage, impact, shown) {
    const { run, solution, address, links, intactUtilisations: intact } = this.workspace;
    const { label, meaning } = STAGES[stage];
    const isBefore = stage === "before";
    if (!impact && !isBefore) return { label, value: rate(null), detail: meaning };
    const shares = impact
      ? utilisationsOf(links, solution, impact[stage], this.#marks(stage).links)
      : (intact ?? []);
    const outcome = { ...(impact?.[stage] ?? solution), max_utilisation: d3.max(shares) };
    const toggle = impact && { pressed: stage === shown, onclick: () => address.set({ stage }) };
    const own = impact ? ofClass(outcome, this.classes.chosen) : this.classes.planned;
    const cutOffMbps = (own ?? outcome).cut_off_mbps ?? impact?.cut_off?.peak_mbps;
    const lasting = own ? ofClass(impact?.reconverged, own.priority) : impact?.reconverged;
    const passing = stage === "immediate" && passingFigures(own ?? outcome, lasting, cutOffMbps);
    if (passing) return { label, ...passing, ...toggle };
    if (own) return { label, ...classFigures(own, className(own.priority), isBefore), ...toggle };
    const figures = stageFigures(outcome, {
      cutOffMbps: isBefore ? run.summary.cut_off_mbps : cutOffMbps,
      isPoliced: solution.policed,
      isAssumed: busiestIsAssumed(links, shares),
      isBefore,
    });
    return { label, ...figures, ...toggle };
  }

  #listFlowsHit = whenChanged((impact, stage, flows, priority) => {
    const { names, address } = this.workspace;
    const loss = (index) =>
      this.scenario.demandScale * impact.before.flow_rates_mbps[index] -
      impact[stage].flow_rates_mbps[index];
    const hit =
      impact && flows
        ? d3.sort(
            d3
              .range(flows.length)
              .filter(
                (index) => priority === undefined || (flows[index].priority ?? 0) === priority,
              )
              .filter((index) => stage !== "before" && loss(index) > NOTICEABLE_MBPS),
            (index) => -loss(index),
          )
        : [];
    const crowds =
      stage === "resplit" &&
      impact &&
      impact.resplit.lost_mbps > impact.immediate.lost_mbps + NOTICEABLE_MBPS;
    const notes = [
      crowds &&
        "Switching paths loses more than doing nothing here: the moved traffic overloads links that were already full.",
      ...(impact?.notes ?? []),
    ];
    const whose = priority === undefined ? "" : " of this class";
    fill(
      byId("flows-hit"),
      impact?.cautions.map((caution) => notice(caution, "bad")),
      impact && hint(h("strong", null, `${STAGES[stage].label}. `), `${STAGES[stage].meaning}.`),
      notes.map((note) => note && notice(note, "warn")),
      hit.length > 0 && [
        h("h3", null, `${plural(hit.length, "flow")}${whose} hurt ${STAGES[stage].when}`),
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
    const { address, solution, links } = workspace;
    const impact = this.impact.want(solution.id, scenario.isIntact ? null : scenario.parameters);
    const stages = stagesOf(workspace.run, solution, impact);
    const stage = [address.get("stage"), "reconverged", "resplit"].find((each) =>
      stages.includes(each),
    );
    workspace.showTiles(stages.map((each) => this.#tile(each, impact, stage)));

    const { links: marks, nodes: nodeMarks } = this.#marks(impact && stage);
    const shares = impact && utilisationsOf(links, solution, impact[stage], marks);
    if (impact && stage !== "before") {
      const down = new Set(impact.down_links);
      marks.isDown = (index) => down.has(links[index].id);
    }
    if (impact) workspace.paint(`Load ${STAGES[stage].when}`, shares, marks);
    else workspace.paintIntact(marks);
    workspace.map.emphasise({
      links: [workspace.selectedLink],
      nodes: workspace.selectedNodes,
      ...nodeMarks,
    });
    this.#listFlowsHit(impact, stage, workspace.flows, this.classes.chosen);
    this.classes.draw(impact, stages);
    for (const part of this.parts) part.draw();
  }
}
