// A solution's segment-routing policies: their table, and one of them on the map and beside it.
import { get } from "../lib/api.js";
import { byId, h } from "../lib/dom.js";
import { delay, percent, rate, signed } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import * as column from "../ui/columns.js";
import { emptyState, facts, seriesClass } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";
import { panelHead, pathEntry } from "./side-panel.js";

/** A policy's name in the address. */
const keyOf = ({ source, target }) => JSON.stringify([source, target]);

const wayOf = (names, { waypoint, segments }) =>
  segments ?? (waypoint === null ? "the IGP’s route" : names.node(waypoint));

function split(names, { lists }) {
  if (lists.length === 1) return `All by ${wayOf(names, lists[0])}`;
  return lists.map((list) => `${list.weight} by ${wayOf(names, list)}`).join("; ");
}

/** The old route comes first, whether or not any traffic stays on it. */
function routesOf({ lists, igp }) {
  const total = d3.sum(lists, (list) => list.weight);
  const stays = lists.find((list) => list.waypoint === null) ?? { ...igp, weight: 0 };
  return [stays, ...lists.filter((list) => list !== stays)].map((list) => ({
    ...list,
    share: list.weight / total,
  }));
}

export class PolicyTable {
  /** With `changedOnly` it lists what a replan adds, changes and removes. */
  constructor(workspace, id, changedOnly = false) {
    Object.assign(this, { workspace, changedOnly, card: byId(id) });
    const { names, run } = workspace;
    const fromToday = run.from_policies;
    const relieved = ({ relieves }) => (relieves ? names.link(names.linkById(relieves)) : "");
    this.card.hidden = false;
    this.table = new DataTable(this.card, {
      title: changedOnly ? "Policies that change" : "Policies",
      sortBy: "Traffic",
      descending: true,
      empty: changedOnly
        ? emptyState("No policy changes")
        : emptyState("No policies", "This solution leaves every flow to the IGP."),
      onSelect: (policy) => {
        workspace.select("policy", keyOf(policy));
        workspace.revealMap();
      },
      columns: [
        column.text("Policy", names.ends),
        changedOnly && column.change((policy) => policy.change),
        fromToday && column.change((policy) => policy.change ?? "kept"),
        column.text("Weights", (policy) => split(names, policy)),
        column.rate("Traffic", (policy) => policy.traffic_mbps),
        column.delay("Added delay", (policy) => policy.added_delay_ms),
        column.text("Relieves", relieved),
      ].filter(Boolean),
    });
  }

  #list = whenChanged((policies) => {
    const isListed = ({ change }) =>
      this.changedOnly ? change : change !== "removed" || this.workspace.run.from_policies;
    this.table.setRows(policies.filter(isListed));
  });

  /** Return the selected policy, if there is one. */
  draw() {
    const { policies, solution, address } = this.workspace;
    const all = policies.want(solution.id);
    this.card.ariaBusy = String(!all);
    if (all) this.#list(all);
    const selected = all?.find((policy) => keyOf(policy) === address.get("policy"));
    this.table.markSelected((policy) => policy === selected);
    return selected;
  }
}

export const loadPolicies = async (signal, id) =>
  (await get(`solutions/${id}/policies/`, null, signal)).policies;

export function policyEmphasis({ names }, policy) {
  const indices = (links) => links.map((id) => names.linkIndex.get(id));
  return {
    nodes: [policy.source, policy.target, ...policy.lists.flatMap((list) => list.waypoint ?? [])],
    routes: routesOf(policy).map(({ links, share }) => ({ links: indices(links), share })),
  };
}

export function policyPanel(workspace, policy) {
  const { names } = workspace;
  const entry = (route, place) =>
    pathEntry(
      seriesClass(place),
      h("strong", null, `${percent(route.share)}, ${rate(route.share * policy.traffic_mbps)}`),
      route.delay_ms,
      workspace.run.basis.policies
        ? `By ${wayOf(names, route)}`
        : place
          ? `New: by ${wayOf(names, route)}`
          : "Old: the IGP’s route",
    );
  return [
    panelHead(names.ends(policy), `Policy: ${split(names, policy)}`, () => workspace.select()),
    facts([
      ["Traffic", rate(policy.traffic_mbps)],
      ["Added delay", signed(delay)(policy.added_delay_ms)],
      policy.relieves && ["Relieves", names.link(names.linkById(policy.relieves))],
    ]),
    routesOf(policy).map(entry),
  ];
}
