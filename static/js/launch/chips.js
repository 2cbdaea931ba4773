// Some of a network's links or nodes: a list to add from, and a chip for each that is chosen.
import { button, fill, h, icon, setOptions } from "../lib/dom.js";

export class Chips {
  #labels = new Map();
  ids = [];

  constructor(select, container) {
    Object.assign(this, { select, container });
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

  set(ids) {
    this.ids = [...new Set(ids)];
    const chip = (id) => {
      const name = this.#labels.get(id) ?? id;
      const putBack = () => {
        this.set(this.ids.filter((other) => other !== id));
        this.select.focus();
      };
      return button([h("span", null, name), icon("close")], putBack, {
        class: "chip small",
        "aria-label": `Put back ${name}`,
      });
    };
    fill(this.container, this.ids.map(chip));
  }
}
