// A run for one assessment's case: its network, outage, window and policies in place.
import { get, orProblem } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { Names } from "../lib/names.js";
import { assessmentHref } from "../lib/wording.js";
import { outageMarks } from "../map/scenario-marks.js";
import { fetchNetwork, showNetwork } from "../map/stored-network.js";
import { facts, hint } from "../ui/displays.js";

/** Metrics, for routers that have those and no segment routing. Otherwise policies. */
async function goalFor({ flow_set: flowSet }) {
  const fit = flowSet && (await orProblem(get(`flow-sets/${flowSet}/fit/`), [400, 404]));
  return fit?.has_igp_metrics && !fit.has_segment_routing ? "tune" : "steer";
}

/** The settings that ask what the assessment asked. `threshold` is the one that its page showed. */
export const settingsFor = async (assessment, threshold) => ({
  goal: await goalFor(assessment),
  protect: assessment.parameters.protect,
  count_acks: assessment.parameters.count_acks,
  target_utilisation: threshold || assessment.threshold,
});

/** Show the case in place of the choice of a topology and flows. Resolve with the map's marks. */
export async function showCase(assessment, map) {
  const { id, name, topology, solution, parameters, basis_facts: basis } = assessment;
  byId("launch-title").textContent = "Plan a remedy";
  for (const part of ["basis", "launch-mode", "topology-summary"]) byId(part).hidden = true;
  for (const field of byId("basis").querySelectorAll("select")) field.disabled = true;
  const shown = basis.filter(({ heading }) => heading !== "Acknowledgements");
  fill(
    byId("case"),
    h("h2", { class: "step" }, "For this case alone"),
    facts([
      ["Assessment", h("a", { href: assessmentHref(id) }, name || `Number ${id}`)],
      ...shown.map(({ heading, text }) => [heading, text]),
    ]),
    hint(
      solution &&
        "It starts from the routing in place, and not from the solution that was assessed. ",
      "A question that offers no failures to hold through takes the busiest sample alone.",
    ),
  ).hidden = false;
  map.networkName = assessment.topology_name;
  const network = showNetwork(map, await fetchNetwork(`assessments/${id}`, topology));
  const { links, nodes } = outageMarks(parameters.outage ?? {}, new Names(network));
  const out = d3
    .range(network.links.length)
    .filter((at) => links.isDown(at) || links.isDrained(at));
  return { ...nodes, links: out };
}

export const fetchCase = (id) => get(`assessments/${Number(id)}/`);
