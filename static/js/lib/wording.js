// The names and addresses of the things the pages refer to.
import { goalOf, worded } from "./goals.js";

export const ALGORITHMS = { hybrid: "Hybrid", era: "ERA", lp: "LP", ospf: "OSPF", ecmp: "ECMP" };

export const isBaseline = (algorithm) => algorithm === "ospf" || algorithm === "ecmp";
export const runHref = (id, query) =>
  `/runs/${id}/${query ? `?${new URLSearchParams(query)}` : ""}`;
export const solutionHref = (solution, query) =>
  runHref(solution.run, { solution: solution.index, ...query });
export const topologyHref = (id) => `/topologies/${id}/`;
export const flowSetHref = (id) => `/flow-sets/${id}/`;
export const solutionFigures = (solution) => worded(goalOf(solution).headline, solution);

export function methodName({ kind, settings }) {
  if (kind === "refine") return "Refinement";
  if (kind === "replan") return "Replan";
  const name = ALGORITHMS[settings.algorithm];
  return isBaseline(settings.algorithm)
    ? name
    : `${name}, ${settings.path_algorithm.toUpperCase()}, k = ${settings.k}`;
}

/** A solution's name, its approval and the landmarks it stands at; a lone solution is at none. */
export function knownAs({ solutions, landmarks }, solution) {
  const standsAt = goalOf(solution).landmarks.filter(
    ({ name }) => solutions.length > 1 && landmarks[name] === solution.index,
  );
  return [solution.name, solution.approval && "Approved", ...standsAt.map(({ label }) => label)]
    .filter(Boolean)
    .join(", ");
}
