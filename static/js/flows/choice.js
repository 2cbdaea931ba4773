// The flows that a rule is for: those that are ticked, or else all that the table lists.
import { byId, h, setOptions } from "../lib/dom.js";
import { plural } from "../lib/format.js";

export class FlowChoice {
  #flows = [];
  #ticked = new Set();

  constructor(names, onChange) {
    Object.assign(this, { names, onChange });
    [this.from, this.to, this.priority] = ["from", "to", "class"].map((name) =>
      byId(`choose-${name}`),
    );
    for (const select of [this.from, this.to])
      setOptions(select, [["", "Anywhere"], ...names.siteOptions()]);
    for (const select of [this.from, this.to, this.priority])
      select.addEventListener("change", () => this.#list());
    byId("untick").addEventListener("click", () => {
      this.#ticked.clear();
      this.#list();
    });
  }

  attach(table) {
    this.table = table;
    table.filter.addEventListener("input", () => this.#changed());
  }

  setFlows(flows) {
    this.#flows = flows;
    const priorities = d3.sort(new Set(flows.map((flow) => flow.priority ?? 0)), d3.descending);
    setOptions(this.priority, [["", "Any"], ...priorities.map((p) => [p, `Priority ${p}`])]);
    this.priority.closest("label").hidden = priorities.length < 2;
    if (priorities.length < 2) this.priority.value = "";
    this.#list();
  }

  get flows() {
    return this.#ticked.size
      ? this.#flows.filter(({ id }) => this.#ticked.has(id))
      : this.table.allShown();
  }

  tickBox = ({ id }) =>
    h("input", {
      type: "checkbox",
      checked: this.#ticked.has(id),
      "aria-label": `Choose flow ${id}`,
      onchange: ({ target }) => {
        this.#ticked[target.checked ? "add" : "delete"](id);
        this.#changed();
      },
    });

  #list() {
    const [from, to, priority] = [this.from, this.to, this.priority].map(({ value }) => value);
    const matches = (flow) =>
      (!from || this.names.siteId(flow.source) === from) &&
      (!to || this.names.siteId(flow.target) === to) &&
      (!priority || (flow.priority ?? 0) === Number(priority));
    this.table.setRows(this.#flows.filter(matches));
    this.#changed();
  }

  #changed() {
    const { length } = this.flows;
    byId("untick").hidden = !this.#ticked.size;
    byId("chosen").textContent = this.#ticked.size
      ? `${plural(length, "flow")}, ticked in the table.`
      : `${plural(length, "flow")}, as listed in the table. Filter it or tick rows for fewer.`;
    this.onChange();
  }
}
