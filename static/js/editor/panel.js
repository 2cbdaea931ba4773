// Beside the editor's map: what differs, saving it, and what can be done with it once it is saved.
import { button, byId, fill, h } from "../lib/dom.js";
import { moment } from "../lib/format.js";
import { canManage, canOperate } from "../lib/session.js";
import { launchHref } from "../lib/wording.js";
import { offerNext } from "../path/offer.js";
import { bullets, variantBadge } from "../ui/displays.js";
import { changesOf } from "./changes.js";
import { conflictsOf } from "./conflicts.js";

const SAVE_IT = { why: "Next, save your edits as a variant, and assess it." };
const ASSESS_IT = {
  why: "See the variant beside the current network.",
  label: "Assess",
  action: () => byId("assess").click(),
};

function advice({ variant, hasUnsavedEdits }) {
  if (!canOperate) return "Your role is viewer: only operators can edit.";
  if (variant?.conflicts.length)
    return `This variant was made for version ${variant.version}. Drop the edits that no longer apply, and save it: the rest stay.`;
  if (variant?.stale)
    return "This variant was made for an older version. Check its edits and save it again before you use it.";
  return variant && hasUnsavedEdits ? "Save your edits to assess them or plan on them." : "";
}

/** Entries are {text, undo(edits)}, and `action` is on each one's button. */
function listWithButtons(draft, entries, action) {
  const undoButton = ({ text, undo }) => {
    const onclick = async () => {
      await draft.force(undo(draft.edits));
      byId("changes-title").focus();
    };
    return button(action, onclick, { class: "small", "aria-label": `${action}: ${text}` });
  };
  return entries.map((entry) =>
    h("li", null, h("span", null, entry.text), canOperate && entry.undo && undoButton(entry)),
  );
}

const showTitle = (variant) => fill(byId("title"), variant.name, " ", variantBadge(variant));

/** A promoted variant's edits are of a version that is gone, so they are only listed. */
export function showHistory(variant) {
  const { promoted_by: by, promoted_at: at, version, differences } = variant;
  showTitle(variant);
  byId("version").textContent = version;
  fill(
    byId("history"),
    h("h2", null, "What it changed"),
    h("p", null, `${by} made this the current network, as version ${version + 1}, ${moment(at)}.`),
    bullets(differences.map(({ text }) => text)),
  ).hidden = false;
}

export function drawPanel(draft, saving, flowSet) {
  const { variant, isUsable, hasUnsavedEdits } = saving;
  const changes = listWithButtons(draft, changesOf(draft), "Undo");
  const conflicts = variant ? conflictsOf(draft, variant) : [];
  if (variant) showTitle(variant);
  byId("version").textContent = draft.version;
  byId("advice").textContent = advice(saving);
  byId("problem").textContent = conflicts.length ? "" : draft.problem;
  fill(byId("conflicts"), listWithButtons(draft, conflicts, "Drop"));
  byId("conflicts").parentElement.hidden = !conflicts.length;
  fill(byId("changes"), changes);
  byId("no-changes").hidden = changes.length > 0;
  byId("tools").hidden = byId("save-form").hidden = !canOperate;
  byId("save").disabled = !variant && !changes.length;
  byId("save-new").hidden = !variant;
  byId("load-theirs").hidden = !saving.isOvertaken;
  byId("saved").textContent = hasUnsavedEdits
    ? "Not saved"
    : variant && `Saved by ${variant.updated_by}, ${moment(variant.updated_at)}`;
  byId("assess").hidden = byId("plan").hidden = byId("promote").hidden = !isUsable;
  offerNext(canOperate && (isUsable ? ASSESS_IT : SAVE_IT));
  byId("delete").hidden = !variant || !canManage(variant);
  byId("plan").href = launchHref({
    topology: draft.topologyId,
    variant: variant?.id,
    flow_set: flowSet,
  });
}
