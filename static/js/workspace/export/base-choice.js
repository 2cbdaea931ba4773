// What the routers have now, from which an export's change starts; and marking a new deployment.
import { get, list } from "../../lib/api.js";
import { onChange } from "../../lib/changes.js";
import { byId, setOptions } from "../../lib/dom.js";
import { capitalised, moment } from "../../lib/format.js";
import { solutionName } from "../../lib/wording.js";
import { markDeployed } from "../../topology/approvals.js";

function option(state) {
  const what = state.status === "withdrawn" ? "withdrawn" : state.kind;
  return [`state-${state.id}`, `${capitalised(what)}, ${moment(state.at)}: ${state.name}`];
}

export class BaseChoice {
  #since = byId("routers-since");
  #colors = { since_color: byId("routers-since-color"), color: byId("routers-color") };
  #touched = new Set();
  #states;
  #loading = Promise.resolve();
  /** Differs whenever the history or the network does. */
  revision;

  constructor(workspace, onChosen) {
    Object.assign(this, { workspace, onChosen });
    for (const field of [this.#since, ...Object.values(this.#colors)]) {
      // A change to the history must not overwrite a color that is still being typed.
      field.addEventListener("input", () => this.#touched.add(field));
      field.addEventListener("change", () => {
        this.#touched.add(field);
        this.#showColors();
        onChosen();
      });
    }
    byId("routers-deployed").addEventListener("click", () => this.#mark());
  }

  get query() {
    const colors = Object.entries(this.#colors).filter(([, field]) => field.value);
    const values = colors.map(([name, field]) => [name, field.value]);
    return { since: this.#since.value, ...Object.fromEntries(values) };
  }

  /** The history is followed only once the view has been opened. */
  isReady() {
    this.stop ??= onChange("records", () => this.reload());
    const colors = Object.values(this.#colors);
    return Boolean(this.#states) && colors.every((field) => field.reportValidity());
  }

  get #deployed() {
    return this.#states.find((state) => state.kind === "deployed");
  }

  /** One load at a time, so that an older answer cannot follow a newer one. */
  reload() {
    const load = () => this.#load();
    return (this.#loading = this.#loading.then(load, load));
  }

  async #load() {
    const { topology } = this.workspace.run;
    const [states, { version }, { policies }] = await Promise.all([
      list("states/", { topology }),
      get(`topologies/${topology}/`),
      get(`topologies/${topology}/policies/`),
    ]);
    const revision = JSON.stringify([states, version, policies]);
    if (revision === this.revision) return;
    [this.#states, this.revision] = [states, revision];
    const deployed = this.#deployed;
    const usual = [
      ...(policies.length ? [["none", "The policies in place"]] : []),
      ...(deployed ? [["deployed", `What is marked as deployed: ${deployed.name}`]] : []),
      ["approved", "The approved solution, if any"],
      ...(policies.length ? [] : [["none", "No policies"]]),
    ];
    const chosen = this.#touched.has(this.#since) ? this.#since.value : usual[0][0];
    setOptions(this.#since, [...usual, ...this.#states.map(option)], chosen);
    this.#showColors();
    this.onChosen();
  }

  /** A deployment's color is known, and is kept unless the operator gives another. */
  #showColors() {
    const since = this.#since.value;
    const base = this.#states.find((state) => `state-${state.id}` === since);
    const known = base?.color ?? this.#deployed?.color;
    const { since_color: theirs, color } = this.#colors;
    theirs.placeholder = known ?? "The same";
    if (!this.#touched.has(color)) color.value = known ?? color.defaultValue;
  }

  async #mark() {
    const { run, solution } = this.workspace;
    const loaded = {
      deployed: solution.id,
      name: solutionName(solution),
      edits: solution.edits,
      hasPolicies: solution.routing !== "igp" || run.is_baseline,
    };
    const color = Number(this.#colors.color.value);
    if (await markDeployed(run.topology, loaded, color, this.#deployed)) await this.reload();
  }
}
