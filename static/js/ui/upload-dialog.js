// Uploading a flow set: its columns, any question about its dates, and the reading's progress.
import { ApiError, get, post } from "../lib/api.js";
import { byId, fill } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { supersedingSignals } from "../lib/timing.js";
import { editColumns, followUnitOptions } from "./column-editor.js";
import { formDialog } from "./dialogs.js";
import { hint } from "./displays.js";
import { followJob } from "./job-progress.js";

const HEAD_BYTES = 400_000;
const OPENS_DOCUMENT = /^ *[[{<]/m;
const [NUL, NEWLINE] = [0, 10];

/** The server leaves a large file to a worker, and then answers with that job. */
async function send(path, body, container, label, signal) {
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

/** `onCreated` gets the flow set and the saved mappings that were used. Returns the opener. */
export function uploadDialog(getTopologyId, onCreated) {
  const [files, columns, progress] = ["files", "columns", "progress"].map((part) =>
    byId(`upload-${part}`),
  );
  const { form } = files;
  const [nextColumnsSignal, nextUploadSignal] = [supersedingSignals(), supersedingSignals()];
  let shown, showing;

  /** Those of the first file. Any fault in it is left for the upload to report. */
  async function showColumns() {
    const signal = nextColumnsSignal();
    const body = new FormData(form);
    for (const name of ["name", "column", "save_mapping", "replace_mapping"]) body.delete(name);
    fill(columns, hint("Finding the columns…"));
    shown = null;
    try {
      body.set("file", await headOf(files.files[0]));
      body.set("topology", getTopologyId());
      shown = await send("column-mappings/preview/", body, columns, "Finding the columns", signal);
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

  async function upload() {
    const signal = nextUploadSignal();
    await awaitColumns(signal);
    const { tables, mappings } = shown;
    const body = new FormData(form);
    body.set("topology", getTopologyId());
    const label = files.files.length > 1 ? plural(files.files.length, "file") : files.files[0].name;
    fill(progress, hint("Sending the files…"));
    const flowSet = await send("flow-sets/upload/", body, progress, label, signal)
      .finally(() => fill(progress))
      .catch(async (error) => {
        if (error.status !== 400) throw error;
        // Another sheet or encoding may have been chosen since.
        if (tables.length === 0) await showColumns();
        showControlsNamed(error.message, form);
        throw error;
      });
    await onCreated(flowSet, mappings);
  }

  files.addEventListener("change", () => {
    forgetFile();
    // A failure is reported by Upload, which tries again.
    if (files.files.length > 0) showing = showColumns().catch(() => {});
  });
  form.addEventListener("reset", forgetFile);
  byId("upload-dialog").addEventListener("close", () => (nextUploadSignal(), forgetFile()));
  followUnitOptions(columns);
  return formDialog(byId("upload-dialog"), upload);
}
