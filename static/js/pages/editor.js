// Editing a topology's links, nodes and traffic, as a new variant or a saved one.
import * as dialogs from "../editor/dialogs.js";
import { DraftDisplay } from "../editor/display.js";
import { Draft } from "../editor/draft.js";
import { drawPanel, showHistory } from "../editor/panel.js";
import { promoteWithConsent } from "../editor/promotion.js";
import { Saving } from "../editor/saving.js";
import { Address } from "../lib/address.js";
import { get } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { canOperate, objectId, objectName } from "../lib/session.js";
import { editorHref, networkName, topologyHref } from "../lib/wording.js";
import { assess, openAssess, questionOf } from "../ui/assess-dialog.js";
import { deleteWithConsent } from "../ui/dialogs.js";
import { onSubmit, writeForm } from "../ui/forms.js";
import { toast } from "../ui/toast.js";

const address = new Address(() => {});
const draft = new Draft(objectId, draw);
const form = byId("save-form");
// `origin` is the assessment that led here, if one did.
let [saving, display, origin] = [];

const onClick = (id, action) => byId(id).addEventListener("click", () => action());
const flowSetId = () => origin?.flow_set ?? address.get("flow_set");

/** What the address names, if it is still there: results outlive the variant that they link to. */
async function named(parameter, collection) {
  if (!address.get(parameter)) return null;
  return get(`${collection}/${Number(address.get(parameter))}/`).catch((error) => {
    if (error.status !== 404) throw error;
    byId("missing").textContent = `That ${parameter} has been deleted.`;
    return null;
  });
}

function draw() {
  if (!saving) return;
  display.map.networkName = networkName(objectName, saving.variant?.name ?? "unsaved");
  display.draw();
  drawPanel(draft, saving, flowSetId());
}

/** Wire the dialogs, and return what a click on a link or a node does. */
function offerEdits() {
  const addLink = dialogs.newLinkDialog(draft);
  const addNode = dialogs.newNodeDialog(draft);
  onClick("add-link", addLink);
  onClick("add-node", () => addNode(display.map.centreDegrees));
  onClick("add-customer", dialogs.customerDialog(draft));
  onClick("grow", dialogs.growthDialog(draft));
  onClick("scale", dialogs.scaleDialog(draft));
  const unlessRemoved = (open) => (item) =>
    item.removed ? toast("It is removed. Undo that under “What differs” to edit it.") : open(item);
  return {
    onLink: unlessRemoved(dialogs.linkDialog(draft)),
    onNode: unlessRemoved(dialogs.nodeDialog(draft, addLink)),
  };
}

async function save({ name }, submitter) {
  await saving.save(name, { asNew: submitter === byId("save-new") }).finally(draw);
  const variant = saving.variant.id;
  const link = address.get("link");
  // Coming back to this page must not open the link's dialog again.
  address.set({ variant, link: null });
  if (!origin) return toast(`Saved “${name}”.`);
  await assess(
    { flow_set: origin.flow_set, variant, ...questionOf(origin.parameters) },
    { link, threshold: address.get("threshold") },
  );
}

function wireActions() {
  onSubmit(form, save);
  onClick("assess", () =>
    openAssess({
      title: `Assess “${saving.variant.name}” beside the current network`,
      topology: objectId,
      variant: saving.variant.id,
      flowSet: flowSetId(),
    }),
  );
  onClick("promote", () => promoteWithConsent(saving.variant));
  onClick("delete", () => {
    const { id, name } = saving.variant;
    return deleteWithConsent(`variants/${id}/`, name, topologyHref(objectId));
  });
  onClick("load-theirs", () => location.reload());
  addEventListener("beforeunload", (event) => saving.hasUnsavedEdits && event.preventDefault());
}

async function start() {
  const [asked, assessment, { positions }] = await Promise.all([
    named("variant", "variants"),
    named("assessment", "assessments"),
    get(`topologies/${objectId}/positions/`),
  ]);
  if (asked && asked.topology !== objectId)
    return location.replace(editorHref(asked.topology, { variant: asked.id }));
  origin = assessment;
  if (asked?.promoted_at && !origin) return showHistory(asked);
  // From the assessment of a variant that has since been made current, edits start afresh.
  const variant = asked?.promoted_at ? null : asked;
  await draft.open(variant?.edits);
  const handlers = canOperate ? offerEdits() : {};
  byId("editor").hidden = false;
  display = new DraftDisplay(draft, positions, handlers);
  saving = new Saving(draft, variant);
  writeForm(form, { name: variant?.name });
  if (origin) byId("save").textContent = "Save and assess";
  wireActions();
  draw();
  const link = draft.names.linkById(address.get("link"));
  if (link) handlers.onLink?.(link);
}

start();
