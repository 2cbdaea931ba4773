// Collecting a topology's counters from Prometheus: whether they are fresh, and the controls.
import { get, patch, post, remove } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { button, byId, dotted, fill, h } from "../lib/dom.js";
import { whenDifferent } from "../lib/latest.js";
import { sampleTime } from "../lib/series.js";
import { canOperate, isAdministrator } from "../lib/session.js";
import { repeat } from "../lib/timing.js";
import { ask } from "../ui/dialogs.js";
import { badge, hint } from "../ui/displays.js";
import { toast } from "../ui/toast.js";
import { collectionDialog } from "./collection-dialog.js";

// Data goes stale with no event to say so.
const POLL_MS = 3000;
const STATES = {
  collecting: ["Collecting", "good"],
  catching_up: ["Catching up", "accent"],
  no_data: ["No new data", "warn"],
  failing: ["Failing", "bad"],
  paused: ["Paused", ""],
};

// In UTC, as the times of samples are.
const moment = (iso) => sampleTime(Date.parse(iso) / 1000);

function history({ state, last_success_at: answered, last_error: error, last_error_at: failed }) {
  const isShownAbove = state === "failing";
  return [
    answered && `Last good answer ${moment(answered)}`,
    error && `Last error ${moment(failed)}${isShownAbove ? "" : `: ${error}`}`,
  ];
}

export function showCollection(topologyPath, names) {
  const path = `${topologyPath}/collection/`;
  let current;
  let asked = 0;

  /** Of several requests, only the last to be made is shown. */
  async function show(request) {
    const turn = ++asked;
    const answer = await request;
    if (turn === asked) draw((current = answer));
  }
  const reload = () => show(get(path));
  const change = (request) => request.then(reload);

  const openDialog = isAdministrator && collectionDialog(path, names, reload);
  const openSettings = async () => openDialog(await get(path));
  const collectNow = async () => {
    await change(post(`${path}now/`));
    toast("Any new samples will be here in a few seconds.");
  };
  const askRemove = () =>
    ask({
      title: "Stop collecting from Prometheus?",
      text: "Its address and any password are forgotten. The counters stay.",
      action: "Remove",
      run: () => change(remove(path)),
    });
  const control = (label, onclick, style = "") =>
    button(label, onclick, { class: `small ${style}` });
  const controls = {
    now: control("Collect now", collectNow),
    pause: control("Pause", () => change(patch(path, { paused: true }))),
    resume: control("Resume", () => change(patch(path, { paused: false }))),
    settings: control("Settings", openSettings),
    remove: control("Remove", askRemove, "danger"),
    add: button("Collect from Prometheus", openSettings, { hidden: true }),
  };
  // The controls stay in place, so that a new status does not take the focus from one.
  const { add, ...ofSource } = controls;
  const text = h("div", { class: "grow stack tight" });
  const panel = h(
    "div",
    { class: "row", hidden: true },
    text,
    h("div", { class: "row" }, Object.values(ofSource)),
  );
  fill(byId("collection"), panel);
  document.querySelector("[data-counter-sources]").append(add);

  const draw = whenDifferent(({ status, settings }) => {
    byId("collection").hidden = panel.hidden = !status;
    add.hidden = Boolean(status) || !isAdministrator;
    if (!status) return;
    const isPaused = status.state === "paused";
    controls.now.hidden = isPaused || !canOperate;
    controls.pause.hidden = isPaused || !isAdministrator;
    controls.resume.hidden = !isPaused || !isAdministrator;
    controls.settings.hidden = controls.remove.hidden = !isAdministrator;
    byId("collection").className =
      `notice ${status.is_stale || status.state === "failing" ? "warn" : ""}`;
    fill(
      text,
      h(
        "p",
        null,
        h("strong", null, "Prometheus "),
        badge(...STATES[status.state]),
        " ",
        status.message,
      ),
      hint(dotted([settings?.address, ...history(status)])),
    );
  });

  onChange("records", reload);
  repeat(async () => {
    if (current?.status && !document.hidden) await reload();
    return POLL_MS;
  });
}
