// What a solution drops, overloads, assumes or leaves out. A proof says nothing of these.
import { count, partOf, percent, plural, rate } from "../lib/format.js";
import { allAssumed, assumedBottlenecks, isOverloaded } from "../map/scales.js";

const MOST_NAMED = 3;
const NOTICEABLE_SHARE = 1e-6;

function listed(names) {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join("; ") + (more > 0 ? ` and ${count(more)} more` : "");
}

function dropped({ run, solution }) {
  const { starved_flows: starved, throughput_mbps: carried } = solution;
  const share = 1 - carried / run.total_demand_mbps;
  if (!(share > NOTICEABLE_SHARE) && !starved) return null;
  const who = starved
    ? `${count(starved)} of ${plural(run.flow_count, "flow")} ${starved === 1 ? "gets" : "get"} nothing`
    : "Every flow gets something";
  return `Drops ${rate(run.total_demand_mbps - carried)}, ${partOf(share)} of the demand. ${who}.`;
}

function overloaded({ links, names, cases }, utilisations) {
  const over = d3.range(links.length).filter((index) => isOverloaded(utilisations[index]));
  if (!over.length) return null;
  const worst = d3.greatest(over, (index) => utilisations[index]);
  const when = cases ? `, at the worst of its ${cases}` : "";
  return `Overloads ${plural(over.length, "link")}${when}, so traffic will be lost: ${names.link(links[worst])} reaches ${percent(utilisations[worst])}.`;
}

function assumed({ links, names }, utilisations) {
  const doubtful = assumedBottlenecks(links, utilisations).map((index) => names.link(links[index]));
  if (!doubtful.length) return null;
  if (allAssumed(links)) return "Every capacity is assumed, not stated.";
  const what =
    doubtful.length === 1
      ? "A bottleneck’s capacity is"
      : `${doubtful.length} bottlenecks’ capacities are`;
  return `${what} assumed, not stated: ${listed(doubtful)}.`;
}

function leftOut({ lostLinks, names }) {
  const circuits = [...new Set(lostLinks.map((link) => names.circuitId(link)))];
  return circuits.length > 0 && `Leaves out as failed: ${listed(circuits.map(names.circuit))}.`;
}

/** Sentences on the chosen solution; none if it carries everything on stated, working links. */
export function cautionsOf(workspace) {
  const utilisations = workspace.utilisation[workspace.solution.index];
  return [dropped, overloaded, assumed, leftOut]
    .map((caution) => caution(workspace, utilisations))
    .filter(Boolean);
}

/** What else matters only before it goes live. `current` is the topology's network now. */
export function approvalCautions(workspace, current) {
  const { run, links, names, utilisation, solution } = workspace;
  const used = links.filter((_, index) => utilisation[solution.index][index] > 0);
  const guessed = used.filter((link) => link.capacity_assumed).length;
  const drained = current.nodes.filter(
    ({ id, overloaded: isDrained }) =>
      isDrained && names.nodes.has(id) && !names.nodes.get(id).overloaded,
  );
  return [
    ...cautionsOf(workspace),
    guessed > 0 &&
      !allAssumed(links) &&
      `The capacity is assumed on ${count(guessed)} of the ${plural(used.length, "link")} that it uses.`,
    drained.length > 0 &&
      `The overload bit has been set since the run, which did not avoid: ${listed(drained.map(({ id }) => names.node(id)))}.`,
    run.basis.sample && `It was planned for one matrix of a series. ${run.basis.traffic}`,
  ].filter(Boolean);
}
