// The six steps from a network to an export, and the links that follow the topology in hand.
import { byId } from "../lib/dom.js";
import { launchHref, topologyHref, withQuery } from "../lib/wording.js";

export const stepHref = (topology, step, query) =>
  withQuery(topologyHref(topology), { step, ...query });

/** The Risk step, with its dialog open. */
export const assessHref = (topology, flowSet) =>
  stepHref(topology, "risk", { flow_set: flowSet, open: "assess" });

const linksOf = (scope) => [...scope.querySelectorAll("[data-leads-to]")];

function lead(scope, topology, flowSet) {
  for (const link of linksOf(scope))
    link.href = stepHref(topology, link.dataset.leadsTo, { flow_set: flowSet });
}

export const isStep = (name) => linksOf(byId("steps")).some((x) => x.dataset.leadsTo === name);

export function markStep(step, scope = byId("steps")) {
  for (const link of linksOf(scope))
    link.ariaCurrent = link.dataset.leadsTo === step ? "step" : null;
}

/** For a page whose topology or flow set can change while it is open. With none, the bar goes. */
export function showSteps(topology, flowSet) {
  byId("steps").hidden = !topology;
  if (!topology) return;
  const { id, name } = topology;
  Object.assign(byId("in-hand"), { textContent: name, title: name });
  lead(byId("steps"), id, flowSet);
  byId("go-assess").href = assessHref(id, flowSet);
  byId("go-plan")?.setAttribute("href", launchHref({ topology: id, flow_set: flowSet }));
}

/** The same for a run or an assessment. */
export const showStepsOf = (result) =>
  showSteps(result && { id: result.topology, name: result.topology_name }, result?.flow_set);

/** A list of the steps for one topology among several. */
export function stepList({ id, name }) {
  const list = byId("steps").querySelector("ol").cloneNode(true);
  list.ariaLabel = `Steps for ${name}`;
  lead(list, id);
  return list;
}
