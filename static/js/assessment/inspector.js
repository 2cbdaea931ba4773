// Beside the map: the worst links, or the chosen link or failure.
import { panelHead } from "../workspace/side-panel.js";
import { failurePanel } from "./failure-panel.js";
import { busiestLinks, linkPanel } from "./link-panel.js";

function worstLinks(view) {
  const { links, hasFailures, hasTimes } = view.findings;
  const over = [hasTimes && "at any time", hasFailures && "under any one failure"].filter(Boolean);
  const detail = over.length > 0 && `The most that each carries ${over.join(", ")}.`;
  const loads = links.map((link) => link.utilisation);
  return [panelHead("Worst links", detail), busiestLinks(view, loads)];
}

/** `loads` are the chosen failure's and `flows` the chosen link's, once they are in. */
export function inspect(view, { loads, flows }) {
  if (view.link) return linkPanel(view, view.link, flows);
  return view.failure ? failurePanel(view, view.failure, loads) : worstLinks(view);
}
