// The Replan view: what a replan changes, and the replans that start from the chosen solution.
import { get, list } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { count, delay, partOf, percent, plural, rate, signed } from "../lib/format.js";
import { valueOn, writer } from "../lib/goals.js";
import { whenChanged } from "../lib/latest.js";
import { followingHref, newRouteLimit, trafficNameOf } from "../lib/wording.js";
import { paintDifference } from "../map/difference.js";
import * as column from "../ui/columns.js";
import { badge, emptyState } from "../ui/displays.js";
import { JOB_COLUMNS, LiveTable, sortedBy } from "../ui/live-table.js";
import { highlightColumns, RUN_COLUMNS } from "../ui/run-table.js";
import { DataTable } from "../ui/table.js";
import { policyEmphasis, PolicyTable } from "./policies.js";
import { ReplanForm } from "./replan-form.js";

function showPlanAlone(workspace) {
  workspace.showTiles([]);
  workspace.paintPlanned();
  workspace.map.emphasise({ nodes: workspace.selectedNodes });
}

function showPolicyChanges(workspace, selected) {
  const { figures, churn_mbps: moved } = workspace.solution;
  const { replan } = workspace.front.report;
  workspace.showTiles([
    {
      label: "Policies changed",
      value: count(figures.changes),
      detail: `Proven floor: ${count(figures.changes_bound)}`,
    },
    {
      label: "Busiest link",
      value: percent(figures.busiest_utilisation),
      detail: `${percent(replan.unchanged_utilisation)} with no change`,
    },
    { label: "Traffic moved", value: rate(moved), detail: "To another route" },
    {
      label: "A fresh solve would change",
      value: count(replan.fresh_changes),
      detail: `To reach ${percent(replan.wanted_utilisation)}`,
    },
  ]);
  workspace.paintPlanned();
  workspace.map.emphasise(
    selected ? policyEmphasis(workspace, selected) : { nodes: workspace.selectedNodes },
  );
}

function kindOfChange({ before_mbps: before, after_mbps: after }) {
  if (!before) return "Added";
  if (!after) return "Removed";
  return after > before ? "Raised" : "Lowered";
}

function listFollowedSeries(container, run) {
  const { status, launched, by } = JOB_COLUMNS;
  const share = (title, key) =>
    column.share(title, (each) => each.summary[key], { format: partOf, order: `summary.${key}` });
  const name = column.link("Series", trafficNameOf, (each) => followingHref(each.id));
  const columns = [
    sortedBy("flow_set_name", name),
    status,
    column.text("From solution", (each) => each.solution_index),
    column.text("New routes", newRouteLimit),
    share("Mean share", "mean_share_of_most"),
    share("Worst share", "worst_share_of_most"),
    launched,
    by,
  ];
  const options = { title: "Series followed", pageSize: 5, hideIfEmpty: true, columns };
  new LiveTable(container, "followed-series/", { run: run.id }, options);
}

/** For a goal that has no replan. The panel beside the map says what to do instead. */
export class NoReplanView {
  constructor(workspace) {
    this.workspace = workspace;
    byId("route-changes").hidden = byId("replans").hidden = true;
  }

  draw() {
    showPlanAlone(this.workspace);
  }
}

export class ReplanView {
  #route = null;

  constructor(workspace) {
    const { run, names } = (this.workspace = workspace);
    this.form = new ReplanForm(workspace);
    this.isReplan = run.kind === "replan" && run.parent_solution != null;
    this.replans = workspace.latest((signal, id) =>
      list("runs/", { parent_solution: id, kind: "replan" }, signal),
    );
    this.difference = workspace.latest((signal, id) =>
      get(`solutions/${run.parent_solution}/compare/${id}/`, null, signal),
    );
    this.changes = workspace.latest((signal, id) =>
      list(`solutions/${id}/changes/`, {}, signal, Infinity),
    );

    byId("route-changes").hidden = !this.isReplan || workspace.hasPolicies;
    if (run.kind === "replan" && workspace.hasPolicies)
      this.policyTable = new PolicyTable(workspace, "policy-changes", true);
    this.changeTable = new DataTable(byId("route-changes"), {
      title: "Routes that change",
      empty: emptyState("No route changes"),
      onSelect: (change) => {
        this.#route = this.#route === change ? null : change;
        workspace.draw();
        workspace.revealMap();
      },
      columns: [
        column.text("Flow", (change) => change.flow_id),
        column.text("Route", (change) => names.route(change.nodes, change.path)),
        column.text("Change", kindOfChange, { cell: (change) => badge(kindOfChange(change)) }),
        column.rate("Before", (change) => change.before_mbps),
        column.rate("After", (change) => change.after_mbps),
        column.rateChange("Difference", (change) => change.after_mbps - change.before_mbps),
      ],
    });
    const { name, status, launched, by } = RUN_COLUMNS;
    const [best] = highlightColumns(workspace.goal);
    this.replanTable = new DataTable(byId("replans"), {
      title: "Replans from this solution",
      columns: [name, status, best, launched, by],
    });
    listFollowedSeries(byId("followed-series"), run);
  }

  onBackground = () => {
    this.#route = null;
    if (this.policyTable) this.workspace.select();
    else this.workspace.draw();
  };

  #listChanges = whenChanged((changes) => this.changeTable.setRows(changes));
  #listReplans = whenChanged((replans) => this.replanTable.setRows(replans));

  #drawChanges() {
    const { workspace } = this;
    const { solution, front, map, names } = workspace;
    const [difference, changes] = [
      this.difference.want(solution.id),
      this.changes.want(solution.id),
    ];
    const { replan, optimal_throughput_mbps: optimum } = front.report;
    const {
      fresh_churn_mbps: fresh,
      forced_churn_mbps: forced,
      unchanged_utilisation: unchanged,
    } = replan;
    const { x } = workspace.goal;
    workspace.showTiles([
      {
        label: "Traffic moved",
        value: rate(solution.churn_mbps),
        detail: `${rate(forced)} has to move`,
      },
      {
        label: "A fresh solve would move",
        value: rate(fresh),
        detail: fresh > 0 && `This moves ${percent(solution.churn_mbps / fresh)} as much`,
      },
      {
        label: x.label,
        value: writer(x)(valueOn(x, solution)),
        detail: [
          optimum > 0 && `${percent(solution.throughput_mbps / optimum)} of the new optimum`,
          unchanged != null && `${percent(unchanged)} with no change`,
        ],
      },
      {
        label: "Mean delay",
        value: delay(solution.delay_ms),
        detail:
          difference &&
          `${signed(delay)(solution.delay_ms - difference.a.delay_ms)} against before`,
      },
      solution.figures.new_routes != null && {
        label: "New routes",
        value: count(solution.figures.new_routes),
        detail: newRouteLimit(workspace.run),
      },
      {
        label: "Routes that change",
        value: count(changes?.length),
        detail:
          changes && `in ${plural(new Set(changes.map((change) => change.flow_id)).size, "flow")}`,
      },
    ]);
    if (difference) paintDifference(map, difference);
    if (changes) this.#listChanges(changes);
    const route = changes?.includes(this.#route) && this.#route;
    this.changeTable.markSelected((change) => change === route);
    map.emphasise(
      route
        ? { routes: [{ links: route.path.map((id) => names.linkIndex.get(id)), share: 0.5 }] }
        : { nodes: workspace.selectedNodes },
    );
  }

  draw() {
    const { workspace } = this;
    this.form.draw();
    const replans = this.replans.want(workspace.solution.id);
    byId("replans").hidden = !replans?.length;
    if (replans) this.#listReplans(replans);
    if (this.policyTable) return showPolicyChanges(workspace, this.policyTable.draw());
    if (this.isReplan) return this.#drawChanges();
    showPlanAlone(workspace);
  }
}
