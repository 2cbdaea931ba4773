// A run: its front as it moves, and then the workspace around the solution chosen from it.
import { FrontChart } from "../charts/front-chart.js";
import { get, post } from "../lib/api.js";
import { button, byId, dotted, fill, h } from "../lib/dom.js";
import { percent, plural } from "../lib/format.js";
import { goalOf } from "../lib/goals.js";
import { isActive } from "../lib/jobs.js";
import { goTo } from "../lib/navigation.js";
import { canManage, canOperate, objectId } from "../lib/session.js";
import { repeat } from "../lib/timing.js";
import {
  basisWords,
  demandOf,
  editorHref,
  flowSetHref,
  networkNameOf,
  runHref,
  topologyHref,
  trafficNameOf,
  variantNameOf,
} from "../lib/wording.js";
import { NetworkMap } from "../map/network-map.js";
import { describeLink, fetchNetwork, showNetwork } from "../map/stored-network.js";
import { deleteWithConsent } from "../ui/dialogs.js";
import { emptyState, notice } from "../ui/displays.js";
import { followJob } from "../ui/job-progress.js";
import { withLostLinks } from "../workspace/lost-links.js";
import { Workspace } from "../workspace/workspace.js";

const path = `runs/${objectId}`;
const ASK_AGAIN_MS = 1000;

function showContext(run) {
  const variantHref = editorHref(run.topology, { variant: run.basis.variant });
  const { version } = run.basis;
  const networkLabel = version > 1 ? `${run.topology_name}, version ${version}` : run.topology_name;
  const parts = [
    h("a", { href: topologyHref(run.topology) }, networkLabel),
    variantNameOf(run) && h("a", { href: variantHref }, `Variant “${variantNameOf(run)}”`),
    h("a", { href: flowSetHref(run.flow_set) }, trafficNameOf(run)),
    demandOf(run),
    basisWords(run),
    run.parent_run && h("a", { href: runHref(run.parent_run) }, "The run it started from"),
  ];
  fill(byId("run-context"), dotted(parts));
}

async function watch(run, chart) {
  byId("run-progress").hidden = false;
  byId("front-title").textContent = run.axes.title;
  fill(
    byId("front"),
    emptyState("No solution yet", "The front appears here as soon as the first ones are found."),
  );
  await followJob(byId("run-progress"), run, {
    label: run.kind === "replan" ? "Replanning" : "Planning",
    onProgress: ({ front, bound, figures }) => {
      if (!front?.length) return;
      // Nothing is proven before the run has ended.
      const proven = goalOf(run).proven_figure ? front.map(() => false) : undefined;
      chart.advance(front, {
        bound,
        igp: figures?.igp,
        anyPathsX: figures?.any_path_bound,
        proven,
      });
      if (proven) byId("proof-legend").hidden = false;
      byId("front-size").textContent = `${plural(front.length, "solution")} so far`;
    },
  });
}

/** A run ends on time even if its work is slow to stop, and then stores its front afterwards. */
async function whenStored() {
  const waiting = notice("The run is still stopping. Any front that it has found will open here.");
  let run;
  await repeat(async () => {
    run = await get(`${path}/`);
    if (!run.result_pending) return null;
    if (!waiting.isConnected) fill(byId("run-progress"), waiting).hidden = false;
    return ASK_AGAIN_MS;
  });
  byId("run-progress").hidden = true;
  return run;
}

/** The same replan, with all that it does without, under another guarantee. */
async function replanAgain(run, share, pressed) {
  const { flow_set, topology, parameters, basis, settings } = run;
  const { variant = null, sample = null } = basis;
  const request = {
    max_new_routes: null,
    ...parameters,
    inherited: undefined,
    ...{ flow_set, topology, variant, sample, min_share: share },
    ...{ algorithm: settings.algorithm, objectives: settings.objectives },
  };
  pressed.disabled = true;
  try {
    await goTo(runHref((await post(`solutions/${run.parent_solution}/replan/`, request)).id));
  } finally {
    pressed.disabled = false;
  }
}

function showNoResult(run, map, network) {
  const { highest_share: share, limiting_links: limiting = [] } = run.error_details;
  const again = (label, query) =>
    h(
      "a",
      { class: "button", href: `/runs/new/?${new URLSearchParams({ like: run.id, ...query })}` },
      label,
    );
  const feasible = Math.floor(share * 1000) / 1000;
  const lower = `Guarantee ${percent(feasible)} instead`;
  const isFresh = run.kind === "solve" && !run.basis.without;
  const waysOn = isFresh
    ? [share != null && again(lower, { min_share: feasible }), again("Run again with changes")]
    : run.kind === "replan" &&
      run.parent_solution &&
      share != null &&
      button(lower, ({ target }) => replanAgain(run, feasible, target), { class: "primary" });
  byId("front-title").textContent =
    run.status === "failed" ? "This run failed" : "This run was cancelled";
  byId("front-size").textContent = "";
  byId("front").replaceWith(
    h(
      "div",
      { class: "stack" },
      run.error
        ? notice(run.error, "bad")
        : notice("It was stopped before it had found a solution."),
      limiting.length > 0 &&
        h("p", null, "The links that limit the guarantee are marked on the map."),
      canOperate &&
        h(
          "div",
          { class: "row" },
          waysOn,
          canManage(run) &&
            button("Delete", () => deleteWithConsent(`${path}/`, run.name, "/"), {
              class: "danger",
            }),
        ),
    ),
  );
  if (!limiting.length) return;
  map.paint({
    shade: (index) => (limiting.includes(network.links[index].id) ? "overloaded" : "idle"),
    severity: (index) => Number(limiting.includes(network.links[index].id)),
    describe: (index) => [describeLink(network.links[index])],
    legend: { title: "Guarantee", entries: [["overloaded", "Limits it"]] },
  });
}

async function start() {
  let run = await get(`${path}/`);
  showContext(run);
  const [chart, map] = [new FrontChart(byId("front"), run.axes), new NetworkMap(byId("map"))];
  map.networkName = networkNameOf(run);
  const fetching = fetchNetwork(path, run.topology).then(async (stored) => ({
    ...stored,
    network: await withLostLinks(run, stored.network),
  }));
  if (!run.has_result) {
    const drawing = fetching.then((stored) => showNetwork(map, stored));
    if (isActive(run)) await watch(run, chart);
    if (isActive(run) || run.result_pending) run = await whenStored();
    const network = await drawing;
    if (!run.has_result) return showNoResult(run, map, network);
  }
  const [stored, front, { utilisation }] = await Promise.all([
    fetching,
    get(`${path}/front/`),
    get(`${path}/utilisation/`),
  ]);
  new Workspace({ run, stored, front, utilisation, chart, map }).open();
}

start();
