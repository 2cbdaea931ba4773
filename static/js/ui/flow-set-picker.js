// Choosing a topology and one of its flow sets, or making a new flow set for it.
import { list, post } from "../lib/api.js";
import { byId, setOptions } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { goTo } from "../lib/navigation.js";
import { flowSetOption } from "../lib/series.js";
import { supersedingSignals } from "../lib/timing.js";
import { ownFirst, topologyHref } from "../lib/wording.js";
import { formDialog } from "./dialogs.js";
import { toast } from "./toast.js";
import { uploadDialog } from "./upload-dialog.js";
import { isDoubt } from "./warnings.js";

/**
 * Wire the page's Generate and Upload buttons. `onCreated` gets the new flow set. Counters lead
 * to their topology's page, unless `onCounters` takes them.
 */
export function flowSetDialogs(getTopologyId, onCreated, onCounters) {
  onCounters ??= () => goTo(`${topologyHref(getTopologyId())}#counters`);
  async function announce(flowSet, mappings = []) {
    await onCreated(flowSet);
    const mapped = mappings.map((name) => `, by the saved mapping “${name}”`).join("");
    const warnings = flowSet.warnings.length
      ? `, with ${plural(flowSet.warnings.length, "warning")}`
      : "";
    const doubt = flowSet.warnings.find(isDoubt) ?? "";
    toast(`Added “${flowSet.name}”${mapped}${warnings}. ${doubt}`.trim());
  }
  const openGenerate = formDialog(
    byId("generate-dialog"),
    ({ load, utilisation, name, ...sample }) => {
      const model =
        load === "gravity" ? { model: "gravity", utilisation } : { model: "paper", load };
      return post("flow-sets/generate/", {
        topology: getTopologyId(),
        name: name || undefined,
        ...model,
        ...sample,
      }).then(announce);
    },
  );
  const openUpload = uploadDialog(getTopologyId, announce, onCounters);
  byId("open-generate").addEventListener("click", () => openGenerate({ name: "" }));
  for (const opener of document.querySelectorAll("[data-uploads]"))
    opener.addEventListener("click", () => openUpload(opener.dataset.uploads));
  byId("generate-dialog")
    .querySelector("[name=load]")
    .addEventListener("change", ({ target }) => {
      byId("gravity-load").hidden = target.value !== "gravity";
    });
}

/** Drives a form's `topology` and `flow_set` selects. */
export class FlowSetPicker {
  #nextSignal = supersedingSignals();
  topologies = [];
  flowSets = [];

  constructor(form, onChange = () => {}) {
    this.fields = form.elements;
    this.onChange = onChange;
    this.fields.topology.addEventListener("change", () => this.#loadFlowSets());
    this.fields.flow_set.addEventListener("change", onChange);
    flowSetDialogs(
      () => this.topology.id,
      (flowSet) => this.#loadFlowSets(flowSet.id),
    );
  }

  get topology() {
    return this.topologies.find(({ id }) => String(id) === this.fields.topology.value);
  }

  get chosen() {
    const ids = [...this.fields.flow_set.selectedOptions].map((option) => Number(option.value));
    return this.flowSets.filter(({ id }) => ids.includes(id));
  }

  async load(topologyId, flowSetId) {
    this.topologies = ownFirst(await list("topologies/"));
    setOptions(
      this.fields.topology,
      this.topologies.map(({ id, name }) => [id, name]),
      topologyId,
    );
    if (this.topology) await this.#loadFlowSets(flowSetId);
  }

  async #loadFlowSets(chosenId) {
    this.flowSets = [];
    setOptions(this.fields.flow_set, []);
    this.flowSets = await list("flow-sets/", { topology: this.topology.id }, this.#nextSignal());
    const options = this.flowSets.map(flowSetOption);
    setOptions(
      this.fields.flow_set,
      options.length ? options : [["", "None yet: generate or upload one"]],
      chosenId ?? options[0]?.[0],
    );
    this.onChange();
  }
}
