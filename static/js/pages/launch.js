// Launching one run, or a batch: the same form, with several values where it takes one.
import { BasisChoice } from "../launch/basis-choice.js";
import { earlierDraft, keepDraft } from "../launch/draft.js";
import { GoalChoice } from "../launch/goal-choice.js";
import { fetchCase, settingsFor, showCase } from "../launch/remedy.js";
import { SettingsForm } from "../launch/settings-form.js";
import { ApiError, get, post } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { count, plural } from "../lib/format.js";
import { goalOf } from "../lib/goals.js";
import { goTo } from "../lib/navigation.js";
import { isSeries, seriesText } from "../lib/series.js";
import { askedThreshold } from "../lib/threshold.js";
import { supersedingSignals } from "../lib/timing.js";
import { demandOf, flowSetHref, networkName, runHref, topologyHref } from "../lib/wording.js";
import { NetworkMap } from "../map/network-map.js";
import { fetchNetwork, showNetwork } from "../map/stored-network.js";
import { showSteps, showStepsOf } from "../path/steps.js";
import { relieve, relieveButton, relieveLoads } from "../relief/start.js";
import { openAssess } from "../ui/assess-dialog.js";
import { badge, facts, hint } from "../ui/displays.js";
import { FlowSetPicker } from "../ui/flow-set-picker.js";
import { onSubmit } from "../ui/forms.js";
import { Segments } from "../ui/segments.js";

const form = byId("launch-form");
const settings = new SettingsForm(form, {
  onLocks: showLocks,
  network: () =>
    remedied
      ? { assessment: remedied.id }
      : { topology: picker.topology.id, variant: basis.variant },
});
const map = new NetworkMap(byId("map"));
const picker = new FlowSetPicker(form, showChoice);
const basis = new BasisChoice(form, showChoice, (has) => settings.setSamples(has));
const mode = new Segments(
  "What to launch",
  [
    [false, "One run"],
    [true, "A batch to compare"],
  ],
  setBatch,
);
const nextSignal = supersedingSignals();
let [isBatch, mapped, question, remedied] = [false, null, null, null];

let caseMarks = { links: [] };

function showLocks() {
  if (map.topology)
    map.emphasise({ ...caseMarks, links: [...caseMarks.links, ...settings.own.lockedIndices] });
}

function setBatch(wanted) {
  const wasSeveral = picker.chosen.length > 1;
  isBatch = wanted;
  mode.press(isBatch);
  settings.setBatch(isBatch);
  form.elements.flow_set.multiple = isBatch;
  byId("batch-help").hidden = !isBatch;
  byId("or-relieve").hidden = isBatch;
  byId("launch").textContent = isBatch ? "Launch the batch" : "Launch";
  if (wasSeveral && !isBatch) showChoice();
}

async function showChoice() {
  const { topology, chosen } = picker;
  fill(
    byId("flow-set-summary"),
    chosen.length === 1 && [
      demandOf(chosen[0]),
      isSeries(chosen[0]) ? ` in the busiest of ${seriesText(chosen[0])}. ` : ". ",
      h(
        "a",
        { href: flowSetHref(chosen[0].id) },
        chosen[0].warnings.length
          ? `Read ${plural(chosen[0].warnings.length, "warning")}`
          : "Set classes, guarantees and rules per flow",
      ),
    ],
  );
  showSteps(topology, chosen[0]?.id);
  byId("assess").disabled = !chosen.length;
  basis.setFlowSets(chosen);
  basis.setTopology(topology.id);
  question.recommendFor(chosen, basis.variant);
  await showTopology(topology, basis.variant);
}

async function showTopology(topology, variant) {
  const owner = variant ? `variants/${variant}` : `topologies/${topology.id}`;
  if (mapped === owner) return;
  if (mapped) settings.forgetNetwork();
  mapped = owner;
  map.networkName = networkName(
    topology.name,
    variant && form.elements.variant.selectedOptions[0].text,
  );
  fill(
    byId("topology-summary"),
    h(
      "h2",
      { class: "row" },
      h("a", { href: topologyHref(topology.id) }, topology.name),
      topology.is_demo && badge("Demo"),
    ),
    hint(topology.description),
    variant
      ? hint("The map shows the variant.")
      : facts([
          ["Nodes", count(topology.node_count)],
          ["One-way links", count(topology.link_count)],
          topology.assumed_capacity_count && [
            "With an assumed capacity",
            count(topology.assumed_capacity_count),
          ],
        ]),
  );
  const stored = await fetchNetwork(owner, topology.id, nextSignal());
  settings.setNetwork(showNetwork(map, stored));
  const policies = stored.network.policies_in_place?.length;
  if (policies)
    byId("topology-summary").append(
      hint(`The routers have ${plural(policies, "policy", "policies")} in place.`),
    );
}

async function launch(values) {
  await question.settled();
  const asked = { name: values.name || undefined, ...(await settings.read()) };
  if (remedied)
    return goTo(runHref((await post("runs/", { ...asked, assessment: remedied.id })).id));
  const request = { ...asked, ...basis.read() };
  const flowSets = picker.chosen.map(({ id }) => id);
  if (!flowSets.length) throw new ApiError("Choose a flow set first.", 400);
  if (isBatch) {
    const batch = await post("batches/", { ...request, flow_sets: flowSets });
    return goTo(`/batches/${batch.id}/`);
  }
  const run = await post("runs/", { ...request, flow_set: flowSets[0] });
  await goTo(runHref(run.id));
}

async function relieveChoice() {
  const threshold = askedThreshold(new URLSearchParams(location.search)) ?? undefined;
  if (remedied) return relieve({ assessment: remedied.id, threshold });
  const [flowSet] = picker.chosen;
  if (!flowSet) throw new ApiError("Choose a flow set first.", 400);
  return relieveLoads({
    topology: picker.topology.id,
    flowSet: flowSet.id,
    variant: basis.variant,
  });
}

function assessChoice() {
  const { variant } = basis;
  return openAssess({
    title: variant ? "Assess the variant" : "Assess the network",
    topology: picker.topology.id,
    flowSet: picker.chosen[0]?.id,
    variant,
  });
}

const readDraft = () => ({
  isBatch,
  name: form.elements.name.value,
  goal: question.kept?.name,
  settings: settings.draft,
  topology: picker.topology?.id,
  flowSets: picker.chosen.map(({ id }) => id),
  basis: basis.read(),
});

/** Settings that nobody has touched go on following the recommended goal. */
function resumeSettings(draft) {
  form.elements.name.value = draft.name;
  setBatch(draft.isBatch);
  if (!draft.goal) return;
  question.keep(goalOf(draft));
  settings.resume(draft.settings);
}

async function resumeBasis({ topology, flowSets, basis: chosen }) {
  basis.prefer(chosen);
  await picker.load(topology, flowSets[0]);
  if (picker.topology?.id !== topology) return settings.forgetNetwork();
  if (flowSets.length < 2) return;
  for (const option of form.elements.flow_set.options)
    option.selected = flowSets.includes(Number(option.value));
  showChoice();
}

async function start() {
  const [query, draft] = [new URLSearchParams(location.search), earlierDraft()];
  const [{ defaults }, model] = await Promise.all([
    get("status/"),
    query.has("like") && get(`runs/${Number(query.get("like"))}/`),
    basis.loadVariants(),
  ]);
  const caseId = query.get("assessment") ?? model.parameters?.assessment;
  remedied = caseId && (await fetchCase(caseId));
  const ofCase = remedied && (await settingsFor(remedied, Number(query.get("threshold"))));
  const initial = { ...defaults.solve, ...ofCase, ...model.settings };
  if (query.has("min_share")) initial.min_share = Number(query.get("min_share"));
  settings.write(goalOf(initial), initial);
  setBatch(false);
  question = new GoalChoice(form, goalOf(defaults.solve), (goal) => {
    settings.setGoal(goal);
    if (!remedied) basis.setGoal(goal);
  });
  if (remedied) {
    showStepsOf(remedied);
    question.keep(goalOf(initial));
    if (draft) resumeSettings(draft);
    keepDraft(readDraft);
    byId("or-relieve").hidden = Boolean(remedied.solution);
    byId("launcher").hidden = false;
    caseMarks = await showCase(remedied, map);
    return settings.setNetwork(map.topology);
  }
  const asked = goalOf({ goal: query.get("goal") }) ?? goalOf({ goal: model.goal });
  if (asked) question.keep(asked);
  if (draft) {
    resumeSettings(draft);
    await resumeBasis(draft);
  } else {
    basis.prefer({
      variant: model.basis?.variant ?? query.get("variant"),
      sample: model.basis?.sample ?? query.get("sample"),
    });
    await picker.load(
      model.topology ?? query.get("topology"),
      model.flow_set ?? query.get("flow_set"),
    );
  }
  keepDraft(readDraft);
  byId(picker.topology ? "launcher" : "no-topology").hidden = false;
}

byId("launch-mode").append(mode.element);
byId("assess").addEventListener("click", assessChoice);
byId("or-relieve").append(relieveButton(relieveChoice, { class: "small" }));
map.handlers.onLink = (index) => settings.own.toggleLock(index);
onSubmit(form, launch);
start();
