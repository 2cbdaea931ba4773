// Keeping the chosen solution's metrics and ports as a variant, to assess, edit and plan on.
import { post } from "../lib/api.js";
import { goTo } from "../lib/navigation.js";
import { editorHref } from "../lib/wording.js";
import { ask } from "../ui/dialogs.js";

export async function saveAsVariant({ run, solution }) {
  const { variant_name: planned } = run.basis;
  const text = [
    `The variant is ${planned ? `“${planned}”` : run.topology_name} with this solution’s changes to links. The topology stays as it is.`,
    solution.routing === "policies" && "The solution’s policies are not part of it.",
    solution.figures.ports > 0 && "It has the ports of every quarter, and no growth.",
  ];
  let variant;
  await ask({
    title: "Save as a variant",
    text: text.filter(Boolean).join(" "),
    field: "Its name",
    initial: solution.name || run.name,
    action: "Save",
    async run(name) {
      variant = await post(`solutions/${solution.id}/variant/`, { name });
    },
  });
  if (variant) await goTo(editorHref(variant.topology, { variant: variant.id }));
}
