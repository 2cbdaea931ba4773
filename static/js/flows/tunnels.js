// The tunnels that the operator has supplied: listing, uploading and clearing them.
import { post } from "../lib/api.js";
import { byId, enable, fill } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { objectId } from "../lib/session.js";
import * as column from "../ui/columns.js";
import { ask, formDialog } from "../ui/dialogs.js";
import { badge } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";
import { toast } from "../ui/toast.js";
import { warningList } from "../ui/warnings.js";
import { saveFlows } from "./saving.js";

export class Tunnels {
  #flows = [];

  /** `reload()` fetches the flows again. */
  constructor({ map, avoidable, reload }) {
    Object.assign(this, { map, avoidable, names: avoidable.names });
    const state = ({ fault }) => fault ?? "Usable";
    this.table = new DataTable(byId("tunnels"), {
      title: "Tunnels",
      onSelect: (tunnel) => this.#show(tunnel),
      columns: [
        column.text("Flow", ({ flow }) => flow.id),
        column.text("Route", ({ route }) => route),
        column.delay("Delay", ({ delayMs }) => delayMs),
        column.text("State", state, {
          cell: (tunnel) => badge(state(tunnel), tunnel.fault ? "bad" : "good"),
        }),
      ],
    });
    const upload = formDialog(byId("tunnels-dialog"), async (_, form) => {
      const stored = await post(`flow-sets/${objectId}/tunnels/`, new FormData(form));
      toast(`Changed the tunnels of ${plural(stored.flows_changed, "flow")}.`);
      await reload();
      fill(byId("tunnel-warnings"), warningList(stored.warnings));
    });
    enable("upload-tunnels", () => upload());
    byId("clear-tunnels").addEventListener("click", () =>
      ask({
        title: `Clear the tunnels of ${plural(this.#flows.length, "flow")}?`,
        text: "The solver then finds their paths itself.",
        action: "Clear",
        run: () => saveFlows(this.#flows.map((flow) => [flow, { tunnels: null }])).finally(reload),
      }),
    );
  }

  setFlows(flows) {
    this.#flows = flows.filter((flow) => flow.tunnels);
    this.table.setRows(this.#flows.flatMap((flow) => this.#tunnelsOf(flow)));
    byId("tunnels-card").hidden = !this.#flows.length;
    fill(byId("tunnel-warnings"));
  }

  #tunnelsOf(flow) {
    const { names } = this;
    const closed = flow.avoid ? this.avoidable.linksOf(flow.avoid) : new Set();
    return flow.tunnels.map((ids) => {
      const indices = ids.flatMap((id) => names.linkIndex.get(id) ?? []);
      if (indices.length < ids.length)
        return { flow, indices, route: `Links ${ids.join(", ")}`, fault: "A link is gone" };
      const links = ids.map(names.linkById);
      const delayMs = d3.sum(links, (link) => link.delay_ms);
      const route = names.route([flow.source, ...links.map((link) => link.target)], ids);
      const faults = [
        indices.some((index) => closed.has(index)) && "Crosses what it avoids",
        delayMs > (flow.max_delay_ms ?? Infinity) * (1 + 1e-9) && "Over its limit on delay",
      ];
      return { flow, indices, route, delayMs, fault: faults.find(Boolean) };
    });
  }

  #show({ flow, indices }) {
    this.map.emphasise({
      nodes: [flow.source, flow.target],
      routes: [{ links: indices, share: 0.5 }],
    });
    byId("map").scrollIntoView({ block: "nearest", behavior: "smooth" });
  }
}
