// The one-way links that a run is to set aside: a list to add from, and a chip for each.
import { button, byId, fill, h, icon, setOptions } from "../lib/dom.js";
import { Names } from "../lib/names.js";

export class SetAside {
  #names = null;
  ids = [];

  constructor(select) {
    this.select = select;
    select.addEventListener("change", () => {
      if (select.value) this.set([...this.ids, select.value]);
      select.selectedIndex = 0;
    });
  }

  setNetwork(network) {
    this.#names = new Names(network);
    setOptions(this.select, [["", "Choose…"], ...this.#names.linkOptions()], "");
    this.set(this.ids);
  }

  set(ids) {
    this.ids = [...new Set(ids)];
    const chip = (id) => {
      const link = this.#names?.linkById(id);
      const name = link ? this.#names.link(link) : id;
      const putBack = () => {
        this.set(this.ids.filter((other) => other !== id));
        this.select.focus();
      };
      return button([h("span", null, name), icon("close")], putBack, {
        class: "chip small",
        "aria-label": `Put back ${name}`,
      });
    };
    fill(byId("set-aside"), this.ids.map(chip));
  }
}
