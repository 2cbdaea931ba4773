// Choosing a topology and one of its flow sets, or making a new flow set for it.
import { ApiError, list, post } from "../lib/api.js";
import { byId, setOptions } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { flowSetOption } from "../lib/series.js";
import { supersedingSignals } from "../lib/timing.js";
import { ownFirst } from "../lib/wording.js";
import { editColumns } from "./column-editor.js";
import { formDialog } from "./dialogs.js";
import { toast } from "./toast.js";
import { isDoubt } from "./warnings.js";

const PREVIEWED_BYTES = 20e6;

/** An answer holds for one choice of files: others may write their dates the other way. */
function askDateOrder(isAsked) {
  const question = byId("date-question");
  question.hidden = question.disabled = !isAsked;
  for (const answer of question.elements) answer.checked = false;
  if (isAsked) question.elements[0].focus();
}

const nextColumnsSignal = supersedingSignals();

/** Those of the first file. Any fault in it is left for the upload to report. */
async function showColumns(topologyId) {
  const body = new FormData(byId("upload-files").form);
  const [file] = body.getAll("file");
  for (const name of ["name", "column", "save_mapping"]) body.delete(name);
  body.set("file", file);
  body.set("topology", topologyId);
  const described = await post("column-mappings/preview/", body, nextColumnsSignal()).catch(
    (error) => {
      if (!(error instanceof ApiError)) throw error;
    },
  );
  if (byId("upload-files").files[0]?.name === file.name)
    editColumns(byId("upload-columns"), described);
}

/** Wire the page's Generate and Upload buttons. `onCreated` gets the new flow set. */
export function flowSetDialogs(getTopologyId, onCreated) {
  async function create(path, body) {
    const flowSet = await post(path, body);
    await onCreated(flowSet);
    const warnings = flowSet.warnings.length
      ? `, with ${plural(flowSet.warnings.length, "warning")}`
      : "";
    toast(`Added “${flowSet.name}”${warnings}. ${flowSet.warnings.find(isDoubt) ?? ""}`.trim());
  }
  const openGenerate = formDialog(
    byId("generate-dialog"),
    ({ load, utilisation, name, ...sample }) => {
      const model =
        load === "gravity" ? { model: "gravity", utilisation } : { model: "paper", load };
      return create("flow-sets/generate/", {
        topology: getTopologyId(),
        name: name || undefined,
        ...model,
        ...sample,
      });
    },
  );
  const openUpload = formDialog(byId("upload-dialog"), (values, form) => {
    const body = new FormData(form);
    body.set("topology", getTopologyId());
    return create("flow-sets/upload/", body).catch(async (error) => {
      if (!byId("upload-columns").hasChildNodes()) await showColumns(getTopologyId());
      if (error instanceof ApiError && error.message.includes("date order")) {
        askDateOrder(true);
        // The rest names a flag of the command line.
        error.message = error.message.replace(/; give the date order.*/g, ".");
      }
      throw error;
    });
  });
  byId("upload-files").addEventListener("change", ({ target }) => {
    askDateOrder(false);
    editColumns(byId("upload-columns"), null);
    // A large file is sent a second time only if it cannot be read as it is.
    if (target.files[0]?.size <= PREVIEWED_BYTES) showColumns(getTopologyId());
  });
  byId("open-generate").addEventListener("click", () => openGenerate());
  byId("open-upload").addEventListener("click", () => openUpload());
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
