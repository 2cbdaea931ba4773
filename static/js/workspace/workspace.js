// What the views of a finished run share. All choices live in the address; a change redraws.
import { Address } from "../lib/address.js";
import { get } from "../lib/api.js";
import { byId, fill, h, icon } from "../lib/dom.js";
import { buysPorts, goalOf, offers, openingIndex } from "../lib/goals.js";
import { Latest } from "../lib/latest.js";
import { Names } from "../lib/names.js";
import { casesOf } from "../lib/wording.js";
import { edited } from "../map/link-edits.js";
import { paintLoads } from "../map/loads.js";
import { outageMarks } from "../map/scenario-marks.js";
import { SolutionSteps } from "../path/of-solution.js";
import { tile } from "../ui/displays.js";
import { Approval } from "./approval.js";
import { BreakView } from "./break/view.js";
import { DetailsView } from "./details.js";
import { ExportView } from "./export/view.js";
import { FrontPanel } from "./front-panel.js";
import { showLimit } from "./limit-card.js";
import { loadPolicies } from "./policies.js";
import { NoReplanView, ReplanView } from "./replan.js";
import { RoutesView } from "./routes/view.js";
import { RunNotes } from "./run-notes.js";
import { trafficNote } from "./schedule.js";
import { SimulateView } from "./simulate/view.js";
import { SolutionPanel } from "./solution-panel.js";

/**
 * A view has `draw()`, which may be called at any time, and may have `preview(index)` and the
 * map's `onLink`, `onNode` and `onBackground`. `Unoffered` stands in where the goal lacks the view.
 */
const VIEWS = {
  routes: { label: "Routes", icon: "routes", Class: RoutesView, hasMap: true },
  simulate: { label: "Simulate", icon: "simulate", Class: SimulateView, hasMap: true },
  break: { label: "Break", icon: "break", Class: BreakView, hasMap: true },
  replan: {
    label: "Replan",
    icon: "replan",
    Class: ReplanView,
    Unoffered: NoReplanView,
    hasMap: true,
  },
  export: { label: "Export", icon: "download", Class: ExportView },
  details: { label: "Details", icon: "details", Class: DetailsView },
};

export class Workspace {
  #views = {};
  #tabs = {};
  #pointedAt = null;
  #flows;
  #firstIndex;

  constructor({ run, stored, front, utilisation, chart, map }) {
    Object.assign(this, { run, stored, front, utilisation, chart, map });
    const goal = goalOf(run);
    // A remedy is for one case. Another case is another assessment's.
    const offered = goal.offers.filter((work) => work !== "replan" || !run.parameters.assessment);
    this.goal = { ...goal, offers: offered };
    // Found once, so that someone else's approval does not change the solution on screen.
    this.#firstIndex = openingIndex(goal, front);
    /** The map draws the lost links too, after the run's own. */
    [this.links, this.lostLinks] = [false, true].map((isLost) =>
      stored.network.links.filter((link) => Boolean(link.removed) === isLost),
    );
    this.names = new Names(stored.network);
    this.#flows = this.latest(
      async (signal) => (await get(`runs/${run.id}/flows/`, null, signal)).flows,
    );
    this.address = new Address(() => this.draw());
    this.allocation = this.latest((signal, id) => get(`solutions/${id}/allocation/`, null, signal));
    this.policies = this.latest(loadPolicies);
    /** `utilisation` is each link's worst over these; an allocation is of one matrix, intact. */
    this.cases = casesOf(run);
  }

  open() {
    // The tables' data can be on its way while the map is laid out.
    this.allocation.want(this.solution.id);
    this.#flows.want();
    byId("workspace").classList.remove("live");
    byId("side").hidden = byId("views").hidden = false;
    for (const [name, view] of Object.entries(VIEWS)) {
      const follow = (event) => {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        this.address.set({ view: name }, { remember: true });
      };
      this.#tabs[name] = byId("views").appendChild(
        h("a", { onclick: follow }, icon(view.icon), view.label),
      );
    }
    if (this.map.topology !== this.stored.network) this.map.setNetwork(this.stored);
    for (const name of ["onNode", "onBackground"])
      this.map.handlers[name] = (hit) => this.view[name]?.(hit);
    this.map.handlers.onLink = (index) => index in this.links && this.view.onLink?.(index);
    this.approval = new Approval(this);
    this.map.handlers.onFind = (id) => this.select("node", id);
    this.panels = [FrontPanel, SolutionPanel, RunNotes, SolutionSteps].map((Of) => new Of(this));
    showLimit(this);
    this.draw();
  }

  /** Undefined until they arrive: a full matrix is megabytes, and little else needs it. */
  get flows() {
    return this.#flows.want();
  }

  get solution() {
    const { solutions, landmarks } = this.front;
    const asked = this.address.get("solution");
    const index = Object.hasOwn(landmarks, asked) ? landmarks[asked] : Number.parseInt(asked, 10);
    return solutions[index] ?? solutions[this.#firstIndex];
  }

  /** The solutions of one front are all of one kind. */
  get hasPolicies() {
    return this.front.solutions[0].routing === "policies";
  }

  /** The solution under the pointer, or else the chosen one. */
  get previewIndex() {
    return this.#pointedAt ?? this.solution.index;
  }

  get viewName() {
    const asked = this.address.get("view");
    return Object.hasOwn(VIEWS, asked) ? asked : this.run.kind === "replan" ? "replan" : "routes";
  }

  get view() {
    const { Class, Unoffered } = VIEWS[this.viewName];
    const View = Unoffered && !offers(this.goal, this.viewName) ? Unoffered : Class;
    return (this.#views[this.viewName] ??= new View(this));
  }

  /** The index of the selected link, if there is one. */
  get selectedLink() {
    const index = this.names.linkIndex.get(this.address.get("link"));
    return index in this.links ? index : undefined;
  }

  get selectedNodes() {
    return this.address.all("node").filter((id) => this.names.nodes.has(id));
  }

  latest(load) {
    return new Latest(load, () => this.draw());
  }

  pointAt(index) {
    this.#pointedAt = index;
    this.view.preview?.(this.previewIndex);
  }

  choose(index) {
    this.#pointedAt = null;
    this.address.set({ solution: index, simulation: null });
  }

  /** Select one link, node, flow or policy by its id; with no arguments, nothing. */
  select(kind, id, alsoSet = {}) {
    this.address.set({
      link: null,
      node: null,
      flow: null,
      policy: null,
      ...(kind && { [kind]: id }),
      ...alsoSet,
    });
  }

  revealMap() {
    byId("map").scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  /** Tiles are rebuilt on every draw, so the one with the keyboard's focus is found again. */
  showTiles(tiles) {
    const focused = [...byId("tiles").children].indexOf(document.activeElement);
    fill(byId("tiles"), tiles.filter(Boolean).map(tile)).children[focused]?.focus();
  }

  paintPlanned(index = this.solution.index) {
    const title = this.cases ? `Worst load over all ${this.cases}` : "Planned load";
    // A remedy's bundles have only the capacity that is left, so no share of it is taken again.
    const outage = { ...this.run.parameters.outage, failed_members: [] };
    const { isDown, isDrained } = outageMarks(outage, this.names).links;
    const { edits } = this.front.solutions[index];
    this.paint(title, this.utilisation[index], { isDown, isDrained, edits });
  }

  /** Loads under the chosen solution, on the network as that leaves it. */
  paint(title, utilisations, options) {
    paintLoads(this.map, title, utilisations, { edits: this.solution.edits, ...options });
  }

  /** A link as the chosen solution leaves it. */
  linkAt(index) {
    return edited(this.links[index], this.solution.edits);
  }

  /** What Break and Simulate start from: one matrix, with nothing failed. Undefined until known. */
  get intactUtilisations() {
    const { id, index } = this.solution;
    return this.cases ? this.allocation.want(id)?.link_utilisations : this.utilisation[index];
  }

  paintIntact(options) {
    this.paint("Planned load", this.intactUtilisations ?? this.links.map(() => 0), options);
  }

  /** A new list tells whatever drew the old one to draw again. */
  drawChangedSolutions() {
    this.front.solutions = [...this.front.solutions];
    this.draw();
  }

  draw() {
    const { viewName, solution } = this;
    for (const [name, tab] of Object.entries(this.#tabs)) {
      tab.href = this.address.href({ view: name, solution: solution.index });
      tab.ariaCurrent = name === viewName ? "page" : null;
    }
    for (const part of document.querySelectorAll("[data-view]"))
      part.hidden = part.dataset.view !== viewName;
    byId("stage").hidden = byId("tiles").hidden = !VIEWS[viewName].hasMap;
    const note = VIEWS[viewName].hasMap && buysPorts(this.goal) && trafficNote(this);
    fill(byId("traffic-note"), note).hidden = !note;
    for (const panel of this.panels) panel.draw();
    this.view.draw();
  }
}
