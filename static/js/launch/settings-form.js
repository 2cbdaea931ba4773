// A run's settings. A part of the form names the setting (data-setting) and the algorithms
// (data-for) that it serves. What the goal or the algorithm would not read is hidden and not sent.
import { ApiError } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { buysPorts, reads } from "../lib/goals.js";
import { Names } from "../lib/names.js";
import { FAILURE_KINDS } from "../lib/wording.js";
import { readForm, writeForm } from "../ui/forms.js";
import { Chips } from "./chips.js";
import { fieldsIn, restoreFields } from "./draft.js";
import { isOwnSetting, OwnSettings } from "./own-settings.js";

const PLAIN_SETTINGS = [
  "count_acks",
  "fair",
  "population",
  "generations",
  "crossover_probability",
  "mutation_probability",
  "mutation_fraction",
  "seeding",
  "max_utilisation",
  "target_utilisation",
  "max_policies",
  "max_added_delay_ms",
  "normal_utilisation",
];
// The option that stands for the algorithm of a goal that has only one.
const OWN = "own";
const USUAL_THRESHOLD_PERCENT = 80;
const PARTS = "[data-for], [data-setting]";

export class SettingsForm {
  #goal = null;
  #isBatch = false;
  #hasSamples = false;
  #isThresholdFilledIn = false;

  /**
   * `onLocks()` hears when the links that are locked may have changed. `network()` gives
   * the fields of a request that name the network.
   */
  constructor(form, { onLocks, network }) {
    Object.assign(this, { form, onLocks });
    this.own = new OwnSettings(form, { onLocks, network });
    this.setAside = new Chips(form.elements.set_aside, byId("set-aside"), {
      undo: "No longer exempt",
    });
    this.excludedNodes = new Chips(form.elements.excluded_nodes, byId("excluded-nodes"));
    form.addEventListener("change", () => this.#showRelevant());
    form.elements.target_utilisation.addEventListener(
      "input",
      () => (this.#isThresholdFilledIn = false),
    );
    // Fields that came or went as this one is left would move Launch from under the pointer.
    form.elements.max_changes.addEventListener("input", () => this.#showRelevant());
  }

  setNetwork(network) {
    const names = new Names(network);
    this.own.setNetwork(names);
    this.setAside.offer(names.linkOptions());
    this.excludedNodes.offer(names.siteOptions());
    const isTicked = this.form.elements.protect_members.checked;
    byId("protect-members").hidden = !isTicked && !network.links.some((link) => link.members > 1);
    const hasPolicies = Boolean(network.policies_in_place);
    byId("max-policies").textContent = hasPolicies ? "Changes at most" : "Policies at most";
  }

  /** The links and nodes that were chosen belong to another network. */
  forgetNetwork() {
    for (const chips of this.#chips) chips.set([]);
  }

  get #chips() {
    return [this.setAside, this.excludedNodes, this.own.locked];
  }

  /** The settings as they stand, for `resume`. */
  get draft() {
    return {
      fields: fieldsIn(byId("goal-settings")),
      chosen: this.#chips.map(({ ids }) => ids),
      isThresholdFilledIn: this.#isThresholdFilledIn,
    };
  }

  /** The draft's goal and its choice of a run or a batch must have been set. */
  resume({ fields, chosen, isThresholdFilledIn }) {
    for (const table of this.own.tables) table.write([]);
    restoreFields(byId("goal-settings"), fields);
    this.#chips.forEach((chips, place) => chips.set(chosen[place]));
    this.#isThresholdFilledIn = isThresholdFilledIn;
    this.#showRelevant();
  }

  /** Whether the run will plan for every sample of a series. */
  setSamples(hasSamples) {
    this.#hasSamples = hasSamples;
    this.#showRelevant();
  }

  /** Show these settings, which are those of `goal`. */
  write(
    goal,
    { min_share: share, objectives, set_aside: setAside, excluded_nodes: nodes, ...settings },
  ) {
    const guarantee = share === "max" ? "max" : share > 0 ? "share" : "none";
    const choices = Object.entries(settings).filter(
      ([name, value]) => name !== "goal" && !isOwnSetting(name) && goal.fixed[name] !== value,
    );
    writeForm(this.form, {
      ...Object.fromEntries(choices),
      guarantee,
      flows_split: objectives.includes("flows_split"),
      ...Object.fromEntries(
        FAILURE_KINDS.map((kind) => [`protect_${kind}`, settings.protect.includes(kind)]),
      ),
      excluded_flows: settings.excluded_flows.join("\n"),
      hold_out: settings.hold_out || null,
    });
    if (guarantee === "share") writeForm(this.form, { min_share: share });
    this.own.write(goal, settings);
    this.setAside.set(setAside);
    this.excludedNodes.set(nodes);
    this.#goal = goal;
  }

  setGoal(goal) {
    if (goal !== this.#goal) writeForm(this.form, { count_acks: goal.counts_acks });
    this.#goal = goal;
    this.own.setGoal(goal);
    const fields = [...this.form.elements.algorithm];
    const isOffered = ({ value, dataset }) =>
      "baseline" in dataset ? !buysPorts(goal) : (value === OWN) === Boolean(goal.fixed.algorithm);
    const losesChoice = fields.some((field) => field.checked && !isOffered(field));
    for (const field of fields) {
      field.closest("label").hidden = !isOffered(field);
      field.checked &&= isOffered(field);
    }
    if (losesChoice) fields.find(isOffered).checked = true;
    // A baseline buys nothing, which leaves one method; and ports are bought for a threshold.
    byId("method").hidden = buysPorts(goal);
    if (buysPorts(goal)) fields.find(isOffered).checked = true;
    this.#requireThreshold(buysPorts(goal));
    for (const hint of this.form.querySelectorAll("[data-ports]"))
      hint.hidden = hint.dataset.ports !== String(buysPorts(goal));
    byId("goal-settings").hidden = false;
    this.#showRelevant();
  }

  /** One that was only filled in for a goal that needs it does not become another's target. */
  #requireThreshold(isRequired) {
    const field = this.form.elements.target_utilisation;
    if (this.#isThresholdFilledIn) field.value = "";
    this.#isThresholdFilledIn = isRequired && !field.value;
    if (this.#isThresholdFilledIn) field.value = USUAL_THRESHOLD_PERCENT;
    field.required = isRequired;
  }

  setBatch(isBatch) {
    const { form } = this;
    this.#isBatch = isBatch;
    for (const name of ["algorithm", "path_algorithm"]) {
      const fields = [...form.elements[name]];
      const kept =
        fields.find((field) => field.checked) ??
        fields.find((field) => !field.closest("label").hidden);
      for (const field of fields) {
        field.type = isBatch ? "checkbox" : "radio";
        field.checked = field === kept;
      }
    }
    for (const field of form.querySelectorAll("[data-list]")) {
      field.pattern = isBatch ? "\\s*\\d+([,\\s]+\\d+)*[,\\s]*" : "\\s*\\d+\\s*";
      field.title = isBatch ? "Whole numbers, separated by commas" : "A whole number";
      field.inputMode = isBatch ? "text" : "numeric";
      if (!isBatch) field.value = field.value.match(/\d+/)?.[0] ?? "";
    }
    byId("advanced").open ||= isBatch;
    this.#showRelevant();
  }

  /** The fields of a request for a batch, or for one run. */
  async read() {
    const own = this.#goal.fixed.algorithm;
    const algorithms = this.#ticked("algorithm").map((name) => (name === OWN ? own : name));
    const paths = this.#ticked("path_algorithm");
    // The server would take an empty list for the default, which nobody has asked for.
    if (!algorithms.length) throw new ApiError("Tick at least one method.", 400);
    if (!paths.length && !this.form.elements.path_algorithm[0].disabled)
      throw new ApiError("Tick at least one of KSP, KSREDP and Any paths, under Advanced.", 400);
    const [ks, seeds] = [this.#numbers("k"), this.#numbers("seed")];
    const settings = this.#shared();
    Object.assign(settings, await this.own.read());
    if (this.#isBatch) return { settings, algorithms, path_algorithms: paths, k_values: ks, seeds };
    const single = { algorithm: algorithms[0], path_algorithm: paths[0], k: ks[0], seed: seeds[0] };
    return { settings: { ...settings, ...single } };
  }

  #shared() {
    const values = readForm(this.form);
    const isInUse = (name) => !this.form.elements[name].disabled;
    const settings = Object.fromEntries(
      PLAIN_SETTINGS.filter(isInUse).map((name) => [name, values[name]]),
    );
    if (isInUse("guarantee"))
      settings.min_share = { none: 0, max: "max", share: values.min_share }[values.guarantee];
    if (isInUse("flows_split") && values.flows_split) settings.objectives = ["flows_split"];
    if (isInUse("set_aside")) settings.set_aside = this.setAside.ids;
    if (isInUse("excluded_nodes")) settings.excluded_nodes = this.excludedNodes.ids;
    if (isInUse("excluded_flows"))
      settings.excluded_flows = values.excluded_flows
        .split("\n")
        .map((id) => id.trim())
        .filter(Boolean);
    if (isInUse("protect_links")) settings.protect = this.#protected();
    if (isInUse("hold_out")) settings.hold_out = values.hold_out ?? 0;
    return { ...settings, goal: this.#goal.name };
  }

  #protected() {
    return FAILURE_KINDS.filter((kind) => this.form.elements[`protect_${kind}`].checked);
  }

  #ticked(name) {
    return [...this.form.elements[name]]
      .filter((field) => field.checked && !field.disabled)
      .map((field) => field.value);
  }

  #numbers(name) {
    const field = this.form.elements[name];
    return field.disabled ? [] : (field.value.match(/\d+/g) ?? []).map(Number);
  }

  #showRelevant() {
    const { form } = this;
    if (!this.#goal) return;
    const algorithms = this.#ticked("algorithm");
    for (const part of form.querySelectorAll(PARTS)) {
      const { for: served, setting } = part.dataset;
      const isServed = served?.split(" ").some((name) => algorithms.includes(name)) ?? true;
      part.hidden = !isServed || Boolean(setting && !this.#reads(setting));
      part.hidden ||= "ifMetrics" in part.dataset && !this.own.changesMetrics;
    }
    byId("added-delay-field").hidden ||= this.#goal.edits_network && !this.own.changesMetrics;
    const paths = [...form.elements.path_algorithm].filter((field) => field.checked);
    byId("k-field").hidden ||= paths.length === 1 && paths[0].value === "any";
    byId("share-field").hidden ||= form.elements.guarantee.value !== "share";
    byId("normal-field").hidden ||= !this.#protected().length;
    byId("hold-out-field").hidden ||= !this.#hasSamples;
    for (const field of byId("goal-settings").querySelectorAll("input, select, textarea"))
      field.disabled = Boolean(field.closest(`:is(${PARTS})[hidden]`));
    this.onLocks();
  }

  #reads(setting) {
    return isOwnSetting(setting)
      ? this.#goal.own_settings.some(({ name }) => name === setting)
      : reads(this.#goal, setting);
  }
}
