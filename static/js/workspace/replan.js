// The Replan view: starting a replan from the chosen solution, and what a replan changes.
import { get, list, post } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { count, delay, percent, plural, rate, signed } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { runHref, solutionHref, solutionName } from "../lib/wording.js";
import { paintDifference } from "../map/difference.js";
import * as column from "../ui/columns.js";
import { badge, emptyState } from "../ui/displays.js";
import { FlowSetPicker } from "../ui/flow-set-picker.js";
import { onSubmit } from "../ui/forms.js";
import { highlightColumns, RUN_COLUMNS } from "../ui/run-table.js";
import { DataTable } from "../ui/table.js";
import { Scenario } from "./break/scenario.js";
import { policyEmphasis, PolicyTable } from "./policies.js";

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
      detail: `Bound: ${count(figures.changes_bound)}`,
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
    this.scenario = new Scenario(workspace);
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

    const picker = new FlowSetPicker(byId("replan-form"));
    picker.load(run.topology, run.flow_set);
    onSubmit(byId("replan-form"), async (values) => {
      const removed = values.without_failed ? this.#failedLinks : [];
      const request = {
        topology: Number(values.topology),
        flow_set: Number(values.flow_set),
        removed_links: removed,
      };
      location.assign(
        runHref((await post(`solutions/${workspace.solution.id}/replan/`, request)).id),
      );
    });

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
        column.text("Route", (change) => names.route(change.nodes)),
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
  }

  onBackground = () => {
    this.#route = null;
    if (this.policyTable) this.workspace.select();
    else this.workspace.draw();
  };

  /** Those failed under Break, and those that this run already does without. */
  get #failedLinks() {
    const { removed_links: earlier = [] } = this.workspace.run.parameters;
    return [...new Set([...earlier, ...this.scenario.failed("link")])];
  }

  #listChanges = whenChanged((changes) => this.changeTable.setRows(changes));
  #listReplans = whenChanged((replans) => this.replanTable.setRows(replans));

  #drawOrigin() {
    const approved = this.workspace.approval.elsewhere;
    const link = () =>
      h("a", { href: solutionHref(approved, { view: "replan" }) }, solutionName(approved));
    fill(
      byId("replan-origin"),
      approved && [
        "This is not the approved solution. To start from what is running, open ",
        link(),
        ".",
      ],
    );
    const failed = this.#failedLinks.map(this.workspace.names.circuit);
    byId("without-failed").hidden = !failed.length;
    byId("without-failed").lastChild.textContent = `Without what has failed: ${failed.join("; ")}`;
  }

  #drawChanges() {
    const { workspace } = this;
    const { solution, front, map, names } = workspace;
    const [difference, changes] = [
      this.difference.want(solution.id),
      this.changes.want(solution.id),
    ];
    const { fresh_churn_mbps: fresh, forced_churn_mbps: forced } = front.report.replan;
    const best = d3.max(front.solutions, (each) => each.throughput_mbps);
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
        label: "Throughput",
        value: rate(solution.throughput_mbps),
        detail: `${percent(solution.throughput_mbps / (front.report.optimal_throughput_mbps ?? best))} of the new optimum`,
      },
      {
        label: "Mean delay",
        value: delay(solution.delay_ms),
        detail:
          difference &&
          `${signed(delay)(solution.delay_ms - difference.a.delay_ms)} against before`,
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
    this.#drawOrigin();
    const replans = this.replans.want(workspace.solution.id);
    byId("replans").hidden = !replans?.length;
    if (replans) this.#listReplans(replans);
    if (this.policyTable) return showPolicyChanges(workspace, this.policyTable.draw());
    if (this.isReplan) return this.#drawChanges();
    showPlanAlone(workspace);
  }
}
