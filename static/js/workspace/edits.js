// What a solution changes on the network, under Routes: its metrics, in the order to load them.
import { get } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { whenChanged } from "../lib/latest.js";
import { hint } from "../ui/displays.js";
import { metricOrderView } from "./metric-order.js";

const metricsOf = ({ edits }) =>
  Object.entries(edits).flatMap(([id, { igp_cost: cost }]) => (cost == null ? [] : [[id, cost]]));

export class MetricCard {
  constructor(workspace) {
    this.workspace = workspace;
    this.card = byId("metric-changes");
    // The order takes seconds to evaluate, and a front's solutions may all have the same metrics.
    this.order = workspace.latest((signal, metrics) =>
      metrics.length ? get(`solutions/${workspace.solution.id}/metrics/`, null, signal) : null,
    );
  }

  #show = whenChanged((order) => {
    this.card.hidden = order === null;
    this.card.ariaBusy = String(order === undefined);
    const { hasPolicies, solution } = this.workspace;
    const addsPorts = Object.values(solution.edits).some((edit) => "capacity_mbps" in edit);
    fill(
      this.card,
      h("h2", null, "Changed metrics"),
      order
        ? [
            hasPolicies && hint("Load these before the policies, which are not counted here."),
            addsPorts && hint("These steps are on today’s traffic, with none of the new ports."),
            metricOrderView(order),
          ]
        : hint("Working out the order in which to load them…"),
    );
  });

  draw() {
    this.#show(this.order.want(metricsOf(this.workspace.solution)));
  }
}
