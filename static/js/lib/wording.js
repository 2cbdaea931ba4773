// The names and addresses of the things the pages refer to.
import { count, percent, plural, rate } from "./format.js";
import { goalOf, hasAxis, landmarksOf, worded } from "./goals.js";

export const ALGORITHMS = { hybrid: "Hybrid", era: "ERA", lp: "LP", ospf: "OSPF", ecmp: "ECMP" };
export const FAILURE_KINDS = ["links", "nodes", "groups", "members"];

/** Names without a value are left out. */
export function withQuery(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null);
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

export const runHref = (id, query) => withQuery(`/runs/${id}/`, query);
export const solutionHref = (solution, query) =>
  runHref(solution.run, { solution: solution.index, ...query });
export const topologyHref = (id) => `/topologies/${id}/`;
export const flowSetHref = (id) => `/flow-sets/${id}/`;
export const assessmentHref = (id, query) => withQuery(`/assessments/${id}/`, query);
export const reliefHref = (id, query) => withQuery(`/reliefs/${id}/`, query);
export const followingHref = (id) => `/followed-series/${id}/`;
export const editorHref = (topology, query) => withQuery(`/topologies/${topology}/edit/`, query);
export const launchHref = ({ topology, flow_set, variant, sample }) =>
  withQuery("/runs/new/", { topology, flow_set, variant, sample });
/** What it does to the policies in place, if it starts from any. */
export const changeCounts = ({ figures }) =>
  figures.policies_added != null &&
  ["added", "changed", "removed"]
    .map((kind) => `${figures[`policies_${kind}`]} ${kind}`)
    .join(", ");

/** An assessment's window, without the words on its samples. */
export const windowSpan = ({ basis }) => basis.window?.split(": ")[0];

/** The end of a headline whose axes leave out the changed metrics, or else "". */
export function afterMetrics(solution) {
  const changes = solution.figures.metric_changes;
  const isLeftOut = changes > 0 && !hasAxis(goalOf(solution), "metric_changes");
  return isLeftOut ? `, after ${plural(changes, "changed metric")}` : "";
}

export const solutionFigures = (solution) =>
  worded(goalOf(solution).headline, solution) + afterMetrics(solution);

export const solutionName = (solution) =>
  solution.name ? `“${solution.name}”` : solutionFigures(solution);

export const variantNameOf = (run) => run.basis?.variant_name;

/** Estimated traffic is marked as such, unless its name says so. */
const markEstimated = (name, isEstimated) =>
  isEstimated && !/estimated/i.test(name) ? `${name} (estimated)` : name;
export const flowSetName = ({ name, estimated }) => markEstimated(name, estimated);
export const trafficNameOf = ({ flow_set_name: name, basis }) =>
  markEstimated(name, basis?.estimated);

export const networkName = (topology, variant) =>
  variant ? `${topology}, variant “${variant}”` : topology;
export const networkNameOf = (run) => networkName(run.topology_name, variantNameOf(run));

/** The parts of a result's basis that set it apart from its topology and flow set as they are. */
export const basisWords = ({ basis_facts: facts }) =>
  facts
    .filter(({ heading }) => ["Without", "Sample", "Growth", "Scale"].includes(heading))
    .map(({ heading, text }) => (heading === "Without" ? `Without ${text}` : text));

/** Every part of it, as [term, value] pairs. */
export const basisFacts = ({ basis_facts: facts }) =>
  facts.map(({ heading, text }) => [heading, text]);

export const demandOf = (run) =>
  `${plural(run.flow_count, "flow")} asking for ${rate(run.total_demand_mbps)}`;

export const newRouteLimit = ({ parameters: { max_new_routes: most } }) =>
  most == null ? "No limit" : `At most ${count(most)}`;

export const hasAnyPaths = ({ settings }) => settings.path_algorithm === "any";

/** How a run expects its traffic to grow, or "" if it plans for today's. */
export function growthOf({ settings: { growth, quarters, router_growth: routers = [] } }) {
  if (!quarters || !(growth || routers.length)) return "";
  const own = routers.length ? `, or its own rate at ${plural(routers.length, "router")}` : "";
  return `${percent(growth)} a year${own}`;
}

/** What a run's utilisations are the worst of, or "" if it planned for one case. */
export function casesOf({ settings, basis }) {
  const cases = [
    growthOf({ settings }) && "quarters",
    basis?.samples && "samples",
    settings.protect?.length && "failures",
  ];
  return new Intl.ListFormat("en-GB").format(cases.filter(Boolean));
}

/** A solution's name, its approval and the landmarks it stands at; a lone solution is at none. */
export function knownAs(front, solution) {
  const standsAt = landmarksOf(goalOf(solution), front).filter(
    ({ index }) => front.solutions.length > 1 && index === solution.index,
  );
  return [solution.name, solution.approval && "Approved", ...standsAt.map(({ label }) => label)]
    .filter(Boolean)
    .join(", ");
}

/** The team's own topologies come before the demos. */
export const ownFirst = (topologies) => d3.sort(topologies, (topology) => topology.is_demo);
