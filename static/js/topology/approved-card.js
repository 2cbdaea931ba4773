// What leads the Approve and Export steps: the approved solution, or how to come by one.
import { get, list, unlessGone } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { fill, h } from "../lib/dom.js";
import { whenDifferent } from "../lib/latest.js";
import { canOperate } from "../lib/session.js";
import { solutionHref } from "../lib/wording.js";
import { stepHref } from "../path/steps.js";
import { approvedNotice, fetchInForce } from "./in-force.js";

const way = (href, text, steps) =>
  h("div", { class: "row", "data-steps": steps }, h("a", { class: "button primary", href }, text));
const say = (steps, text) => h("p", { class: "muted", "data-steps": steps }, text);

function whatComesFirst({ id, run_count: runs }) {
  const before = "Only an approved solution is exported from here.";
  if (!canOperate) return say(null, "An operator approves one on the page of its run.");
  if (!runs) {
    return [
      say("export", before),
      say(null, "There is none to choose from yet. Find a remedy or plan a routing first."),
      way(stepHref(id, "change"), "Go to Change"),
    ];
  }
  return [
    say("approve", "Open one of the runs below, choose a solution on its front and press Approve."),
    say("export", `${before} Choose one and approve it first.`),
    way(stepHref(id, "approve"), "Go to Approve", "export"),
  ];
}

function content({ topology, approved, deployed }) {
  if (!approved)
    return [h("h2", null, "No solution is approved"), whatComesFirst(topology), deployed];
  return [
    h("h2", null, "The approved solution"),
    approvedNotice(approved),
    deployed,
    say(
      "export",
      "Its Export view writes the routers’ configuration and the plan’s files. Once they are loaded, mark it as deployed there.",
    ),
    way(solutionHref(approved, { view: "export" }), "Export the approved solution", "export"),
  ];
}

export function followApproved(container, id) {
  const show = whenDifferent((inForce) => fill(container, content(inForce)));
  onChange("records", async () => {
    const [topology, solutions] = await Promise.all([
      unlessGone(get(`topologies/${id}/`)),
      list("solutions/", { topology: id, approved: true }),
    ]);
    if (topology) show(await fetchInForce(topology, solutions));
  });
}
