// Break by class: the choice of one for the tiles and the lists, and what each loses at each stage.
import { byId, setOptions } from "../../lib/dom.js";
import { whenChanged } from "../../lib/latest.js";
import * as column from "../../ui/columns.js";
import { DataTable } from "../../ui/table.js";
import { className } from "../routes/classes.js";
import { STAGES } from "./stages.js";

/** One class's figures among the `classes` of an answer. An earlier release's has none. */
export const ofClass = (answer, priority) =>
  answer?.classes?.find((each) => each.priority === priority);

export class ClassLosses {
  constructor(workspace) {
    this.workspace = workspace;
    this.select = byId("break-class");
    this.select.addEventListener("change", () => this.#choose(this.select.value || null));
    this.table = new DataTable(byId("class-losses"), {
      title: "Lost by each class",
      onSelect: ({ priority }) => this.#choose(priority === this.chosen ? null : priority),
      columns: [],
    });
  }

  /** As planned, the highest first. Empty unless there are several. */
  get #planned() {
    const { classes = [] } = this.workspace.allocation.want(this.workspace.solution.id) ?? {};
    return classes.length > 1 ? classes : [];
  }

  /** The planned figures of the class that the address names; undefined for all classes. */
  get planned() {
    return this.#planned.find(
      (each) => String(each.priority) === this.workspace.address.get("class"),
    );
  }

  get chosen() {
    return this.planned?.priority;
  }

  #choose(priority) {
    this.workspace.address.set({ class: priority });
  }

  #offer = whenChanged((...priorities) => {
    setOptions(this.select, [["", "All classes"], ...priorities.map((p) => [p, className(p)])]);
  });

  #setStages = whenChanged((...stages) =>
    this.table.setColumns([
      column.text("Class", ({ priority }) => className(priority)),
      column.rate("Carried before", (each) => each.throughput_mbps),
      ...stages.map((stage) =>
        column.rate(
          STAGES[stage].label,
          (row) => ofClass(row.impact[stage], row.priority).lost_mbps,
        ),
      ),
    ]),
  );

  #list = whenChanged((impact) =>
    this.table.setRows(impact.before.classes.map((each) => ({ ...each, impact }))),
  );

  draw(impact, stages) {
    const priorities = this.#planned.map(({ priority }) => priority);
    if (priorities.length > 0) this.#offer(...priorities);
    this.select.closest("label").hidden = !priorities.length;
    this.select.value = this.chosen ?? "";
    const hasClasses = impact?.before.classes?.length > 1;
    byId("class-losses").hidden = !hasClasses;
    if (!hasClasses) return;
    this.#setStages(...stages.filter((stage) => stage !== "before"));
    this.#list(impact);
    this.table.markSelected(({ priority }) => priority === this.chosen);
  }
}
