// The simulation's settings, and the offer to scale down one that is too much work.
import { post } from "../../lib/api.js";
import { byId, setOptions } from "../../lib/dom.js";
import { number } from "../../lib/format.js";
import { ask } from "../../ui/dialogs.js";
import { onSubmit, writeForm } from "../../ui/forms.js";

/** Returns a function that opens the form on a simulation's settings, or else on the defaults. */
export function wireSimulationForm(workspace, onLaunched) {
  const form = byId("simulation-form");
  setOptions(form.elements.failed_link, [["", "None"], ...workspace.names.circuitOptions()]);

  onSubmit(form, async ({ failed_link: link, at_s: failsAt, repaired_s, ...rest }) => {
    const failures = link ? [{ link, at_s: failsAt ?? rest.seconds / 2, repaired_s }] : [];
    const request = {
      solution: workspace.solution.id,
      with_ospf: true,
      settings: {
        ...rest,
        failures,
        transport: rest.transport || null,
        queues: byId("simulation-queues").hidden ? "fifo" : rest.queues,
      },
    };
    const estimate = await post("simulations/estimate/", request);
    const scaleDown = estimate.over_budget;
    const offer = {
      title: "Scale the network down?",
      text: estimate.message,
      action: `Simulate at 1/${number(estimate.suggested_scale_down)} scale`,
    };
    if (scaleDown && !(await ask(offer))) return;
    await onLaunched(await post("simulations/", { ...request, scale_down: scaleDown }));
  });

  let [shown, isEdited] = [undefined, false];
  form.addEventListener("input", () => (isEdited = true));
  return (settings, defaults) => {
    const wanted = JSON.stringify(settings ?? defaults);
    if (isEdited || wanted === shown) return;
    shown = wanted;
    const { failures, queues = "fifo", ...rest } = settings ?? { ...defaults, queues: "priority" };
    const { link = "", at_s = null, repaired_s = null } = failures[0] ?? {};
    writeForm(form, { ...rest, queues, failed_link: link, at_s, repaired_s });
    form.querySelector("fieldset").disabled = false;
  };
}
