// How long the samples of a series, or of a topology's counters, are kept.
import { patch } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { sampleTime } from "../lib/series.js";
import { formDialog } from "./dialogs.js";

const DAY_S = 86400;

export const keptText = ({ keep_days: days }) =>
  days ? `Samples are kept for ${plural(days, "day")}.` : "Every sample is kept.";

function lossText({ first_time: first, last_time: last }, days) {
  const fromS = Math.min(Date.parse(last), Date.now()) / 1000 - days * DAY_S;
  return days > 0 && Date.parse(first) / 1000 < fromS
    ? `The samples before ${sampleTime(fromS)} will be dropped now. This cannot be undone.`
    : "";
}

/** Returns a function that opens the dialog on a flow set or on counters. */
export function retentionDialog(path, onSaved) {
  const dialog = byId("retention-dialog");
  const field = dialog.querySelector("[name=keep_days]");
  const open = formDialog(dialog, (values) => patch(path, values).then(onSaved));
  let kept;
  const warn = () => (byId("retention-loss").textContent = lossText(kept, field.valueAsNumber));
  field.addEventListener("input", warn);
  return (shown) => {
    kept = shown;
    open({ keep_days: kept.keep_days });
    warn();
  };
}
