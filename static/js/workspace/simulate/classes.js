// A simulation by class: the table of them, and the choice of one for the tiles and the flows.
import { byId, setOptions } from "../../lib/dom.js";
import { whenChanged } from "../../lib/latest.js";
import * as column from "../../ui/columns.js";
import { DataTable } from "../../ui/table.js";
import { ofClass } from "../break/classes.js";
import { className } from "../routes/classes.js";

export class SimulatedClasses {
  #priorities = [];

  constructor(workspace) {
    this.workspace = workspace;
    this.select = byId("simulation-class");
    this.select.addEventListener("change", () => this.#choose(this.select.value || null));
    this.table = new DataTable(byId("simulated-classes"), {
      title: "Simulated classes",
      onSelect: ({ priority }) => this.#choose(priority === this.chosen ? null : priority),
      columns: [
        column.text("Class", (row) => className(row.priority)),
        column.rate("Planned", (row) => row.allocated_mbps),
        column.rate("Goodput", (row) => row.goodput_mbps),
        column.share("Satisfied", (row) => row.satisfaction),
        column.share("Loss", (row) => row.loss),
        column.delay("Delay", (row) => row.delay_ms),
        column.delay("99th pct.", (row) => row.delay_p99_ms),
        column.rate("OSPF goodput", (row) => row.ospf?.goodput_mbps),
        column.share("OSPF loss", (row) => row.ospf?.loss),
        column.delay("OSPF delay", (row) => row.ospf?.delay_ms),
      ],
    });
  }

  /** The priority that the address names; undefined for all classes. */
  get chosen() {
    return this.#priorities.find((each) => String(each) === this.workspace.address.get("class"));
  }

  #choose(priority) {
    this.workspace.address.set({ class: priority });
  }

  #list = whenChanged((outcome) => {
    const { classes = [] } = outcome?.simulated.result ?? {};
    this.#priorities = classes.length > 1 ? classes.map(({ priority }) => priority) : [];
    setOptions(this.select, [
      ["", "All classes"],
      ...this.#priorities.map((priority) => [priority, className(priority)]),
    ]);
    this.select.closest("label").hidden = byId("simulated-classes").hidden = classes.length < 2;
    this.table.setRows(
      classes.map((each) => ({ ...each, ospf: ofClass(outcome.ospf?.result, each.priority) })),
    );
  });

  #offerQueues = whenChanged((flows = []) => {
    byId("simulation-queues").hidden = new Set(flows.map((flow) => flow.priority ?? 0)).size < 2;
  });

  draw(outcome) {
    this.#offerQueues(this.workspace.flows);
    this.#list(outcome);
    this.select.value = this.chosen ?? "";
    this.table.markSelected(({ priority }) => priority === this.chosen);
  }
}
