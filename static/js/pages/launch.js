// Launching one run, or a batch: the same form, with several values where it takes one.
import { get, post } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { count, plural, rate } from "../lib/format.js";
import { goalOf } from "../lib/goals.js";
import { supersedingSignals } from "../lib/timing.js";
import { flowSetHref, runHref, topologyHref } from "../lib/wording.js";
import { NetworkMap } from "../map/network-map.js";
import { fetchNetwork, showNetwork } from "../map/stored-network.js";
import { badge, facts, hint } from "../ui/displays.js";
import { FlowSetPicker } from "../ui/flow-set-picker.js";
import { onSubmit, writeForm } from "../ui/forms.js";
import { Segments } from "../ui/segments.js";

const PLAIN_SETTINGS = [
  "count_acks",
  "population",
  "generations",
  "crossover_probability",
  "mutation_probability",
  "mutation_fraction",
  "seeding",
  "max_utilisation",
];
const form = byId("launch-form");
const map = new NetworkMap(byId("map"));
const picker = new FlowSetPicker(form, showChoice);
const mode = new Segments(
  "What to launch",
  [
    [false, "One run"],
    [true, "A batch to compare"],
  ],
  setBatch,
);
const nextSignal = supersedingSignals();
let [isBatch, mapped, goal] = [false, null, null];

const ticked = (name) =>
  [...form.querySelectorAll(`[name=${name}]:checked`)].map((field) => field.value);
const numbers = (name) => (form.elements[name].value.match(/\d+/g) ?? []).map(Number);

function setBatch(wanted) {
  isBatch = wanted;
  mode.press(isBatch);
  for (const name of ["algorithm", "path_algorithm"]) {
    const [first] = ticked(name);
    for (const field of form.elements[name]) {
      field.type = isBatch ? "checkbox" : "radio";
      field.checked = field.value === (first ?? form.elements[name][0].value);
    }
  }
  for (const field of form.querySelectorAll("[data-list]")) {
    field.pattern = isBatch ? "\\s*\\d+([,\\s]+\\d+)*[,\\s]*" : "\\s*\\d+\\s*";
    field.title = isBatch ? "Whole numbers, separated by commas" : "A whole number";
    field.inputMode = isBatch ? "text" : "numeric";
    if (!isBatch) field.value = numbers(field.name)[0] ?? "";
  }
  form.elements.flow_set.multiple = isBatch;
  byId("advanced").open ||= isBatch;
  byId("batch-help").hidden = !isBatch;
  showRelevantFields();
}

function showRelevantFields() {
  const algorithms = ticked("algorithm");
  for (const part of form.querySelectorAll("[data-for]")) {
    part.hidden = part.disabled = !part.dataset.for
      .split(" ")
      .some((name) => algorithms.includes(name));
  }
  byId("share-field").hidden = form.elements.min_share.disabled =
    form.elements.guarantee.value !== "share";
  byId("launch").textContent = isBatch ? "Launch the batch" : "Launch";
}

async function showChoice() {
  const { topology, chosen } = picker;
  fill(
    byId("flow-set-summary"),
    chosen.length === 1 && [
      `${plural(chosen[0].flow_count, "flow")} asking for ${rate(chosen[0].total_demand_mbps)}. `,
      h(
        "a",
        { href: flowSetHref(chosen[0].id) },
        chosen[0].warnings.length
          ? `Read ${plural(chosen[0].warnings.length, "warning")}`
          : "Set priorities and guarantees per flow",
      ),
    ],
  );
  if (mapped === topology.id) return;
  mapped = topology.id;
  fill(
    byId("topology-summary"),
    h(
      "h2",
      { class: "row" },
      h("a", { href: topologyHref(topology.id) }, topology.name),
      topology.is_demo && badge("Demo"),
    ),
    hint(topology.description),
    facts([
      ["Nodes", count(topology.node_count)],
      ["One-way links", count(topology.link_count)],
      topology.assumed_capacity_count && [
        "With an assumed capacity",
        count(topology.assumed_capacity_count),
      ],
    ]),
  );
  showNetwork(map, await fetchNetwork(`topologies/${topology.id}`, topology.id, nextSignal()));
}

function showSettings({ min_share: share, objectives, ...settings }) {
  const guarantee = share === "max" ? "max" : share > 0 ? "share" : "none";
  writeForm(form, { ...settings, guarantee, flows_split: objectives.includes("flows_split") });
  if (guarantee === "share") writeForm(form, { min_share: share });
}

/** Settings that are hidden for the chosen algorithm are left to the server. */
function readSettings(values) {
  const isInUse = (name) => !form.elements[name].closest("[data-for][hidden]");
  const settings = Object.fromEntries(
    PLAIN_SETTINGS.filter(isInUse).map((name) => [name, values[name]]),
  );
  if (isInUse("guarantee"))
    settings.min_share = { none: 0, max: "max", share: values.min_share }[values.guarantee];
  if (isInUse("flows_split") && values.flows_split) settings.objectives = ["flows_split"];
  return { ...settings, goal: goal.name };
}

async function launch(values) {
  const [name, settings] = [values.name || undefined, readSettings(values)];
  if (isBatch) {
    const batch = await post("batches/", {
      name,
      settings,
      flow_sets: picker.chosen.map(({ id }) => id),
      algorithms: ticked("algorithm"),
      path_algorithms: ticked("path_algorithm"),
      k_values: numbers("k"),
      seeds: numbers("seed"),
    });
    return location.assign(`/batches/${batch.id}/`);
  }
  const choices = {
    algorithm: values.algorithm,
    path_algorithm: values.path_algorithm,
    k: numbers("k")[0],
    seed: numbers("seed")[0],
  };
  const run = await post("runs/", {
    name,
    flow_set: picker.chosen[0].id,
    settings: { ...settings, ...choices },
  });
  location.assign(runHref(run.id));
}

async function start() {
  const query = new URLSearchParams(location.search);
  const [{ defaults }, model] = await Promise.all([
    get("status/"),
    query.has("like") && get(`runs/${Number(query.get("like"))}/`),
  ]);
  const settings = { ...defaults.solve, ...model.settings };
  goal = goalOf(settings);
  byId("question").textContent = goal.question;
  showSettings(settings);
  if (query.has("min_share"))
    writeForm(form, { guarantee: "share", min_share: Number(query.get("min_share")) });
  setBatch(false);
  await picker.load(
    model.topology ?? query.get("topology"),
    model.flow_set ?? query.get("flow_set"),
  );
  byId(picker.topology ? "launcher" : "no-topology").hidden = false;
}

byId("launch-mode").append(mode.element);
form.addEventListener("change", showRelevantFields);
onSubmit(form, launch);
start();
