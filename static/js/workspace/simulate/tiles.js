// A simulation's headline figures beside the plan's and OSPF's. Every delay is weighted by traffic.
import { delay, percent, plural, rate, signed } from "../../lib/format.js";
import { BUSIEST, hasAxis } from "../../lib/goals.js";
import { busiestIsAssumed } from "../../map/scales.js";

// The simulator measures every packet, so a split flow can come out quicker than it was planned.
const PLANNED_DELAY = "weighted by traffic: each flow at its slowest path, with no queues";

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

/** A gain is good only if all its range is, and no flow is dropped to make the rest quick. */
function versusTile({ solution: { starved_flows: starved } }, { simulated, ospf, gain }) {
  const label = "Goodput against OSPF";
  if (!gain) return { label, value: percent(null), detail: "OSPF delivered nothing" };
  const write = signed(percent);
  const scaled = `${write(gain.simulated)} scaled down`;
  if (gain.low === null)
    return { label, value: "Not known", detail: `${scaled}, which may not hold`, tone: "warn" };
  const isRange = gain.low < gain.high;
  const slower = weightedDelayMs(simulated.result) / weightedDelayMs(ospf.result) - 1;
  return {
    label,
    value: isRange ? `${write(gain.low)} to ${write(gain.high)}` : write(gain.simulated),
    detail: [
      `${isRange ? `Estimated from ${scaled}. ` : ""}Weighted delay ${write(slower)}`,
      starved > 0 && `, but ${plural(starved, "flow gets", "flows get")} nothing`,
    ],
    tone: gain.low < 0 ? "warn" : !starved && "good",
  };
}

const toggleOf =
  ({ address }, shown) =>
  (show) => ({
    pressed: shown === show,
    onclick: () => address.set({ show }),
  });

/** As `simulationTiles`, for one class. The map still shows all of them. */
export function classTiles(workspace, { simulated, ospf }, shown, priority) {
  const toggle = toggleOf(workspace, shown);
  const [own, theirs] = [simulated, ospf].map((each) =>
    each?.result.classes?.find((figures) => figures.priority === priority),
  );
  const measured = (label, figures, show) => ({
    label: `${label}, priority ${priority}`,
    value: rate(figures.goodput_mbps),
    detail: `${delay(figures.delay_ms)}; ${percent(figures.loss)} of its packets lost`,
    ...toggle(show),
  });
  return [
    {
      label: `Planned, priority ${priority}`,
      value: rate(own.allocated_mbps),
      detail: `${plural(own.flow_count, "flow")}, with headers`,
      ...toggle("planned"),
    },
    measured("Simulated goodput", own, "simulated"),
    theirs && measured("OSPF goodput", theirs, "ospf"),
  ];
}

/** `shown` is the one that colours the map: "planned", "simulated" or "ospf". */
export function simulationTiles(workspace, outcome, shown) {
  const { solution, goal } = workspace;
  const isAboutLoads = hasAxis(goal, BUSIEST) || goal.edits_network;
  const toggle = (show) => outcome && toggleOf(workspace, shown)(show);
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
      detail: `${delay(solution.delay_ms)}, ${PLANNED_DELAY}`,
      ...toggle("planned"),
    },
    measured("Simulated goodput", "simulated"),
    (!outcome || outcome.ospf) && measured("OSPF goodput", "ospf"),
    outcome && isAboutLoads && busiestTile(workspace, outcome),
    outcome?.ospf && !isAboutLoads && versusTile(workspace, outcome),
  ];
}
