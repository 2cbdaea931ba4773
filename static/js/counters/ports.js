// The ports that could not be matched to the network, and the table that says where they lead.
import { ApiError } from "../lib/api.js";
import { button, byId, fill, h } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { canOperate } from "../lib/session.js";
import * as column from "../ui/columns.js";
import { onSubmit } from "../ui/forms.js";
import { DataTable } from "../ui/table.js";
import { toast } from "../ui/toast.js";
import { sendUpload } from "../ui/upload-dialog.js";

const keyOf = (port) => JSON.stringify([port.router, port.interface]);
const PORT_COLUMNS = [
  column.text("Router", (port) => port.router),
  column.text("Interface", (port) => port.interface),
];

export class PortsPanel {
  /** What has been typed and not yet saved. A table keeps only its visible page. */
  #typed = new Map();

  /** `onSaved()` hears that the table of ports has changed. */
  constructor(countersPath, names, onSaved) {
    Object.assign(this, { path: `${countersPath}ports/`, onSaved });
    const places = ["edge", "ignore", ...names.siteOptions().map(([, name]) => name)];
    fill(
      byId("port-places"),
      places.map((value) => h("option", { value })),
    );
    const forOperators = (each) => (canOperate ? [each] : []);
    this.unmatched = new DataTable(byId("unmatched-ports"), {
      title: "Ports that were not matched",
      heading: h("h3", null, "Ports that were not matched"),
      columns: [
        ...PORT_COLUMNS,
        ...forOperators(column.controls("Leads to", (port) => this.#field(port))),
        column.rate("Traffic", (port) => port.mbps),
        column.text("Description", (port) => port.description),
        column.text("Why", (port) => port.reason),
      ],
    });
    this.rules = new DataTable(byId("port-rules"), {
      title: "Table of ports",
      heading: h("span"),
      columns: [
        ...PORT_COLUMNS,
        column.text("Leads to", (rule) => rule.leads_to),
        ...forOperators(column.controls("Actions", (rule) => this.#removeButton(rule))),
      ],
    });
    onSubmit(byId("unmatched"), () => {
      const rules = [...this.#typed.values()].filter((rule) => rule.leads_to);
      if (!rules.length) throw new ApiError("Say where at least one port leads.", 400);
      return this.#save(rules);
    });
  }

  show({ unmatched, ports }) {
    byId("unmatched").hidden = !unmatched.length;
    byId("port-table").hidden = !ports.length;
    byId("port-table-title").textContent = `Table of ports: ${plural(ports.length, "row")}`;
    // New samples arrive while the user types, and must not take the keyboard away.
    if (!this.#typed.size) this.unmatched.setRows(unmatched);
    this.rules.setRows(ports);
  }

  #field(port) {
    const named = { router: port.router, interface: port.interface };
    return h("input", {
      list: "port-places",
      placeholder: "Leads to",
      maxlength: 200,
      value: this.#typed.get(keyOf(port))?.leads_to,
      "aria-label": `Where ${port.router} ${port.interface} leads`,
      oninput: ({ target }) =>
        this.#typed.set(keyOf(port), { ...named, leads_to: target.value.trim() }),
    });
  }

  #removeButton(rule) {
    return button("Remove", () => this.#save([{ ...rule, leads_to: null }]), {
      class: "small",
      "aria-label": `Remove the row of ${rule.router} ${rule.interface}`,
    });
  }

  async #save(ports) {
    const label = "Reading the counters again";
    const { added } = await sendUpload(this.path, { ports }, byId("counters-progress"), label);
    this.#typed.clear();
    toast(
      added
        ? `Saved, and read the file again: ${plural(added.new + added.changed, "sample")} changed.`
        : "Saved. It holds for the counters that come from now on.",
    );
    await this.onSaved();
  }
}
