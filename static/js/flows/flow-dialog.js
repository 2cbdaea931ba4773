// The dialog that edits one flow.
import { Chips } from "../launch/chips.js";
import { byId } from "../lib/dom.js";
import { formDialog } from "../ui/dialogs.js";
import { readForm } from "../ui/forms.js";
import { saveFlows } from "./saving.js";

const UNSET = {
  priority: null,
  min_share: null,
  k: null,
  path_algorithm: null,
  max_delay_ms: null,
};

/** Returns a function that opens it on a flow. */
export function flowDialog(avoidable, onSaved) {
  const form = byId("flow-dialog").querySelector("form");
  const avoid = new Chips(byId("flow-avoid"), byId("flow-avoided"), { nameOf: avoidable.label });
  const read = () => ({ ...readForm(form), avoid: avoid.ids });
  let [edited, shown] = [];
  const open = formDialog(byId("flow-dialog"), async () => {
    const touched = Object.entries(read()).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(shown[name]),
    );
    await saveFlows([[edited, Object.fromEntries(touched)]]).catch((error) => {
      // The refusal quotes the other values, so those have now been seen.
      if (error.status === 409) edited = error.body.flows?.[edited.id] ?? edited;
      throw error;
    });
    await onSaved();
  });
  return (flow) => {
    edited = flow;
    byId("flow-title").textContent = `Flow ${flow.id}`;
    const ends = avoidable.endsOf(flow);
    avoid.offer(avoidable.options().filter(([name]) => !ends.includes(name)));
    avoid.set((flow.avoid ?? []).map(avoidable.spelt));
    open({ ...UNSET, ...flow });
    shown = read();
  };
}
