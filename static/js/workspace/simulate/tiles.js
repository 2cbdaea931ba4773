// A simulation's headline figures beside the plan's and OSPF's. Every delay is weighted by traffic.
import { delay, percent, plural, rate, signed } from "../../lib/format.js";
import { BUSIEST, hasAxis } from "../../lib/goals.js";
import { busiestIsAssumed } from "../../map/scales.js";

/** From the flows, because results of earlier releases have no `weighted_delay_ms`. */
const weightedDelayMs = ({ flows }) =>
  d3.sum(flows, (flow) => flow.goodput_mbps * flow.delay_ms) /
  d3.sum(flows, (flow) => flow.goodput_mbps);

const loadsOf = ({ result }) => result.links.map((link) => link.utilisation);

function busiestTile({ intactUtilisations: intact, links }, { simulated, ospf }) {
  const isAssumed = busiestIsAssumed(links, loadsOf(simulated));
  return {
    label: "Busiest link, simulated",
    value: percent(d3.max(loadsOf(simulated))),
    detail: [
      `Planned ${percent(d3.max(intact ?? []))}`,
      ospf && `; OSPF ${percent(d3.max(loadsOf(ospf)))}`,
      isAssumed && "; on an assumed capacity",
    ],
    tone: isAssumed && "warn",
  };
}

/** A solution that drops the long flows is quick for that reason alone, so it is not shown as good. */
function versusTile({ solution: { starved_flows: starved } }, { simulated, ospf }) {
  const change = (figure) => figure(simulated.result) / figure(ospf.result) - 1;
  const goodput = change((result) => result.total_goodput_mbps);
  return {
    label: "Goodput against OSPF",
    value: signed(percent)(goodput),
    detail: [
      `Weighted delay ${signed(percent)(change(weightedDelayMs))}`,
      starved > 0 && `, but ${plural(starved, "flow")} starved`,
    ],
    tone: goodput < 0 ? "warn" : !starved && "good",
  };
}

/** `shown` is the one that colours the map: "planned", "simulated" or "ospf". */
export function simulationTiles(workspace, outcome, shown) {
  const { solution, address, goal } = workspace;
  const toggle = (show) =>
    outcome && { pressed: shown === show, onclick: () => address.set({ show }) };
  const measured = (label, show) => {
    const result = outcome?.[show]?.result;
    if (!result) return { label, value: rate(null), detail: "Not simulated" };
    return {
      label,
      value: rate(result.total_goodput_mbps),
      detail: `${delay(weightedDelayMs(result))}, weighted by traffic`,
      ...toggle(show),
    };
  };
  return [
    {
      label: "Planned, with headers",
      value: rate(solution.throughput_mbps),
      detail: `${delay(solution.delay_ms)}, weighted by traffic, with no queues`,
      ...toggle("planned"),
    },
    measured("Simulated goodput", "simulated"),
    (!outcome || outcome.ospf) && measured("OSPF goodput", "ospf"),
    outcome && hasAxis(goal, BUSIEST) && busiestTile(workspace, outcome),
    outcome?.ospf && !hasAxis(goal, BUSIEST) && versusTile(workspace, outcome),
  ];
}
