// Launching a run again, on the same traffic, with a change to its settings.
import { post } from "../lib/api.js";
import { button } from "../lib/dom.js";
import { goTo } from "../lib/navigation.js";
import { runHref } from "../lib/wording.js";

export function relaunchButton(label, run, changes, attributes) {
  const launch = async ({ currentTarget: pressed }) => {
    pressed.disabled = true;
    const settings = { ...run.settings, ...changes };
    const { variant, sample } = run.basis;
    const { assessment } = run.parameters;
    const basis = assessment ? { assessment } : { flow_set: run.flow_set, variant, sample };
    await post("runs/", { ...basis, settings })
      .then((next) => goTo(runHref(next.id)))
      .finally(() => (pressed.disabled = false));
  };
  return button(label, launch, attributes);
}
