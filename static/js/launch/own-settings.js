// The settings that only some goals have, each with a default that may differ between them.
import { byId, h } from "../lib/dom.js";
import { GOALS } from "../lib/goals.js";
import { readForm, writeForm } from "../ui/forms.js";
import { Chips } from "./chips.js";
import { TableSetting, TYPED_ROWS } from "./tables.js";

const EVERY = new Map(GOALS.flatMap((goal) => goal.own_settings).map((own) => [own.name, own]));

export const isOwnSetting = (name) => EVERY.has(name);

const numberField = ({ name, label }) =>
  h(
    "label",
    { class: "field", "data-setting": name },
    label,
    h("input", { name, type: "number", step: "any" }),
  );

export class OwnSettings {
  /** The default that each number had under the last goal that read it. */
  #defaults = new Map();
  #goal = null;

  /** `onLocks()` hears every change to the locked links. `network` is as for `TableSetting`. */
  constructor(form, { onLocks, network }) {
    this.form = form;
    this.tables = Object.keys(TYPED_ROWS).map((name) => new TableSetting(form, name, network));
    const unplaced = [...EVERY.values()].filter(({ name }) => !form.elements[name]);
    byId("rule-fields").append(...unplaced.map(numberField));
    this.locked = new Chips(form.elements.locked_links, byId("locked-links"), {
      onChange: onLocks,
      undo: "Unlock",
    });
  }

  get #numbers() {
    return this.#goal.own_settings.filter(({ name }) => this.form.elements[name].type === "number");
  }

  /** Whether the run may change any metric. */
  get changesMetrics() {
    const { max_changes: field } = this.form.elements;
    return this.#numbers.some(({ name }) => name === field.name) && field.valueAsNumber > 0;
  }

  setNetwork(names) {
    this.names = names;
    for (const table of this.tables) table.setNames(names);
    this.locked.offer(names.circuitOptions());
    // Either direction's id locks a circuit, and the list has one of them.
    const circuitOf = (id) => (names.linkById(id) ? names.circuitId(names.linkById(id)) : id);
    this.locked.set(this.locked.ids.map(circuitOf));
  }

  /** A number that is still at another goal's default takes this one's. */
  setGoal(goal) {
    this.#goal = goal;
    const values = readForm(this.form);
    for (const { name, default: usual } of this.#numbers) {
      if (values[name] === (this.#defaults.get(name) ?? null))
        writeForm(this.form, { [name]: usual });
      this.#defaults.set(name, usual);
      this.form.elements[name].required = usual !== null;
    }
  }

  /** Show the settings of an earlier run of `goal`. */
  write(goal, settings) {
    this.setGoal(goal);
    for (const { name } of this.#numbers)
      if (name in settings) writeForm(this.form, { [name]: settings[name] });
    for (const table of this.tables) table.write(settings[table.name]);
    this.locked.set(settings.locked_links ?? []);
  }

  async read() {
    const values = { ...readForm(this.form), locked_links: this.locked.ids };
    const inUse = this.#goal.own_settings.filter(({ name }) => !this.form.elements[name].disabled);
    for (const table of this.tables.filter(({ field }) => !field.disabled))
      values[table.name] = await table.read();
    return Object.fromEntries(inUse.map(({ name }) => [name, values[name]]));
  }

  /** The map's indices of the links that are locked, both ways, while locks count. */
  get lockedIndices() {
    if (!this.names || this.form.elements.locked_links.disabled) return [];
    const { links, linkIndex } = this.names;
    const forward = this.locked.ids.flatMap((id) => linkIndex.get(id) ?? []);
    return forward.flatMap((index) => [index, linkIndex.get(links[index].reverse) ?? index]);
  }

  toggleLock(index) {
    if (this.names && !this.form.elements.locked_links.disabled)
      this.locked.toggle(this.names.circuitId(this.names.links[index]));
  }
}
