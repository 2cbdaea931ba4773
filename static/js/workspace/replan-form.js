// Starting a replan. What the form does not change stays as the run had it, and the form says so.
import { post } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { percent, plural } from "../lib/format.js";
import { goTo } from "../lib/navigation.js";
import { entriesOf, entryName, outageOf } from "../lib/scenario.js";
import { isSeries } from "../lib/series.js";
import { followingHref, runHref, solutionHref, solutionName } from "../lib/wording.js";
import { FlowSetPicker } from "../ui/flow-set-picker.js";
import { onSubmit, readForm, writeForm } from "../ui/forms.js";
import { Scenario } from "./break/scenario.js";

const ROUTE_CHANGES = "route_changes";

function offer(id, text) {
  byId(id).hidden = !text;
  byId(id).lastChild.textContent = text || "";
}

function forOneReplan({ with_sample: withSample, min_share, algorithm = "lp", ...values }) {
  return {
    ...(!withSample && { sample: null }),
    ...(min_share != null && { min_share }),
    ...(algorithm !== "lp" && {
      algorithm,
      objectives: values.route_changes ? [ROUTE_CHANGES] : [],
    }),
  };
}

export class ReplanForm {
  constructor(workspace) {
    const { run } = (this.workspace = workspace);
    this.scenario = new Scenario(workspace);
    const form = (this.form = byId("replan-form"));
    this.picker = new FlowSetPicker(form, () => this.#showChoices());
    this.picker.load(run.topology, run.flow_set);
    const { algorithm, objectives } = run.settings;
    if (run.kind === "replan" && algorithm !== "lp")
      writeForm(form, { algorithm, route_changes: objectives.includes(ROUTE_CHANGES) });
    form.addEventListener("change", () => this.#showChoices());
    onSubmit(form, async (values) => {
      const [route, request, href] = this.#follows(values)
        ? ["follow", this.#changes(values), followingHref]
        : ["replan", { ...this.#changes(values), ...forOneReplan(values) }, runHref];
      await goTo(href((await post(`solutions/${workspace.solution.id}/${route}/`, request)).id));
    });
  }

  get #series() {
    return this.picker.chosen.find(isSeries);
  }

  #follows(values) {
    return Boolean(values.each_sample && this.#series);
  }

  /** Only the choices that bear on what will be launched. */
  #showChoices() {
    const values = readForm(this.form);
    const [follows, series] = [this.#follows(values), this.#series];
    const { sample } = this.workspace.run.basis;
    offer("with-sample", !follows && sample && `For the same sample of a series: ${sample}`);
    for (const field of this.form.querySelectorAll("[data-for-one-replan]")) field.hidden = follows;
    if (!("algorithm" in values)) return;
    offer(
      "each-sample",
      series &&
        `Follow the series: replan for each of its ${plural(series.sample_count, "sample")}`,
    );
    byId("route-changes-objective").hidden = follows || values.algorithm === "lp";
  }

  /** What is out under Break, on top of what this run already does without. */
  get #outage() {
    const { run, names } = this.workspace;
    const earlier = { ...run.parameters, failed_links: run.parameters.removed_links };
    return outageOf([earlier, this.scenario.outage].flatMap((each) => entriesOf(each, names)));
  }

  /** Break's slider scales this run's demands, which an earlier replan may have scaled already. */
  get #demandScale() {
    return (this.workspace.run.parameters.demand_scale ?? 1) * this.scenario.demandScale;
  }

  #changes(values) {
    const { failed_links: links, ...others } = values.without_failed ? this.#outage : outageOf([]);
    return {
      topology: Number(values.topology),
      flow_set: Number(values.flow_set),
      removed_links: links,
      ...others,
      demand_scale: values.with_demand ? this.#demandScale : 1,
      ...(!values.with_variant && { variant: null }),
      ...("max_new_routes" in values && { max_new_routes: values.max_new_routes }),
    };
  }

  draw() {
    const { approval, run, names } = this.workspace;
    const approved = approval.elsewhere;
    const link = () =>
      h("a", { href: solutionHref(approved, { view: "replan" }) }, solutionName(approved));
    fill(
      byId("replan-origin"),
      approved && [
        "This is not the approved solution. To start from what is running, open ",
        link(),
        ".",
      ],
    );
    const failed = entriesOf(this.#outage, names).map((entry) => entryName(names, entry));
    const { variant_name: variant } = run.basis;
    offer("without-failed", failed.length > 0 && `Without what has failed: ${failed.join("; ")}`);
    offer(
      "with-demand",
      this.#demandScale !== 1 && `For ${percent(this.#demandScale)} of the demand`,
    );
    offer("with-variant", variant && `On the variant “${variant}”`);
    this.#showChoices();
  }
}
