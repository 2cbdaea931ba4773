// A solution that buys ports: its schedule, and the traffic that is shown.
import { download, get } from "../lib/api.js";
import { button, byId, fill, h, icon } from "../lib/dom.js";
import { count, percent } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { growthOf } from "../lib/wording.js";
import * as column from "../ui/columns.js";
import { emptyState } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";

export const quarterName = (quarter) => (quarter ? `Quarter ${quarter}` : "Today");

/** The traffic under a view's map and tiles. No view shows today's capacities, so each says that. */
export function trafficNote({ run, solution, viewName }) {
  const butOspf = viewName === "simulate" ? ", except under OSPF" : "";
  const ports = solution.figures.ports > 0 ? `, with all the new ports in place${butOspf}` : "";
  if (!growthOf(run)) return `This is today’s traffic${ports}.`;
  const ahead = `up to quarter ${run.settings.quarters}, as traffic grows by ${growthOf(run)}`;
  return viewName === "routes"
    ? `The map and the busiest link are the worst ${ahead}${ports}. Flows, loads and delays are today’s.`
    : `This is today’s traffic${ports}. Assess tries the last quarter’s.`;
}

export function portsTile({ figures: { ports, first_quarter: first } }) {
  return {
    label: "New ports",
    value: count(ports),
    detail: first != null && `The first are due ${first ? `in quarter ${first}` : "today"}`,
    tone: first === 0 && "warn",
  };
}

export class ScheduleCard {
  constructor(workspace) {
    const { run } = (this.workspace = workspace);
    this.card = byId("schedule");
    this.rows = workspace.latest(
      async (signal, id) => (await get(`solutions/${id}/schedule/`, null, signal)).rows,
    );
    this.totals = h("ul", { class: "chart-legend", "aria-label": "Cost by quarter" });
    this.table = new DataTable(this.card, {
      title: "Schedule",
      empty: emptyState(
        "Nothing to buy",
        `No link passes ${percent(run.settings.target_utilisation)}${run.settings.set_aside.length ? ", of those that are not exempt" : ""}.`,
      ),
      onSelect: ({ link }) => {
        workspace.select("link", link);
        workspace.revealMap();
      },
      columns: [
        column.text("In service by", (row) => quarterName(row.quarter)),
        column.text("Circuit", (row) => workspace.names.circuit(row.link)),
        column.count("Ports", (row) => row.ports, {
          cell: (row) => (row.ports ? count(row.ports) : "The new circuit"),
        }),
        column.rate("Each of", (row) => row.port_mbps || null),
        column.rate("Capacity then", (row) => row.capacity_mbps),
        column.count("Cost", (row) => row.cost),
      ],
    });
    this.table.scroller.before(this.totals);
    const save = () => download(`solutions/${workspace.solution.id}/export/schedule/`);
    this.table.tools.lastChild.replaceWith(
      button([icon("download"), "CSV"], save, {
        class: "quiet small",
        "aria-label": "Download Schedule as CSV",
      }),
    );
  }

  #list = whenChanged((rows) => {
    const costs = d3.rollups(
      rows,
      (some) => d3.sum(some, (row) => row.cost),
      (row) => row.quarter,
    );
    const total = ([quarter, cost]) =>
      h("li", null, `${quarterName(quarter)}: `, h("strong", null, count(cost)));
    fill(this.totals, costs.length > 0 && [h("li", null, "Cost"), costs.map(total)]);
    this.table.setRows(rows);
    this.card.hidden = false;
  });

  draw() {
    const { solution, address } = this.workspace;
    const rows = this.rows.want(solution.id);
    this.card.ariaBusy = String(!rows);
    if (rows) this.#list(rows);
    this.table.markSelected((row) => row.link === address.get("link"));
  }
}
