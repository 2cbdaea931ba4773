// The proven least utilisation, the links that set it, and exempting them in another run.
import { byId, fill, h } from "../lib/dom.js";
import { percent, percentFloor, plural } from "../lib/format.js";
import { reads } from "../lib/goals.js";
import { canOperate } from "../lib/session.js";
import { hint, notice } from "../ui/displays.js";
import { linkLabel } from "../ui/link-names.js";
import { relaunchButton } from "./relaunch.js";
import { picks } from "./side-panel.js";

const SHOWN_AT_FIRST = 4;
const EXEMPT = "An exempt link does not count as the busiest. It is held to a limit of its own.";

function linkPicks(workspace, ids, figure = () => "") {
  const { names } = workspace;
  const describe = (id) => ({
    label: linkLabel(names, names.linkById(id)),
    figure: figure(id),
    onclick: () => {
      workspace.select("link", id, { view: "routes" });
      workspace.revealMap();
    },
  });
  return picks(ids, describe, SHOWN_AT_FIRST);
}

function setAsideButton({ run, goal }, ids) {
  const label = `Exempt ${ids.length === 1 ? "it" : "them"} and ${goal.name} the rest`;
  return [
    relaunchButton(label, run, { set_aside: [...run.settings.set_aside, ...ids] }),
    !run.settings.set_aside.length && hint(EXEMPT),
  ];
}

export function showLimit(workspace) {
  const { goal, run, front } = workspace;
  const { utilisation_bound: bound, limiting_links: limiting = [], held = {} } = front.report;
  const floor = d3.max([bound, front.report.any_path_bound]);
  if (floor === undefined) return;
  const covers = bound == null ? "routing" : goal.bound.covers;
  // Policies that follow changed metrics are bounded on those metrics alone.
  const onMetrics =
    bound != null && !goal.edits_network && front.solutions[0].figures.metric_changes > 0;
  const aside = Object.keys(held);
  const busiest = aside.length ? "the busiest of the other links" : "the busiest link";
  fill(
    byId("limit"),
    h(
      "h2",
      null,
      `${onMetrics ? "With these metrics, no" : "No"} ${covers} brings ${busiest} under ${percentFloor(floor)}`,
    ),
    limiting.length > 0 && [
      hint(
        `${plural(limiting.length, "link sets", "links set")} this limit. More capacity helps there first.`,
      ),
      limiting.some((id) => workspace.names.linkById(id).capacity_assumed) &&
        notice("This limit rests on an assumed capacity. Check that first.", "warn"),
      canOperate &&
        run.kind === "solve" &&
        reads(goal, "set_aside") &&
        setAsideButton(workspace, limiting),
      linkPicks(workspace, limiting),
    ],
    aside.length > 0 && [
      h("h3", null, plural(aside.length, "exempt link")),
      hint(EXEMPT),
      linkPicks(workspace, aside, (id) => `held within ${percent(held[id])}`),
    ],
  ).hidden = false;
}
