// The Simulate view: planned against simulated, beside OSPF on the same flows.
import { get, list } from "../../lib/api.js";
import { byId, fill, setOptions } from "../../lib/dom.js";
import { count, delay, percent } from "../../lib/format.js";
import { whenChanged } from "../../lib/latest.js";
import { canManage, canOperate } from "../../lib/session.js";
import { deleteWithConsent } from "../../ui/dialogs.js";
import { bullets } from "../../ui/displays.js";
import { awaitResult } from "../../ui/job-progress.js";
import { SimulatedClasses } from "./classes.js";
import { SimulationComparison } from "./comparison.js";
import { wireSimulationForm } from "./launch.js";
import { drawLinkReplay, Replay } from "./replay.js";
import { SimulationReport } from "./report.js";
import { classTiles, simulationTiles } from "./tiles.js";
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
    this.classes = new SimulatedClasses(workspace);
    this.defaults = workspace.latest(
      async (signal) => (await get("status/", null, signal)).defaults.simulation,
    );
    this.comparison = new SimulationComparison(workspace, this.#describe);
    this.choice = byId("simulation-choice").querySelector("select");
    this.choice.addEventListener("change", () =>
      workspace.address.set({ simulation: this.choice.value }),
    );
    byId("delete-simulation").addEventListener("click", () => this.#delete());
    this.showInForm = wireSimulationForm(workspace, async ({ id }) => {
      workspace.address.set({ simulation: id, show: null });
      await this.simulations.reload();
    });
  }

  #describe = (settings) => describeSettings(settings, this.defaults.value, this.workspace.names);

  onLink = (index) =>
    this.outcome.value && this.workspace.select("link", this.workspace.links[index].id);
  onBackground = () => this.workspace.select();

  /** The simulation and its OSPF twin, each with its `result`, and the `gain`; or null. */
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
    if (!simulated) return null;
    const { gain } = ospf && !own.gain ? await get(`simulations/${id}/`, null, signal) : own;
    return { simulated, ospf, gain };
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
    const title = this.#shown === "ospf" ? "OSPF, simulated" : "Simulated load";
    workspace.paint(
      this.classes.chosen === undefined ? title : `${title}, all classes`,
      links.map((link) => at(link, "utilisation")),
      {
        // OSPF runs on the network as it is.
        ...(this.#shown === "ospf" && { edits: {} }),
        isDown: (index) => links[index].down_s.some(isDownAt),
        more: (index) => [
          `Planned: ${percent(workspace.intactUtilisations?.[index])}`,
          `Queue: ${delay(at(links[index], "queue_ms"))}; drops: ${count(at(links[index], "drops"))}`,
        ],
      },
    );
  }

  async #delete() {
    const { id, settings } = this.chosen;
    if (!(await deleteWithConsent(`simulations/${id}/`, `#${id}: ${this.#describe(settings)}`)))
      return;
    await Promise.all([this.simulations.reload(), this.comparison.available.reload()]);
    this.workspace.address.set({ simulation: null, show: null });
  }

  #drawChoice = whenChanged((simulations, chosenId) => {
    byId("simulation-choice").hidden = simulations.length < 2;
    byId("no-simulation").hidden = canOperate || simulations.length > 0;
    setOptions(
      this.choice,
      simulations.map(({ id, settings }) => [id, `#${id}: ${this.#describe(settings)}`]),
      chosenId,
    );
  });

  #drawOutcome = whenChanged((outcome) => {
    byId("simulation-results").hidden = byId("simulation-tables").hidden = !outcome;
    this.replay.load(outcome?.simulated.result);
    const notes = outcome?.simulated.result.notes ?? [];
    fill(byId("simulation-notes"), notes.length > 0 && bullets(notes));
  });

  #drawReport = whenChanged((outcome, flows, planned, priority) => {
    if (outcome && flows && planned) this.report.draw(outcome, priority);
  });

  draw() {
    const { address, solution, selectedLink, selectedNodes, map } = this.workspace;
    const [defaults, found] = [this.defaults.want(), this.simulations.want(solution.id)];
    const simulations = (defaults && found) || [];
    const asked = address.get("simulation");
    const chosen = simulations.find(({ id }) => String(id) === asked) ?? simulations[0];
    const outcome = this.outcome.want(chosen?.id);
    this.chosen = chosen;
    // While it runs it has a Cancel button instead.
    byId("delete-simulation").hidden = !chosen || outcome === undefined || !canManage(chosen);
    this.#drawChoice(simulations, chosen?.id);
    if (defaults && found) this.showInForm(chosen?.settings, defaults);
    this.#drawOutcome(outcome);
    this.classes.draw(outcome);
    const priority = this.classes.chosen;
    this.#drawReport(outcome, this.workspace.flows, this.workspace.intactUtilisations, priority);
    this.workspace.showTiles(
      priority === undefined
        ? simulationTiles(this.workspace, outcome, this.#shown)
        : classTiles(this.workspace, outcome, this.#shown, priority),
    );
    this.#paint();
    const link = outcome ? selectedLink : undefined;
    map.emphasise({ links: [link], nodes: selectedNodes });
    byId("simulation-setup").hidden = link !== undefined;
    drawLinkReplay(this.workspace, outcome, link);
    if (defaults) this.comparison.draw([outcome?.simulated.id, outcome?.ospf?.id].filter(Boolean));
  }
}
