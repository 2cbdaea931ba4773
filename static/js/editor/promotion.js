// Making a variant the topology's current version.
import { ApiError, post } from "../lib/api.js";
import { stepHref } from "../path/steps.js";
import { ask } from "../ui/dialogs.js";

/** Ask, and ask again if something would be lost; then go to the topology. */
export async function promoteWithConsent({ id, name, revision, topology }) {
  const promote = (confirm) => post(`variants/${id}/promote/`, { revision, confirm });
  const agreed = await ask({
    title: `Make “${name}” the current network?`,
    text: "New runs and assessments will use it, with the same flow sets. Earlier results stay as they are, and other variants carry over unless this changes what they edit.",
    action: "Make current",
  });
  if (!agreed) return;
  try {
    await promote(false);
  } catch (error) {
    if (!(error instanceof ApiError) || !error.body.dependants) throw error;
    const agreedAgain = await ask({
      title: "Not everything carries over",
      text: error.message,
      action: "Make current anyway",
      run: () => promote(true),
    });
    if (!agreedAgain) return;
  }
  location.assign(stepHref(topology, "change"));
}
