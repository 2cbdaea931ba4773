// What is approved and deployed on a topology, as its page and the Overview tell of it.
import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { moment } from "../lib/format.js";
import { solutionFigures, solutionHref } from "../lib/wording.js";
import { deployedNotice } from "./approvals.js";

/** `solutions` are the approved ones, of any topologies. */
export async function fetchInForce(topology, solutions) {
  const solution = solutions.find(({ id }) => id === topology.approved_solution);
  const [found, deployed] = await Promise.all([
    solution && get(`solutions/${solution.id}/cautions/`),
    deployedNotice(topology),
  ]);
  const approved = solution && { ...solution, cautions: found.cautions };
  // An element's text does not show in JSON, by which the answers are compared.
  return { topology, approved, deployed, deployedText: deployed?.textContent };
}

export function approvedNotice(approved) {
  return h(
    "div",
    { class: `notice ${approved.cautions.length ? "warn" : "good"}` },
    h(
      "a",
      { href: solutionHref(approved) },
      h("strong", null, approved.name || solutionFigures(approved)),
    ),
    approved.cautions.map((caution) => h("p", null, caution)),
    h("p", null, `Approved by ${approved.approval.by}, ${moment(approved.approval.at)}`),
  );
}
