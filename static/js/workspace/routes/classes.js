// A solution's classes: their table, and the choice of one for the tiles, the map and the tables.
import { get } from "../../lib/api.js";
import { byId, fill, h, setOptions } from "../../lib/dom.js";
import { whenChanged } from "../../lib/latest.js";
import * as column from "../../ui/columns.js";
import { DataTable } from "../../ui/table.js";

export const className = (priority) => `Priority ${priority}`;

export class Classes {
  #priorities = [];

  constructor(workspace) {
    this.workspace = workspace;
    this.alone = workspace.latest((signal, id, priority) =>
      get(`solutions/${id}/allocation/`, { priority }, signal),
    );
  }

  /** The priority that the address names; undefined for all classes. */
  get chosen() {
    return this.#priorities.find((each) => String(each) === this.workspace.address.get("class"));
  }

  /** The solution's allocation, with only the chosen class on the links. Undefined until known. */
  get allocation() {
    const { allocation, solution } = this.workspace;
    return this.chosen === undefined
      ? allocation.want(solution.id)
      : this.alone.want(solution.id, this.chosen);
  }

  #choose(priority) {
    this.workspace.address.set({ class: priority });
  }

  #build(classes) {
    const { run } = this.workspace;
    this.#priorities = classes.map(({ priority }) => priority);
    this.select = h("select", { onchange: ({ target }) => this.#choose(target.value || null) });
    setOptions(this.select, [
      ["", "All classes"],
      ...this.#priorities.map((priority) => [priority, className(priority)]),
    ]);
    fill(byId("class-choice"), h("label", { class: "check" }, "Class", this.select));
    byId("class-table").hidden = false;
    this.table = new DataTable(byId("class-table"), {
      title: "Classes",
      onSelect: ({ priority }) => {
        this.#choose(priority === this.chosen ? null : priority);
        this.workspace.revealMap();
      },
      columns: [
        column.text("Class", (each) => className(each.priority)),
        column.count("Flows", (each) => each.flow_count),
        column.rate("Demand", (each) => each.demand_mbps),
        column.rate(run.is_baseline ? "Offered" : "Carried", (each) => each.throughput_mbps),
        column.shareBar("Share", (each) => each.throughput_mbps / each.demand_mbps),
        column.delay("Mean delay", (each) => each.delay_ms),
        column.count("Get nothing", (each) => each.starved_flows),
      ],
    });
  }

  #list = whenChanged((classes) => this.table.setRows(classes));

  draw() {
    const { allocation, solution } = this.workspace;
    const classes = allocation.want(solution.id)?.classes;
    if (classes?.length > 1) {
      if (!this.table) this.#build(classes);
      this.#list(classes);
    }
    if (!this.table) return;
    this.select.value = this.chosen ?? "";
    this.table.markSelected(({ priority }) => priority === this.chosen);
  }
}
