// Some of a network's links or nodes: a list to add from, and a chip for each that is chosen.
import { button, fill, h, icon, setOptions } from "../lib/dom.js";

export class Chips {
  #labels = new Map();
  ids = [];

  /**
   * `nameOf(id)` names one that is not on offer. `onChange()` hears every change.
   * `undo` says what pressing a chip does.
   */
  constructor(
    select,
    container,
    { nameOf = (id) => id, onChange = () => {}, undo = "Put back" } = {},
  ) {
    Object.assign(this, { select, container, nameOf, onChange, undo });
    select.addEventListener("change", () => {
      if (select.value) this.set([...this.ids, select.value]);
      select.selectedIndex = 0;
    });
  }

  /** `options` are [id, name] pairs. */
  offer(options) {
    this.#labels = new Map(options);
    setOptions(this.select, [["", "Choose…"], ...options], "");
    this.set(this.ids);
  }

  toggle(id) {
    this.set(this.ids.includes(id) ? this.ids.filter((other) => other !== id) : [...this.ids, id]);
  }

  set(ids) {
    this.ids = [...new Set(ids)];
    const chip = (id) => {
      const name = this.#labels.get(id) ?? this.nameOf(id);
      const putBack = () => {
        this.toggle(id);
        this.select.focus();
      };
      return button([h("span", null, name), icon("close")], putBack, {
        class: "chip small",
        "aria-label": `${this.undo} ${name}`,
      });
    };
    fill(this.container, this.ids.map(chip));
    this.onChange();
  }
}
