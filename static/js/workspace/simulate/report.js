// One simulation's charts and tables, with the plan and OSPF beside it.
import { percentAxis, rateAxis } from "../../charts/frame.js";
import { agreementPlot, linePlot } from "../../charts/plots.js";
import { byId } from "../../lib/dom.js";
import { number, percent, rate } from "../../lib/format.js";
import * as column from "../../ui/columns.js";
import { DataTable } from "../../ui/table.js";
import { overTime, timeAxis, twinSeries } from "./wording.js";

export class SimulationReport {
  constructor(workspace) {
    const { names } = (this.workspace = workspace);
    this.linkTable = new DataTable(byId("simulated-links"), {
      title: "Simulated links",
      sortBy: "Simulated",
      descending: true,
      onSelect: ({ link }) => {
        workspace.select("link", link.id);
        workspace.revealMap();
      },
      columns: [
        column.loadedLink(names, (row) => row.link),
        column.utilisation("Planned", (row) => row.planned),
        column.utilisation("Simulated", (row) => row.utilisation),
        column.utilisation("OSPF", (row) => row.ospf?.utilisation),
        column.delay("Mean queue", (row) => row.queue_ms),
        column.count("Drops", (row) => row.drops),
      ],
    });
    this.flowTable = new DataTable(byId("simulated-flows"), {
      title: "Simulated flows",
      columns: [
        column.text("Flow", (row) => `${row.id}: ${names.ends(row.flow)}`),
        column.rate("Planned", (row) => row.allocated_mbps),
        column.rate("Goodput", (row) => row.goodput_mbps),
        column.share("Satisfied", (row) => row.satisfaction),
        column.delay("Delay", (row) => row.delay_ms),
        column.delay("99th pct.", (row) => row.delay_p99_ms),
        column.count("Resent", (row) => row.retransmissions),
        column.rate("OSPF goodput", (row) => row.ospf?.goodput_mbps),
        column.delay("OSPF delay", (row) => row.ospf?.delay_ms),
      ],
    });
  }

  /** With a `priority`, only that class's flows are listed. */
  draw(outcome, priority) {
    const { links, flows, names } = this.workspace;
    const [{ result }, ospf] = [outcome.simulated, outcome.ospf?.result];
    const planned = this.workspace.intactUtilisations;
    this.linkTable.setRows(
      result.links.map((row, index) => ({
        ...row,
        link: links[index],
        planned: planned[index],
        ospf: ospf?.links[index],
      })),
    );
    this.flowTable.setRows(
      result.flows
        .map((row, index) => ({ ...row, flow: flows[index], ospf: ospf?.flows[index] }))
        .filter(({ flow }) => priority === undefined || (flow.priority ?? 0) === priority),
    );

    const domain = [0, Math.max(1, d3.max(planned))];
    agreementPlot(byId("agreement"), {
      title: "Planned against simulated load",
      about: "One dot for each link. On the diagonal, the plan came true.",
      x: percentAxis("Planned", domain),
      y: percentAxis("Simulated", domain),
      series: [
        {
          points: result.links.map((row, index) => [planned[index], row.utilisation, links[index]]),
        },
      ],
      describe: ([expected, measured, link]) => [
        names.link(link),
        `Planned ${percent(expected)}, simulated ${percent(measured)}`,
      ],
    });
    const series = twinSeries(outcome, (each) =>
      overTime(each.goodput_mbps_series, each.bin_seconds),
    );
    linePlot(byId("goodput-over-time"), {
      title: "Goodput over time",
      about: "All flows together, TCP’s slow start included.",
      series,
      x: timeAxis(result),
      y: rateAxis("Goodput", [
        0,
        1.05 *
          d3.max(
            series.flatMap(({ points }) => points),
            (point) => point[1],
          ) || 1,
      ]),
      describe: ([seconds, mbps]) => [`${rate(mbps)} at ${number(seconds)} s`],
    });
  }
}
