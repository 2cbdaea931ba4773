// The ways into Relieve, from wherever a link is seen to be too full.
import { ApiError, get, post } from "../lib/api.js";
import { button } from "../lib/dom.js";
import { isActive, watchJob } from "../lib/jobs.js";
import { goTo } from "../lib/navigation.js";
import { reliefHref } from "../lib/wording.js";

const ABOUT = "Try metrics, policies and ports, and see them side by side";

/** `link` is the id of the one that the operator came from. */
export async function relieve({ link, ...request }) {
  const relief = await post("reliefs/", request);
  await goTo(reliefHref(relief.id, { link }));
}

/** For loads that no assessment stands behind. They are with nothing failed, and so is this. */
export async function relieveLoads({ topology, flowSet, variant, link }) {
  const [{ threshold }, launched] = await Promise.all([
    get(`topologies/${topology}/watch/`),
    post("assessments/", { flow_set: flowSet, variant, protect: [] }),
  ]);
  const ended = isActive(launched) ? await watchJob(launched.id, () => null) : launched;
  if (!ended.has_result) throw new ApiError(ended.error || "The assessment was cancelled.", 409);
  await relieve({ assessment: launched.id, threshold, link });
}

/** It cannot be pressed again until `action` has ended. */
export function relieveButton(action, { label = "Relieve", ...attributes } = {}) {
  async function onclick({ currentTarget: pressed }) {
    pressed.disabled = true;
    try {
      await action();
    } finally {
      pressed.disabled = false;
    }
  }
  return button(label, onclick, { title: ABOUT, "data-needs": "operator", ...attributes });
}
