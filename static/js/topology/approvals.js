// A topology's history of approvals and deployments.
import { get, list, post } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { capitalised, moment, plural } from "../lib/format.js";
import { canOperate } from "../lib/session.js";
import { runHref } from "../lib/wording.js";
import * as column from "../ui/columns.js";
import { ask } from "../ui/dialogs.js";
import { badge, breakable } from "../ui/displays.js";
import { LiveTable } from "../ui/live-table.js";
import { toast } from "../ui/toast.js";

const lastDeployed = async (topology) =>
  (await list("states/", { topology, kind: "deployed" }, undefined, 1))[0];

function status({ status, kind, ended_at: until }) {
  if (status === "current") return kind === "deployed" ? "On the routers" : "In force";
  return until ? `${capitalised(status)} ${moment(until)}` : "Its run is deleted";
}

function nameOf(state) {
  const kept = state.routing_name && state.routing_name !== state.name;
  const edits = Object.keys(state.edits).length;
  return [
    state.name,
    kept && `with the routing of ${state.routing_name}`,
    edits && `with edits to ${plural(edits, "link")}`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** A solution whose run is deleted is still in the history, and has no page. */
function linkTo(state) {
  const name = breakable(nameOf(state));
  return state.run ? h("a", { href: runHref(state.run, { solution: state.index }) }, name) : name;
}

const hasEdits = ({ edits }) => Object.keys(edits).length > 0;

/**
 * `seen` is the deployment that the page knows of. Resolves with whether the mark was made.
 * With `edits` to links and no `hasPolicies`, it goes on top of what the routers have.
 */
export async function markDeployed(topology, loaded, color, seen) {
  const { deployed, name, edits = {}, hasPolicies = deployed !== "none" } = loaded;
  const isAdded = Number.isInteger(deployed) && !hasPolicies;
  const replaces = seen ? `, ${isAdded ? "on top of" : "in place of"} ${seen.name}` : "";
  const ports = Object.values(edits).some((values) => values.capacity_mbps);
  const text = [
    `The routers now have ${name}${replaces}.`,
    ports && "That is with the ports of every quarter.",
    hasEdits({ edits }) && "Import the network again, so that today’s risk counts the changes.",
    `Later changes start from this${isAdded ? "" : ", with the SIDs that the topology has today"}.`,
  ];
  const agreed = await ask({
    title: "Mark as deployed?",
    text: text.filter(Boolean).join(" "),
    action: "Mark as deployed",
    ...(hasPolicies && { field: "Its color", initial: color }),
    run: (answer) =>
      post("states/", { topology, deployed, color: answer, seen: seen?.id ?? "none" }),
  });
  if (agreed) toast("Marked as deployed.");
  return agreed;
}

export function followApprovals(container, topology) {
  const mark = async (loaded, color) => {
    const seen = await lastDeployed(topology);
    return markDeployed(topology, loaded, color ?? seen?.color ?? container.dataset.color, seen);
  };
  const control = (state) => {
    const { id, name, edits, color, routing_name: routing } = state;
    const hasPolicies = Boolean(routing) || !hasEdits(state);
    if (state.kind !== "deployed" || state.status !== "current") {
      const loaded = { deployed: `state-${id}`, name, edits, hasPolicies };
      return button("Mark as deployed", () => mark(loaded, color));
    }
    const nothing = `no policies${hasEdits(state) ? ", and the links as they were imported" : ""}`;
    const remove = () => mark({ deployed: "none", name: nothing });
    return (routing || hasEdits(state)) && button("Mark as removed", remove);
  };
  return new LiveTable(
    container,
    "states/",
    { topology },
    {
      title: "Approvals and deployments",
      topic: "records",
      hideIfEmpty: true,
      columns: [
        column.text("Solution", nameOf, { cell: linkTo }),
        column.text("Status", status, {
          cell: (state) =>
            state.status === "current" ? badge(status(state), "good") : status(state),
        }),
        column.text("Was", (state) => capitalised(state.kind)),
        column.moment("When", (state) => state.at),
        column.text("By", (state) => state.by),
        column.share("Busiest link then", (state) => state.max_utilisation),
        ...(canOperate ? [column.controls("Deployment", control)] : []),
      ],
    },
  );
}

/** For a topology's card: what is deployed, unless that is the approved solution. */
export async function deployedNotice(topology) {
  const state = await lastDeployed(topology.id);
  if (!state) return null;
  const by = `by ${state.by}, ${moment(state.at)}`;
  if (state.solution && state.solution === topology.approved_solution)
    return h("p", { class: "hint" }, `Marked as deployed ${by}`);
  const hasSolution = state.routing_name || state.solution || hasEdits(state);
  const today = hasSolution
    ? await get(`states/${state.id}/today/`)
    : { cautions: [], pending: [] };
  const lacks = `The network as imported does not show ${plural(today.pending.length, "of its changes", "of its changes")}.`;
  const cautions = [...today.cautions, ...(today.pending.length ? [lacks] : [])];
  return h(
    "div",
    { class: `notice ${cautions.length ? "warn" : "accent"}` },
    h("strong", null, "Deployed: ", linkTo(state)),
    cautions.map((caution) => h("p", null, caution)),
    h("p", null, `Marked ${by}`),
  );
}
