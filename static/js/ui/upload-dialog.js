// Uploading flows or counters: the columns, any question about dates, and the reading's progress.
import { ApiError, get, post, remove } from "../lib/api.js";
import { byId, fill } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { supersedingSignals } from "../lib/timing.js";
import { editColumns, followUnitOptions } from "./column-editor.js";
import { ask, formDialog } from "./dialogs.js";
import { hint } from "./displays.js";
import { followJob } from "./job-progress.js";

const HEAD_BYTES = 400_000;
const OPENS_DOCUMENT = /^ *[[{<]/m;
const [NUL, NEWLINE] = [0, 10];
const LEADS_TO_COUNTERS = "“Upload counters”";

/** The server leaves a large file to a worker, and then answers with that job. */
export async function sendUpload(path, body, container, label, signal) {
  const answer = await post(`${path}?wait=false`, body, signal);
  if (answer.kind !== "upload") return answer;
  fill(container);
  await followJob(container, answer, { label, signal }).catch((error) => {
    if (signal?.aborted) post(`jobs/${answer.id}/cancel/`);
    throw error;
  });
  return get(`uploads/${answer.id}/result/`, null, signal);
}

/** A table's first lines show its columns. JSON, XML and a packed file are needed whole. */
async function headOf(file) {
  if (file.size <= HEAD_BYTES) return file;
  const head = new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer());
  const end = head.lastIndexOf(NEWLINE) + 1;
  const isTable = !head.includes(NUL) && !OPENS_DOCUMENT.test(new TextDecoder().decode(head));
  return end && isTable ? new File([head.subarray(0, end)], file.name) : file;
}

/** An answer holds for one choice of files: others may write their dates the other way. */
function askDateOrder(isAsked) {
  const question = byId("date-question");
  question.hidden = question.disabled = !isAsked;
  for (const answer of question.elements) answer.checked = false;
  if (isAsked) question.elements[0].focus();
}

/** A refusal names controls in quotation marks. Those that are out of sight come into it. */
function showControlsNamed(message, form) {
  const isNamed = (label) => message.includes(`“${label}”`);
  if (isNamed("Date order")) askDateOrder(true);
  for (const label of form.querySelectorAll("details label"))
    if (isNamed(label.textContent)) label.closest("details").open = true;
}

/** The form's fields for one kind of upload, "flows" or "counters". */
function showFieldsFor(form, holds) {
  form.elements.holds.value = holds;
  for (const part of form.querySelectorAll("[data-holds]")) {
    part.hidden = part.dataset.holds !== holds;
    if (part.matches("fieldset")) part.disabled = part.hidden;
  }
}

function bodyOf(form, ...leftOut) {
  const body = new FormData(form);
  for (const name of ["holds", ...leftOut]) body.delete(name);
  return body;
}

/** Loads of links, taken for flows, would make every failure wrong. `withdraw` undoes that. */
async function areCounters(messages, withdraw) {
  const doubt = messages.find((message) => message.includes(LEADS_TO_COUNTERS));
  return (
    doubt &&
    ask({
      title: "Are these interface counters?",
      text: withdraw && "Cancel keeps them as flows.",
      cautions: [doubt],
      action: "Read them as counters",
      run: withdraw,
    })
  );
}

/**
 * `onCreated` gets a flow set and the saved mappings that were used, and `onCounters` the
 * topology's counters. Returns the opener, which takes "flows" or "counters".
 */
export function uploadDialog(getTopologyId, onCreated, onCounters) {
  const [files, columns, progress] = ["files", "columns", "progress"].map((part) =>
    byId(`upload-${part}`),
  );
  const { form } = files;
  const [nextColumnsSignal, nextUploadSignal] = [supersedingSignals(), supersedingSignals()];
  let shown, showing;

  /** Those of the first file. Any fault in it is left for the upload to report. */
  async function showColumns() {
    const signal = nextColumnsSignal();
    const body = bodyOf(form, "name", "column", "save_mapping", "replace_mapping");
    fill(columns, hint("Finding the columns…"));
    shown = null;
    try {
      body.set("file", await headOf(files.files[0]));
      body.set("topology", getTopologyId());
      shown = await sendUpload(
        "column-mappings/preview/",
        body,
        columns,
        "Finding the columns",
        signal,
      );
    } catch (error) {
      if (error.status !== 400) throw error;
      shown = { tables: [], mappings: [] };
    } finally {
      if (!signal.aborted) editColumns(columns, shown);
    }
  }

  function forgetFile() {
    nextColumnsSignal();
    shown = showing = null;
    askDateOrder(false);
    editColumns(columns, null);
  }

  /** Without its columns, a file would be read as if no mapping had been saved for it. */
  async function awaitColumns(signal) {
    if (shown) return;
    await showing;
    signal.throwIfAborted();
    if (!shown) await showColumns();
    if (shown.tables.some((table) => table.columns.some(({ suggested }) => suggested)))
      throw new ApiError("Check the suggested columns, then press Upload again.", 400);
  }

  function sendFiles(path, body, signal) {
    const label = files.files.length > 1 ? plural(files.files.length, "file") : files.files[0].name;
    fill(progress, hint("Sending the files…"));
    return sendUpload(path, body, progress, label, signal).finally(() => fill(progress));
  }

  async function uploadFlows(signal) {
    await awaitColumns(signal);
    const { tables, mappings } = shown;
    const body = bodyOf(form);
    body.set("topology", getTopologyId());
    const flowSet = await sendFiles("flow-sets/upload/", body, signal).catch(async (error) => {
      if (error.status !== 400) throw error;
      if (await areCounters([error.message])) return null;
      // Another sheet or encoding may have been chosen since.
      if (tables.length === 0) await showColumns();
      showControlsNamed(error.message, form);
      throw error;
    });
    const withdraw = () => remove(`flow-sets/${flowSet.id}/`);
    if (flowSet && !(await areCounters(flowSet.warnings, withdraw)))
      return onCreated(flowSet, mappings);
    showFieldsFor(form, "counters");
    form.elements.unit.value ||= form.elements.demand_unit.value;
    return uploadCounters(signal);
  }

  async function uploadCounters(signal) {
    const body = bodyOf(form, "demand_unit");
    if (!body.get("ports").name) body.delete("ports");
    body.set("hold_unmatched", true);
    const path = `topologies/${getTopologyId()}/counters/`;
    const counters = await sendFiles(path, body, signal).catch((error) => {
      if (error.status === 400) showControlsNamed(error.message, form);
      throw error;
    });
    // The page behind a modal dialog cannot be scrolled to what was read.
    byId("upload-dialog").close();
    await onCounters(counters);
  }

  function startAfresh() {
    forgetFile();
    showFieldsFor(form, form.elements.holds.value);
    // A failure is reported by Upload, which tries again.
    if (files.files.length > 0 && form.elements.holds.value === "flows")
      showing = showColumns().catch(() => {});
  }

  for (const field of [files, ...form.elements.holds])
    field.addEventListener("change", startAfresh);
  form.addEventListener("reset", forgetFile);
  byId("upload-dialog").addEventListener("close", () => (nextUploadSignal(), forgetFile()));
  followUnitOptions(columns);
  const open = formDialog(byId("upload-dialog"), ({ holds }) =>
    (holds === "flows" ? uploadFlows : uploadCounters)(nextUploadSignal()),
  );
  return (holds) => {
    open();
    showFieldsFor(form, holds);
  };
}
