// The Simulate view: planned against simulated, beside OSPF on the same flows.
import { get, list } from "../../lib/api.js";
import { byId, fill, setOptions } from "../../lib/dom.js";
import { count, delay, percent, rate, signed } from "../../lib/format.js";
import { tradesUtilisation } from "../../lib/goals.js";
import { whenChanged } from "../../lib/latest.js";
import { canOperate } from "../../lib/session.js";
import { bullets } from "../../ui/displays.js";
import { awaitResult } from "../../ui/job-progress.js";
import { SimulationComparison } from "./comparison.js";
import { wireSimulationForm } from "./launch.js";
import { drawLinkReplay, Replay } from "./replay.js";
import { SimulationReport } from "./report.js";
import { describeSettings } from "./wording.js";

export class SimulateView {
  constructor(workspace) {
    this.workspace = workspace;
    this.simulations = workspace.latest((signal, solution) =>
      list("simulations/", { solution }, signal),
    );
    this.outcome = workspace.latest((signal, id) => this.#loadOutcome(signal, id));
    this.replay = new Replay(
      byId("replay"),
      () => workspace.viewName === "simulate" && this.#paint(),
    );
    this.report = new SimulationReport(workspace);
    this.comparison = new SimulationComparison(workspace);
    this.choice = byId("simulation-choice").querySelector("select");
    this.choice.addEventListener("change", () =>
      workspace.address.set({ simulation: this.choice.value }),
    );
    wireSimulationForm(workspace, async ({ id }) => {
      workspace.address.set({ simulation: id, show: null });
      await this.simulations.reload();
    });
  }

  onLink = (index) =>
    this.outcome.value && this.workspace.select("link", this.workspace.links[index].id);
  onBackground = () => this.workspace.select();

  /** The simulation and its OSPF twin, each with its `result`; null if there is nothing to show. */
  async #loadOutcome(signal, id) {
    const progress = fill(byId("simulation-progress"));
    if (!id) return null;
    const finish = async (simulation, label) => {
      if (!(await awaitResult(progress, simulation, { label, signal }))) return null;
      return {
        ...simulation,
        result: await get(`simulations/${simulation.id}/result/`, null, signal),
      };
    };
    const own = await get(`simulations/${id}/`, null, signal);
    const twin = own.baseline && (await get(`simulations/${own.baseline}/`, null, signal));
    const [simulated, ospf] = await Promise.all([
      finish(own, "Simulating"),
      twin && finish(twin, "OSPF"),
    ]);
    // A quick simulation may have ended after the list was read, yet before it was asked about.
    const { available } = this.comparison;
    const isListed = (each) => available.value?.some((listed) => listed.id === each.id);
    if ([simulated, ospf].some((each) => each && !isListed(each))) available.reload();
    return simulated && { simulated, ospf };
  }

  /** Which of "planned", "simulated" and "ospf" colours the map. */
  get #shown() {
    const asked = this.workspace.address.get("show");
    if (!this.outcome.value || asked === "planned") return "planned";
    return asked === "ospf" && this.outcome.value.ospf ? "ospf" : "simulated";
  }

  #paint() {
    const { workspace } = this;
    if (this.#shown === "planned") return workspace.paintIntact();
    const { links, bin_seconds: binSeconds } = this.outcome.value[this.#shown].result;
    const { bin } = this.replay;
    const at = (link, name) => (bin === null ? link[name] : link[`${name}_series`][bin]);
    const time = (bin + 0.5) * binSeconds;
    const isDownAt = ([from, until]) =>
      bin === null
        ? until >= links[0].utilisation_series.length * binSeconds - 1e-9
        : from <= time && time < until;
    workspace.paintLoad(
      this.#shown === "ospf" ? "OSPF, simulated" : "Simulated load",
      links.map((link) => at(link, "utilisation")),
      {
        isDown: (index) => links[index].down_s.some(isDownAt),
        more: (index) => [
          `Planned: ${percent(workspace.intactUtilisations?.[index])}`,
          `Queue: ${delay(at(links[index], "queue_ms"))}; drops: ${count(at(links[index], "drops"))}`,
        ],
      },
    );
  }

  #tiles(outcome) {
    const { solution, address, goal, intactUtilisations: intact } = this.workspace;
    const toggle = (show) =>
      outcome && { pressed: this.#shown === show, onclick: () => address.set({ show }) };
    const measured = (label, show) => {
      const result = outcome?.[show]?.result;
      if (!result) return { label, value: rate(null), detail: "Not simulated" };
      return {
        label,
        value: rate(result.total_goodput_mbps),
        detail: `${delay(result.mean_delay_ms)} mean delay`,
        ...toggle(show),
      };
    };
    const versus = (name) => outcome.simulated.result[name] / outcome.ospf.result[name] - 1;
    const busiest = ({ result }) => percent(d3.max(result.links, (link) => link.utilisation));
    return [
      {
        label: "Planned, with headers",
        value: rate(solution.throughput_mbps),
        detail: `${delay(solution.delay_ms)} without queueing`,
        ...toggle("planned"),
      },
      measured("Simulated goodput", "simulated"),
      (!outcome || outcome.ospf) && measured("OSPF goodput", "ospf"),
      outcome &&
        tradesUtilisation(goal) && {
          label: "Busiest link, simulated",
          value: busiest(outcome.simulated),
          detail: `Planned ${percent(d3.max(intact ?? []))}${outcome.ospf ? `; OSPF ${busiest(outcome.ospf)}` : ""}`,
        },
      outcome?.ospf &&
        !tradesUtilisation(goal) && {
          label: "Goodput against OSPF",
          value: signed(percent)(versus("total_goodput_mbps")),
          detail: `Delay ${signed(percent)(versus("mean_delay_ms"))}`,
          tone: versus("total_goodput_mbps") >= 0 ? "good" : "warn",
        },
    ];
  }

  #drawChoice = whenChanged((simulations, chosenId) => {
    byId("simulation-choice").hidden = simulations.length < 2;
    byId("no-simulation").hidden = canOperate || simulations.length > 0;
    setOptions(
      this.choice,
      simulations.map(({ id, settings }) => [id, `#${id}: ${describeSettings(settings)}`]),
      chosenId,
    );
  });

  #drawOutcome = whenChanged((outcome, flows, planned) => {
    byId("simulation-results").hidden = byId("simulation-tables").hidden = !outcome;
    this.replay.load(outcome?.simulated.result);
    const notes = outcome?.simulated.result.notes ?? [];
    fill(byId("simulation-notes"), notes.length > 0 && bullets(notes));
    if (outcome && flows && planned) this.report.draw(outcome);
  });

  draw() {
    const { address, solution, selectedLink, selectedNodes, map } = this.workspace;
    const simulations = this.simulations.want(solution.id) ?? [];
    const asked = address.get("simulation");
    const chosen = simulations.find(({ id }) => String(id) === asked) ?? simulations[0];
    const outcome = this.outcome.want(chosen?.id);
    this.#drawChoice(simulations, chosen?.id);
    this.#drawOutcome(outcome, this.workspace.flows, this.workspace.intactUtilisations);
    this.workspace.showTiles(this.#tiles(outcome));
    this.#paint();
    const link = outcome ? selectedLink : undefined;
    map.emphasise({ links: [link], nodes: selectedNodes });
    byId("simulation-setup").hidden = link !== undefined;
    drawLinkReplay(this.workspace, outcome, link);
    this.comparison.draw([outcome?.simulated.id, outcome?.ospf?.id].filter(Boolean));
  }
}
