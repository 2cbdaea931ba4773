// The Routes view: the chosen solution's load on the map, with its flows and links in tables.
import { byId, fill } from "../../lib/dom.js";
import { count, delay, partOf, percent, plural, rate } from "../../lib/format.js";
import { boundText, goalOf, BUSIEST, hasAxis, valueOn, writer } from "../../lib/goals.js";
import { whenChanged } from "../../lib/latest.js";
import { busiestIsAssumed, FULL_FROM, isOverloaded } from "../../map/scales.js";
import * as column from "../../ui/columns.js";
import { badge, hint } from "../../ui/displays.js";
import { DataTable } from "../../ui/table.js";
import { PolicyTable } from "../policies.js";
import { Inspector } from "./inspector.js";

// As on the server: a flow with less than this share of its demand counts as starved.
const STARVED_SHARE = 1e-3;
const STATE_TONES = { Starved: "warn", Unreachable: "bad", Served: "good" };

/** `crowding` is the {detail, tone} of a tile about the busiest link. */
function axisTiles(run, solution, crowding) {
  const { x, y } = goalOf(run);
  const tile = (axis, detail) => ({
    label: (run.is_baseline && axis.baseline_label) || axis.label,
    value: writer(axis)(valueOn(axis, solution)),
    detail,
  });
  const carried = `${partOf(solution.throughput_mbps / run.total_demand_mbps)} of the demand`;
  const unbounded = y.unit === "ms" && "Without queueing";
  return [
    { ...tile(x, x.unit === "Mbps" && carried), ...(x.unit === "fraction" && crowding) },
    tile(y, boundText(solution) ? `Bound: ${boundText(solution)}` : unbounded),
  ];
}

function policyTiles({ figures, delay_ms: ms }, report) {
  const { normal_utilisation: normal, held_out_utilisation: heldOut } = figures;
  return [
    normal != null && { label: "Nothing failed", value: percent(normal), detail: "Busiest link" },
    heldOut != null && {
      label: "Held out",
      value: percent(heldOut),
      detail: `The IGP: ${percent(report.igp_held_out)}`,
      tone: heldOut > report.igp_held_out && "warn",
    },
    (normal == null || heldOut == null) && {
      label: "Mean delay",
      value: delay(ms),
      detail: "Without queueing",
    },
  ];
}

export class RoutesView {
  constructor(workspace) {
    const { names, front, cases } = (this.workspace = workspace);
    this.inspector = new Inspector(workspace);
    this.policyTable = workspace.hasPolicies && new PolicyTable(workspace, "policy-table");
    this.unreachable = new Set(front.report.unreachable_flows);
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
        column.rate("Load", (link) => link.loadMbps),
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
        column.delay("Delay", (flow) => flow.delayMs),
        column.count(
          this.workspace.hasPolicies ? "Segment lists" : "Paths",
          (flow) => flow.pathsUsed,
        ),
      ].filter(Boolean),
    });
  }

  #state({ id, rateMbps, demand_mbps: demand }) {
    if (this.unreachable.has(id)) return "Unreachable";
    if (rateMbps >= demand * (1 - 1e-6)) return "Served";
    return rateMbps >= demand * STARVED_SHARE ? "Partial" : "Starved";
  }

  preview(index) {
    const { run, goal, front, links, utilisation, hasPolicies } = this.workspace;
    const solution = front.solutions[index];
    const overloaded = utilisation[index].filter(isOverloaded).length;
    const full = utilisation[index].filter((share) => share >= FULL_FROM).length;
    this.workspace.paintPlanned(index);
    const { igp, held = {} } = front.report;
    const isAssumed = busiestIsAssumed(links, utilisation[index]);
    const crowding = {
      detail: [
        overloaded ? `${plural(overloaded, "link")} overloaded` : `${plural(full, "link")} full`,
        isAssumed && "; on an assumed capacity",
      ],
      tone: overloaded ? "bad" : isAssumed && "warn",
    };
    const hasAside = Object.keys(held).length > 0;
    this.workspace.showTiles([
      run.summary.cut_off_mbps > 0 && {
        label: "No path",
        value: rate(run.summary.cut_off_mbps),
        detail: "Lost, and on no link",
        tone: "bad",
      },
      ...axisTiles(run, solution, hasAside ? { detail: "Of those not set aside" } : crowding),
      igp && {
        label: "Under the IGP",
        value: writer(goal.x)(igp[0]),
        detail: hasPolicies ? "With no policies" : `${goal.x.label}, at ${delay(igp[1])}`,
      },
      (solution.policed || solution.starved_flows > 0) && {
        label: "Starved flows",
        value: count(solution.starved_flows),
        detail: `of ${count(run.flow_count)} get under ${percent(STARVED_SHARE)} of their demand`,
        tone: solution.starved_flows && "warn",
      },
      ...(hasPolicies
        ? policyTiles(solution, front.report)
        : [
            {
              label: "Split flows",
              value: count(solution.split_flows),
              detail: "use several paths",
            },
          ]),
      (hasAside || !hasAxis(goal, BUSIEST)) && {
        label: hasAside ? "Busiest of all" : "Busiest link",
        value: percent(solution.max_utilisation),
        ...crowding,
      },
    ]);
  }

  #fillFlows = whenChanged((flows, allocation) => {
    this.flowTable ??= this.#buildFlowTable(flows);
    // Naming the fields is many times quicker than spreading each of 100,000 flows.
    this.flowTable.setRows(
      flows.map(({ id, source, target, priority, demand_mbps }, index) => ({
        id,
        source,
        target,
        priority,
        demand_mbps,
        rateMbps: allocation.flow_rates_mbps[index],
        delayMs: allocation.flow_delays_ms[index],
        pathsUsed: allocation.flow_paths_used[index],
      })),
    );
  });

  #fillLinks = whenChanged((allocation) => {
    const { links, utilisation, solution } = this.workspace;
    this.linkTable.setRows(
      links.map((link, index) => ({
        ...link,
        loadMbps: allocation.link_loads_mbps[index],
        utilisation: allocation.link_utilisations[index],
        worst: utilisation[solution.index][index],
      })),
    );
  });

  draw() {
    const { solution, address, previewIndex, flows } = this.workspace;
    this.preview(previewIndex);
    const allocation = this.workspace.allocation.want(solution.id);
    byId("flow-table").ariaBusy = String(!allocation || !flows);
    if (allocation) this.#fillLinks(allocation);
    if (allocation && flows) this.#fillFlows(flows, allocation);
    this.flowTable?.markSelected((flow) => flow.id === address.get("flow"));
    this.linkTable.markSelected((link) => link.id === address.get("link"));
    this.inspector.draw(allocation, this.policyTable && this.policyTable.draw());
  }
}
