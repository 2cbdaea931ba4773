// Any simulations of one flow set, compared flow by flow as in the paper's Figs 10 and 11.
import { percentAxis, rateAxis } from "../../charts/frame.js";
import { boxPlot, cumulative, linePlot } from "../../charts/plots.js";
import { get, list } from "../../lib/api.js";
import { byId, h } from "../../lib/dom.js";
import { delay, percent, rate } from "../../lib/format.js";
import { whenChanged } from "../../lib/latest.js";
import { ALGORITHMS, runHref } from "../../lib/wording.js";
import * as column from "../../ui/columns.js";
import { swatch } from "../../ui/displays.js";
import { DataTable } from "../../ui/table.js";

const plannedOn = ({ basis_facts: facts }) =>
  facts
    .filter(({ heading }) => !["Traffic", "Acknowledgements"].includes(heading))
    .map(({ heading, text }) => (heading === "Network" ? text : `${heading}: ${text}`))
    .join(". ");

const shortName = ({ id, algorithm, summary }) =>
  `#${id} ${ALGORITHMS[algorithm]}, ${summary.transport.toUpperCase()}`;

export class SimulationComparison {
  #results = new Map();
  #ticked = [];

  constructor(workspace, describeSettings) {
    this.workspace = workspace;
    this.available = workspace.latest((signal) =>
      list("simulations/", { flow_set: workspace.run.flow_set, status: "succeeded" }, signal),
    );
    this.flowResults = workspace.latest((signal, ...ids) =>
      Promise.all(ids.map((id) => this.#flowsOf(id, signal))),
    );
    this.table = new DataTable(byId("simulations"), {
      title: "Simulations of this flow set",
      pageSize: 6,
      columns: [
        column.text("Compare", shortName, { cell: (simulation) => this.#tick(simulation) }),
        column.link(
          "Solution",
          (row) => `${row.run_name}, solution ${row.solution_index}`,
          (row) =>
            runHref(row.run, {
              solution: row.solution_index,
              view: "simulate",
              simulation: row.id,
            }),
        ),
        column.text("Planned on", plannedOn),
        column.text("Settings", (row) => describeSettings({ ...row.settings, transport: null })),
        column.rate("Goodput", (row) => row.summary.total_goodput_mbps),
        column.delay("Weighted delay", (row) => row.summary.weighted_delay_ms),
        column.delay("Mean over flows", (row) => row.summary.mean_delay_ms),
      ],
    });
  }

  async #flowsOf(id, signal) {
    if (!this.#results.has(id))
      this.#results.set(id, (await get(`simulations/${id}/result/`, null, signal)).flows);
    return this.#results.get(id);
  }

  #tick(simulation) {
    const place = this.#ticked.indexOf(simulation.id);
    const onchange = () => {
      const ids = place < 0 ? [...this.#ticked, simulation.id] : this.#ticked.toSpliced(place, 1);
      this.workspace.address.set({ compare: ids.length ? ids : "none" });
      byId(`compare-${simulation.id}`)?.focus();
    };
    const box = h("input", {
      id: `compare-${simulation.id}`,
      type: "checkbox",
      checked: place >= 0,
      onchange,
    });
    return h("label", { class: "check" }, box, shortName(simulation), place >= 0 && swatch(place));
  }

  #drawTable = whenChanged((available) => this.table.setRows(available));

  #drawCharts = whenChanged((results, available) => {
    const seriesOf = (name) =>
      results.map((flows, place) => ({
        name: shortName(available.find(({ id }) => id === this.#ticked[place])),
        values: flows.map((flow) => flow[name]).filter((value) => value != null),
      }));
    const range = (series) => [0, d3.max(series, ({ values }) => d3.max(values)) || 1];
    const [goodput, delays, satisfaction] = ["goodput_mbps", "delay_ms", "satisfaction"].map(
      seriesOf,
    );
    linePlot(byId("goodput-distribution"), {
      title: "Goodput",
      about: "Flows that receive at least this much.",
      steps: true,
      series: goodput.map(({ name, values }) => ({ name, points: cumulative(values, true) })),
      x: rateAxis("Goodput", range(goodput)),
      y: percentAxis("Flows"),
      describe: ([mbps, share]) => [`${percent(share)} get more than ${rate(mbps)}`],
    });
    const delayLimit = d3.max(delays, ({ values }) => d3.quantile(values, 0.95)) || 1;
    linePlot(byId("delay-distribution"), {
      title: "Delay",
      about: "Flows within this mean delay, up to 95%.",
      steps: true,
      series: delays.map(({ name, values }) => ({
        name,
        points: cumulative(values).filter(([ms]) => ms <= delayLimit),
      })),
      x: { title: "Delay (ms)", domain: [0, delayLimit] },
      y: percentAxis("Flows"),
      describe: ([ms, share]) => [`${percent(share)} are within ${delay(ms)}`],
    });
    boxPlot(byId("satisfaction"), {
      title: "Satisfaction",
      about: "What a flow received of its allocation.",
      series: satisfaction,
      x: percentAxis("Satisfaction", [0, Math.max(1, range(satisfaction)[1])]),
      write: percent,
    });
  });

  /** Until the operator ticks others, `defaultIds` are compared. */
  draw(defaultIds) {
    const available = this.available.want();
    byId("simulation-comparison").hidden = !available?.length;
    if (!available?.length) return;
    const asked = this.workspace.address.all("compare");
    this.#ticked = (asked.length ? asked.map(Number) : defaultIds).filter((id) =>
      available.some((row) => row.id === id),
    );
    this.#drawTable(available, this.#ticked.join());
    byId("satisfaction").parentElement.hidden = !this.#ticked.length;
    const results = this.flowResults.want(...this.#ticked);
    if (results) this.#drawCharts(results, available);
  }
}
