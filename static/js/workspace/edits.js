// What a solution changes on the network, under Routes: its metrics, in the order to load them.
import { get, orProblem } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { whenChanged } from "../lib/latest.js";
import { hint, notice } from "../ui/displays.js";
import { metricOrderView } from "./metric-order.js";

const metricsOf = ({ edits }) =>
  Object.entries(edits).flatMap(([id, { igp_cost: cost }]) => (cost == null ? [] : [[id, cost]]));

export class MetricCard {
  constructor(workspace) {
    this.workspace = workspace;
    this.card = byId("metric-changes");
    // The order takes seconds to evaluate, and a front's solutions may all have the same metrics.
    this.order = workspace.latest((signal, metrics) =>
      metrics.length
        ? orProblem(get(`solutions/${workspace.solution.id}/metrics/`, null, signal), [400])
        : null,
    );
  }

  #show = whenChanged((order) => {
    this.card.hidden = order === null;
    this.card.ariaBusy = String(order === undefined);
    fill(
      this.card,
      h("h2", null, "Changed metrics"),
      this.workspace.hasPolicies &&
        hint("Load these before the new policies, which no step counts."),
      order === undefined && hint("Working out the order in which to load them…"),
      order && (order.problem ? notice(order.problem, "bad") : metricOrderView(order)),
    );
  });

  draw() {
    this.#show(this.order.want(metricsOf(this.workspace.solution)));
  }
}
