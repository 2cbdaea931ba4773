// The dialog that chooses which traffic of a topology is watched, and at what threshold.
import { get, list, patch } from "../lib/api.js";
import { byId, setOptions } from "../lib/dom.js";
import { flowSetOption } from "../lib/series.js";
import { formDialog } from "../ui/dialogs.js";
import { toast } from "../ui/toast.js";

const [AUTOMATIC, OFF] = ["automatic", "off"];
const pathOf = (topology) => `topologies/${topology}/watch/`;
let chosenTopology;

const open = formDialog(byId("watch-dialog"), async ({ traffic, threshold }) => {
  const choice =
    traffic === OFF ? {} : { flow_set: traffic === AUTOMATIC ? null : Number(traffic) };
  await patch(pathOf(chosenTopology), { enabled: traffic !== OFF, threshold, ...choice });
  toast(traffic === OFF ? "It is not watched." : "Saved. The Overview shows what is watched.");
});

export async function openWatchSetting(topology) {
  const [setting, flowSets] = await Promise.all([
    get(pathOf(topology)),
    list("flow-sets/", { topology }),
  ]);
  chosenTopology = topology;
  setOptions(byId("watch-traffic"), [
    [AUTOMATIC, "Whichever receives samples, if any does"],
    ...flowSets.map(flowSetOption),
    [OFF, "None: do not watch this network"],
  ]);
  const traffic = setting.enabled ? (setting.flow_set ?? AUTOMATIC) : OFF;
  open({ traffic, threshold: setting.threshold });
}

export async function tryAgain(topology) {
  await patch(pathOf(topology), {});
  toast("It will be assessed again.");
}
