// The Details view: how the search converged, every solution, and the run's settings and record.
import { padded } from "../charts/frame.js";
import { linePlot } from "../charts/plots.js";
import { patch } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { count, delay, duration, moment, number, percent, plural, rate } from "../lib/format.js";
import { BUSIEST, buysPorts, hasAxis, hasGap, proofWords, reads, valueOn } from "../lib/goals.js";
import { whenChanged } from "../lib/latest.js";
import { canManage } from "../lib/session.js";
import { basisFacts, growthOf, knownAs, newRouteLimit } from "../lib/wording.js";
import { metric } from "../map/link-edits.js";
import * as column from "../ui/columns.js";
import { ask, deleteWithConsent } from "../ui/dialogs.js";
import { facts } from "../ui/displays.js";
import { statusBadge } from "../ui/job-progress.js";
import { DataTable } from "../ui/table.js";

function drawConvergence(history) {
  const plot = (card, key, title, about) => {
    const points = history
      .filter((entry) => entry[key] != null)
      .map((entry) => [entry.generation, entry[key]]);
    card.hidden = points.length < 2;
    if (card.hidden) return;
    linePlot(card, {
      title,
      about,
      series: [{ points }],
      x: { title: "Generation", domain: d3.extent(points, (point) => point[0]) },
      y: { title, domain: padded(d3.extent(points, (point) => point[1])) },
      describe: ([generation, value]) => [`Generation ${generation}`, number(value)],
    });
  };
  plot(
    byId("hypervolume"),
    "hypervolume",
    "Front quality",
    "How much of the trade-off is covered (its hypervolume). Level means that the search has settled.",
  );
  plot(
    byId("front-distance"),
    "front_distance",
    "Front movement",
    "How far the front moved in each generation. Near zero, more generations gain little.",
  );
  byId("convergence").hidden = byId("hypervolume").hidden && byId("front-distance").hidden;
}

function metricFacts(settings, { metric_range: range }, names) {
  const [lowest, highest, step] = (range ?? []).map(metric);
  return [
    ["Metrics to change, at most", count(settings.max_changes)],
    range && ["New metrics", `${lowest} to ${highest}, in multiples of ${step}`],
    settings.locked_links?.length && [
      "Locked",
      settings.locked_links.map(names.circuit).join(", "),
    ],
    ["Search effort", number(settings.effort)],
  ];
}

function portFacts(run) {
  const { port_gbps: gbps, port_cost: cost, link_ports: own, quarters } = run.settings;
  return [
    ["Size of a port", gbps ? rate(gbps * 1000) : "As its circuit’s"],
    ["Price of a port", count(cost)],
    own.length && ["Ports by link", `For ${plural(own.length, "circuit")}`],
    ["Growth", growthOf(run) || "None"],
    ["Quarters ahead", count(quarters)],
  ];
}

function settingFacts({ run, goal, names, front: { report } }) {
  const { settings } = run;
  const optimised = !run.is_baseline;
  return facts([
    ["Goal", goal.title],
    ["Method", run.method],
    optimised &&
      reads(goal, "min_share") && ["Guaranteed share", percent(report.guaranteed_share ?? 0)],
    optimised &&
      reads(goal, "max_utilisation") && ["Utilisation ceiling", percent(settings.max_utilisation)],
    settings.fair && ["Shares", "Max-min fair within each class"],
    ...(report.population
      ? [
          ["Population", count(report.population)],
          ["Generations", count(report.generations)],
          ["Crossover probability", number(settings.crossover_probability)],
          ["Mutation probability", number(settings.mutation_probability)],
          ["Fraction mutated", number(settings.mutation_fraction)],
        ]
      : []),
    settings.objectives?.length && [
      "Further objectives",
      settings.objectives.join(", ").replaceAll("_", " "),
    ],
    run.parameters.max_new_routes != null && ["New routes", newRouteLimit(run)],
    settings.normal_utilisation && [
      "Ceiling with nothing failed",
      percent(settings.normal_utilisation),
    ],
    settings.max_policies != null && ["Policies at most", count(settings.max_policies)],
    ...(optimised && buysPorts(goal) ? portFacts(run) : []),
    ...(optimised && settings.max_changes > 0 ? metricFacts(settings, report, names) : []),
    settings.max_added_delay_ms != null && [
      "Added delay at most",
      delay(settings.max_added_delay_ms),
    ],
    optimised &&
      settings.min_gain_ms > 0 && ["Least gain to leave the IGP", delay(settings.min_gain_ms)],
    settings.excluded_nodes?.length && [
      "Nodes kept out",
      settings.excluded_nodes.map((id) => names.node(id)).join(", "),
    ],
    settings.excluded_flows?.length && ["Flows kept out", settings.excluded_flows.join(", ")],
    settings.hold_out && [
      "Held out",
      `The last ${percent(settings.hold_out)} of the samples, as a test`,
    ],
    !goal.fixed.algorithm && ["Seed", settings.seed],
  ]);
}

function wireRunActions(run) {
  const path = `runs/${run.id}/`;
  const save = (name) =>
    patch(path, { name, seen: { name: run.name } }).catch((error) => {
      // The refusal quotes the other name, so that has now been seen.
      if (error.status === 409) run.name = byId("run-name").textContent = error.body.name;
      throw error;
    });
  const rename = async (name) => {
    run.name = byId("run-name").textContent = (await save(name)).name;
  };
  byId("run-again").hidden = run.kind !== "solve" || Boolean(run.basis.without);
  byId("rename-run").hidden = byId("delete-run").hidden = !canManage(run);
  byId("rename-run").addEventListener("click", () =>
    ask({
      title: "Rename this run",
      field: "Name",
      initial: run.name,
      action: "Save",
      run: rename,
    }),
  );
  byId("delete-run").addEventListener("click", () => deleteWithConsent(path, run.name, "/"));
}

export class DetailsView {
  constructor(workspace) {
    const { run, front } = (this.workspace = workspace);
    const { goal } = workspace;
    const { x, y, bound } = goal;
    const hasAside = run.settings.set_aside?.length > 0;
    drawConvergence(front.report.convergence ?? []);
    fill(byId("run-settings"), h("h2", null, "Settings"), settingFacts(workspace));
    fill(
      byId("run-record"),
      h("h2", null, "Record"),
      facts([
        ["Status", statusBadge(run)],
        run.created_by && ["Launched by", run.created_by],
        ["Launched", moment(run.created_at)],
        ["Took", duration(run.summary.seconds)],
        ...basisFacts(run),
      ]),
    );
    wireRunActions(run);
    this.table = new DataTable(byId("solution-table"), {
      title: "Solutions",
      sortBy: x.label,
      descending: x.higher_is_better,
      onSelect: (solution) => workspace.choose(solution.index),
      columns: [
        column.text("No.", (solution) => solution.index),
        column.text("Known as", (solution) => knownAs(front, solution)),
        ...[x, y].map((axis) =>
          column.onAxis(axis, axis.label, (solution) => valueOn(axis, solution)),
        ),
        goal.has_bound && column.onAxis(y, "Bound", (solution) => valueOn(bound, solution)),
        "ports" in front.solutions[0].figures &&
          column.count("Ports", (solution) => solution.figures.ports),
        hasGap(goal) && column.share("Gap", (solution) => solution.gap),
        run.kind === "replan" && column.rate("Moved", (solution) => solution.churn_mbps),
        "new_routes" in front.solutions[0].figures &&
          column.count("New routes", (solution) => solution.figures.new_routes),
        run.settings.hold_out > 0 &&
          column.share("On held-out samples", (solution) => solution.figures.held_out_utilisation),
        front.solutions.some((each) => each.policed || each.starved_flows) &&
          column.count("Get nothing", (solution) => solution.starved_flows),
        proofWords(front.solutions[0]) && column.text("Proof", proofWords),
        "policies_needed" in front.solutions[0].figures
          ? column.count("Policies", (solution) => solution.figures.policies_needed)
          : !goal.edits_network && column.count("Split", (solution) => solution.split_flows),
        (hasAside || !hasAxis(goal, BUSIEST)) &&
          column.share(
            hasAside ? "Busiest of all" : "Busiest link",
            (solution) => solution.max_utilisation,
          ),
      ].filter(Boolean),
    });
  }

  #list = whenChanged((solutions) => this.table.setRows(solutions));

  draw() {
    this.#list(this.workspace.front.solutions);
    this.table.markSelected((solution) => solution === this.workspace.solution);
  }
}
