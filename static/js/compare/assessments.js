// Any two assessments. The server compares them; this chooses them and draws its answer.
import { Address } from "../lib/address.js";
import { get, unlessGone } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { whenChanged } from "../lib/latest.js";
import { Names } from "../lib/names.js";
import { askedThreshold } from "../lib/threshold.js";
import { supersedingSignals } from "../lib/timing.js";
import { networkName } from "../lib/wording.js";
import { paintChanges } from "../map/difference.js";
import { NetworkMap } from "../map/network-map.js";
import { withRemoved } from "../map/removed.js";
import { fetchNetwork } from "../map/stored-network.js";
import { markStep, showStepsOf } from "../path/steps.js";
import { AssessmentPicker } from "../ui/assessment-picker.js";
import { bullets, emptyState, hint, notice, tile } from "../ui/displays.js";
import { onValidChange, writeForm } from "../ui/forms.js";
import { awaitResult } from "../ui/job-progress.js";
import { Segments } from "../ui/segments.js";
import { figureTile, howOften, whatDiffers } from "./assessment-summary.js";
import {
  comparesWorst,
  dangerTable,
  delayTable,
  flatLink,
  linkTable,
  OUT,
  outWords,
} from "./assessment-tables.js";
import { SIDES } from "./tiles.js";

const LAYERS = { utilisation: "No further failure", worst: "Worst under failure" };
const SIGNS = { down: "down", drained: "drained", reduced: "thinned" };

export class AssessmentComparison {
  #nextSignal = supersedingSignals();
  /** {comparison, stored, names}, once both have a result. */
  #shown;

  constructor() {
    this.address = new Address(() => this.#draw());
    this.map = new NetworkMap(byId("map"));
    this.pickers = Object.entries(SIDES).map(
      ([side, title], place) =>
        new AssessmentPicker(byId(`picker-${side}`), title, (id) =>
          this.#choose(this.ids.with(place, id)),
        ),
    );
    this.layers = new Segments("What the map shows", Object.entries(LAYERS), (layer) =>
      this.address.set({ layer }),
    );
    byId("swap").addEventListener("click", () => this.#choose(this.ids.toReversed()));
    onValidChange(byId("threshold-form"), (values) => this.address.set(values));
  }

  /** The reference's and the candidate's; "" for one that is not chosen. */
  get ids() {
    const asked = (this.address.get("assessments") ?? "").split(",");
    return [0, 1].map((place) => asked[place]?.trim() ?? "");
  }

  async start() {
    await Promise.all(this.pickers.map(({ choice }) => choice.list()));
    this.#draw();
  }

  #choose(ids) {
    this.address.set({ assessments: ids.join(",") });
  }

  #draw() {
    this.#load(...this.ids, askedThreshold(this.address));
    if (this.#shown) this.#paint();
  }

  #load = whenChanged((a, b, threshold) => {
    const signal = this.#nextSignal();
    this.#shown = null;
    for (const picker of this.pickers) picker.showVerdict(null);
    byId("comparison").ariaBusy = "true";
    byId("shortcuts").hidden = !(a || b);
    this.#compare([a, b], threshold, signal).catch((error) => {
      if (signal.aborted) return;
      this.#wait(notice(error.message, "bad"));
      if (error.status === undefined) throw error;
    });
  });

  #wait(content) {
    fill(byId("waiting"), content).hidden = false;
    byId("comparison").hidden = byId("threshold-form").hidden = true;
  }

  async #compare(ids, threshold, signal) {
    const [a, b] = await Promise.all(
      ids.map((id, place) => this.#finished(id, this.pickers[place], signal)),
    );
    signal.throwIfAborted();
    showStepsOf(b ?? a);
    markStep("risk");
    if (!a || !b) {
      const title = a || b ? "Choose an assessment to set beside it" : "Choose two assessments";
      return this.#wait(
        emptyState(
          title,
          "They may be of two weeks, two versions, a variant, a plan or two maintenance windows.",
        ),
      );
    }
    if (byId("comparison").hidden)
      this.#wait(h("p", { class: "muted", role: "status" }, "Comparing…"));
    const [comparison, stored] = await Promise.all([
      get(`assessments/${a.id}/compare/${b.id}/`, threshold && { threshold }, signal),
      fetchNetwork(`assessments/${b.id}`, b.topology, signal),
    ]);
    this.#showSummary(comparison);
    if (comparison.is_related) this.#showDetails(comparison, stored, b);
    byId("comparison").ariaBusy = "false";
  }

  /** Resolve with the assessment once it has a result, or with null, and then say why not. */
  async #finished(id, picker, signal) {
    fill(picker.state);
    const job = /^\d+$/.test(id) ? await unlessGone(get(`assessments/${id}/`, null, signal)) : null;
    picker.show(job);
    if (id && !job)
      fill(picker.state, notice(`There is no assessment ${id}. It may have been deleted.`, "bad"));
    if (!job || job.has_result) return job;
    this.#wait(emptyState("The comparison follows once both have a result"));
    if (!(await awaitResult(picker.state, job, { label: "Assessing", signal }))) return null;
    await Promise.all(this.pickers.map(({ choice }) => choice.list()));
    return job;
  }

  #showSummary(comparison) {
    const { a, b, cautions, figures, threshold } = comparison;
    byId("waiting").hidden = true;
    byId("comparison").hidden = byId("threshold-form").hidden = false;
    byId("details").hidden = !comparison.is_related;
    writeForm(byId("threshold-form"), { threshold });
    [a, b].forEach((side, place) => this.pickers[place].showVerdict(side));
    const losesTraffic = figures.some((each) => each.key === "unreachable" && each.a + each.b > 0);
    fill(byId("caution"), cautions.length > 0 && bullets(cautions)).className =
      `notice ${losesTraffic ? "bad" : "warn"}`;
    fill(byId("tiles"), figures.map(figureTile).map(tile));
    fill(byId("differences"), whatDiffers(comparison));
    const often = howOften(comparison);
    fill(byId("how-often"), often).hidden = !often;
  }

  #showDetails(comparison, stored, candidate) {
    const { map } = this;
    const network = withRemoved(stored.network, comparison.removed);
    const names = new Names(network);
    map.networkName = networkName(candidate.topology_name, candidate.variant_name);
    map.setNetwork({ ...stored, network });
    const { tried_alike: triedAlike, a, b } = comparison;
    const hasWorst = comparesWorst(comparison);
    fill(
      byId("layers"),
      hasWorst && this.layers.element,
      !triedAlike &&
        hint("Links are not compared under failure, as the two tried different failures."),
    );
    this.#shown = { comparison, hasWorst };
    this.#paint();
    const out = {
      failedNodes: b.outage?.nodes_down ?? [],
      drainedNodes: b.outage?.nodes_drained ?? [],
    };
    map.emphasise(out);
    linkTable(byId("links"), comparison, names, ({ id }) => {
      const { source, target } = names.linkById(id);
      map.emphasise({ ...out, links: [names.linkIndex.get(id)], nodes: [source, target] });
      byId("map").scrollIntoView({ block: "nearest" });
    });
    dangerTable(byId("failures"), comparison);
    byId("failures").hidden = [a, b].every((side) => side.failures_tried === "None");
    if (comparison.delays) delayTable(byId("flows"), comparison, names);
    else
      fill(
        byId("flows"),
        emptyState(
          "No delays to compare",
          "An earlier release made one of these, and kept none. Assess it again.",
        ),
      );
  }

  #paint() {
    const { comparison, hasWorst } = this.#shown;
    const layer = hasWorst && this.address.get("layer") === "worst" ? "worst" : "utilisation";
    const isWorst = layer === "worst";
    this.layers.press(layer);
    const rowsById = d3.index(comparison.links, ({ id }) => id);
    const rows = this.map.topology.links.map(({ id }) => {
      const row = rowsById.get(id);
      return { ...flatLink(row, layer), sign: SIGNS[row.b?.out] };
    });
    const flattered = Object.keys(SIDES).some(
      (side) => comparison[side][isWorst ? "is_flattered_under_failure" : "is_flattered"],
    );
    paintChanges(this.map, rows, {
      title: isWorst ? "Change in each link’s worst" : "Change in load",
      warning: flattered && "Not like for like",
      signs: Object.entries(SIGNS)
        .filter(([, sign]) => rows.some((row) => row.sign === sign))
        .map(([out, sign]) => [sign, `${OUT[out]} in the candidate`]),
      more: (row) => [
        ...outWords(row),
        isWorst && row.b?.failure && `Worst failure: ${row.b.failure}`,
      ],
    });
  }
}
