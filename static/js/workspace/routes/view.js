// The Routes view: the chosen solution's load on the map, with its flows and links in tables.
import { byId, fill } from "../../lib/dom.js";
import { buysPorts } from "../../lib/goals.js";
import { whenChanged } from "../../lib/latest.js";
import { growthOf } from "../../lib/wording.js";
import * as column from "../../ui/columns.js";
import { badge, hint } from "../../ui/displays.js";
import { DataTable } from "../../ui/table.js";
import { MetricCard } from "../edits.js";
import { PolicyTable } from "../policies.js";
import { ScheduleCard } from "../schedule.js";
import { showUnmended } from "../unmended.js";
import { Classes } from "./classes.js";
import { Inspector } from "./inspector.js";
import { classTiles, solutionTiles, STARVED_SHARE } from "./tiles.js";

const STATE_TONES = {
  "Gets nothing": "warn",
  "No path": "bad",
  "No path, due to rules": "bad",
  Served: "good",
};

export class RoutesView {
  constructor(workspace) {
    const { names, front, cases } = (this.workspace = workspace);
    this.classes = new Classes(workspace);
    this.inspector = new Inspector(workspace, this.classes);
    this.policyTable = workspace.hasPolicies && new PolicyTable(workspace, "policy-table");
    showUnmended(workspace);
    this.metrics = new MetricCard(workspace);
    this.schedule =
      buysPorts(workspace.goal) && !workspace.run.is_baseline ? new ScheduleCard(workspace) : null;
    this.unreachable = new Set(front.report.unreachable_flows);
    this.ruledOut = new Set(front.report.rules?.without_path);
    fill(byId("flow-table"), hint("Loading the flows…"));
    this.linkTable = new DataTable(byId("link-table"), {
      title: "Links",
      sortBy: cases ? "Worst" : "Utilisation",
      descending: true,
      onSelect: this.#selecting("link"),
      columns: [
        column.loadedLink(names),
        column.text("Id", (link) => link.id),
        column.capacity(),
        column.delay("Delay", (link) => link.delay_ms),
        column.rate(growthOf(workspace.run) ? "Load today" : "Load", (link) => link.loadMbps),
        column.utilisation("Utilisation", (link) => link.utilisation),
        cases && column.utilisation("Worst", (link) => link.worst),
      ].filter(Boolean),
    });
  }

  onLink = (index) => this.workspace.select("link", this.workspace.links[index].id);
  onNode = (id) => this.workspace.select("node", id);
  onBackground = () => this.workspace.select();

  #selecting(kind) {
    return (row) => {
      this.workspace.select(kind, row.id);
      this.workspace.revealMap();
    };
  }

  /** Where every flow is carried in full, its state and share would say nothing. */
  #buildFlowTable(flows) {
    const { names, solution } = this.workspace;
    const mayFallShort = solution.policed || this.unreachable.size > 0;
    return new DataTable(byId("flow-table"), {
      title: "Flows",
      onSelect: this.#selecting("flow"),
      columns: [
        column.text("Flow", (flow) => flow.id),
        column.text("From", (flow) => names.site(flow.source)),
        column.text("To", (flow) => names.site(flow.target)),
        mayFallShort &&
          column.text("State", (flow) => this.#state(flow), {
            cell: (flow) => badge(this.#state(flow), STATE_TONES[this.#state(flow)]),
          }),
        flows.some((flow) => flow.priority) &&
          column.count("Priority", (flow) => flow.priority ?? 0),
        column.rate("Demand", (flow) => flow.demand_mbps),
        mayFallShort && column.rate("Carried", (flow) => flow.rateMbps),
        mayFallShort && column.shareBar("Share", (flow) => flow.rateMbps / flow.demand_mbps),
        column.delay("Delay, slowest path", (flow) => flow.delayMs),
        !this.workspace.goal.edits_network &&
          column.count(
            this.workspace.hasPolicies ? "Segment lists" : "Paths",
            (flow) => flow.pathsUsed,
          ),
      ].filter(Boolean),
    });
  }

  #state({ id, rateMbps, demand_mbps: demand }) {
    if (this.unreachable.has(id))
      return this.ruledOut.has(id) ? "No path, due to rules" : "No path";
    if (rateMbps >= demand * (1 - 1e-6)) return "Served";
    return rateMbps >= demand * STARVED_SHARE ? "Partial" : "Gets nothing";
  }

  /** One class is drawn from the chosen solution alone, as the front has no figures by class. */
  preview(index) {
    const { workspace } = this;
    const { chosen, allocation } = this.classes;
    if (chosen === undefined) {
      workspace.paintPlanned(index);
      workspace.showTiles(solutionTiles(workspace, index));
    } else if (allocation) {
      workspace.paint(`Planned load of priority ${chosen}`, allocation.link_utilisations);
      workspace.showTiles(classTiles(workspace, allocation, chosen));
    }
  }

  #fillFlows = whenChanged((flows, allocation, chosen) => {
    this.flowTable ??= this.#buildFlowTable(flows);
    // Naming the fields is many times quicker than spreading each of 100,000 flows.
    const rows = flows.map(({ id, source, target, priority, demand_mbps }, index) => ({
      id,
      source,
      target,
      priority,
      demand_mbps,
      rateMbps: allocation.flow_rates_mbps[index],
      delayMs: allocation.flow_delays_ms[index],
      pathsUsed: allocation.flow_paths_used[index],
    }));
    this.flowTable.setRows(
      chosen === undefined ? rows : rows.filter(({ priority = 0 }) => priority === chosen),
    );
  });

  #fillLinks = whenChanged((allocation) => {
    const { links, utilisation, solution } = this.workspace;
    this.linkTable.setRows(
      links.map((_, index) => ({
        ...this.workspace.linkAt(index),
        loadMbps: allocation.link_loads_mbps[index],
        utilisation: allocation.link_utilisations[index],
        worst: utilisation[solution.index][index],
      })),
    );
  });

  draw() {
    const { address, previewIndex, flows } = this.workspace;
    this.classes.draw();
    this.schedule?.draw();
    this.metrics.draw();
    this.preview(previewIndex);
    const { allocation, chosen } = this.classes;
    byId("flow-table").ariaBusy = String(!allocation || !flows);
    if (allocation) this.#fillLinks(allocation);
    if (allocation && flows) this.#fillFlows(flows, allocation, chosen);
    this.flowTable?.markSelected((flow) => flow.id === address.get("flow"));
    this.linkTable.markSelected((link) => link.id === address.get("link"));
    this.inspector.draw(allocation, this.policyTable && this.policyTable.draw());
  }
}
