// Launching an assessment, or opening an earlier one, which is all that a viewer can do.
import { ApiError, get, list, post } from "../lib/api.js";
import { byId, fill, h, setOptions } from "../lib/dom.js";
import { moment } from "../lib/format.js";
import { Names } from "../lib/names.js";
import { goTo } from "../lib/navigation.js";
import { isAnythingOut } from "../lib/scenario.js";
import { flowSetOption, isoTime } from "../lib/series.js";
import { canOperate } from "../lib/session.js";
import { assessmentHref, FAILURE_KINDS, growthOf, trafficNameOf } from "../lib/wording.js";
import { fetchNetwork } from "../map/stored-network.js";
import { offerWindow, readWindow, writeWindow } from "./assess-window.js";
import { formDialog } from "./dialogs.js";
import { bullets, hint } from "./displays.js";
import { OutageChoice } from "./outage-choice.js";

const MOST_EARLIER = 5;
const NOTHING_PICKED = "Nothing is picked to take out. Click it on the map, or find it by name.";

/** `query` is the state in which its page opens. */
export async function assess(request, query) {
  await goTo(assessmentHref((await post("assessments/", request)).id, query));
}

/** An assessment's `parameters`, as the fields of a request that asks the same. */
export function questionOf({ outage, window, ...others }) {
  const time = (unixSeconds) => (unixSeconds == null ? null : isoTime(unixSeconds));
  const times = window && {
    from_time: time(window.from_s),
    until_time: time(window.until_s),
    time_zone: window.time_zone,
  };
  return { ...others, ...outage, ...times };
}

async function earlierOnes({ topology, variant, solution }) {
  const subject = solution ? { solution } : variant ? { variant } : {};
  const all = await list("assessments/", { topology, status: "succeeded", ...subject });
  const ofTheIgp = (each) => !each.solution && (variant || !each.variant_name);
  const earlier = (solution ? all : all.filter(ofTheIgp)).slice(0, MOST_EARLIER);
  const entry = (each) => [
    h("a", { href: assessmentHref(each.id) }, each.name || trafficNameOf(each)),
    each.basis.growth && (each.parameters.grown === false ? ", today" : ", grown"),
    each.basis.outage && `, with ${each.basis.outage.join("; ")}`,
    each.created_by && `, by ${each.created_by}`,
    `, ${moment(each.created_at)}`,
  ];
  return earlier.length
    ? [h("h3", null, "Earlier assessments"), bullets(earlier.map(entry))]
    : hint("It has not been assessed yet.");
}

/** A replan's traffic may be that of another topology. */
async function flowSetsFor({ topology, flowSet }) {
  const own = await list("flow-sets/", { topology });
  const isListed = !flowSet || own.some(({ id }) => id === Number(flowSet));
  return isListed ? own : [await get(`flow-sets/${flowSet}/`), ...own];
}

/** The network that would be assessed. Its nodes are not to be moved from here. */
async function networkFor({ topology, variant, run }, isCurrent) {
  const current = `topologies/${topology}`;
  const owner = variant ? `variants/${variant}` : run && !isCurrent ? `runs/${run}` : current;
  const stored = await fetchNetwork(owner, topology).catch((error) => {
    // A stale variant has none. Its earlier assessments still open, and a new one is refused.
    if (error.status !== 409) throw error;
    return fetchNetwork(current, topology);
  });
  // A remedy is planned on what its outage leaves, and is assessed on the real network.
  return { ...stored, network: stored.network.maintenance?.network ?? stored.network, store: null };
}

class AssessDialog {
  #asked;
  #flowSets = [];
  #loading;

  constructor() {
    const dialog = byId("assess-dialog");
    this.form = dialog.querySelector("form");
    this.fields = this.form.elements;
    this.choice = new OutageChoice();
    this.show = formDialog(dialog, (values) => this.#submit(values));
    this.fields.flow_set.addEventListener("change", () => this.#offerWindow());
    this.fields.takes_out.addEventListener("change", ({ target }) =>
      this.choice.setOpen(target.checked),
    );
    this.fields.current_network.addEventListener("change", ({ target }) => {
      this.#loading = this.#loadNetwork(this.#asked, target.checked);
    });
    dialog.addEventListener("close", () => dialog.open || this.choice.setOpen(false));
  }

  async open(asked) {
    const { outage, outageNames, protect, currentNetwork = false } = asked;
    const [flowSets, earlier, run] = await Promise.all([
      flowSetsFor(asked),
      earlierOnes(asked),
      asked.solution && get(`runs/${asked.run}/`),
      canOperate && this.#loadNetwork(asked, currentNetwork, outage, outageNames),
    ]);
    const options = flowSets.map(flowSetOption);
    setOptions(
      this.fields.flow_set,
      options.length ? options : [["", "None yet: add one on the topology’s page"]],
      asked.flowSet,
    );
    if (asked.window || !this.#asked) writeWindow(this.form, asked.window);
    [this.#asked, this.#flowSets, this.#loading] = [asked, flowSets, null];
    this.#offerWindow();
    byId("assess-title").textContent = asked.title;
    byId("assess-note").textContent = asked.note ?? "";
    fill(byId("earlier-assessments"), earlier);
    byId("assess-policed").hidden = !asked.mayBePoliced;
    byId("assess-grown").hidden = !(run && growthOf(run));
    byId("assess-current").hidden = !asked.solution;
    const takesOut = canOperate && Boolean(asked.takesOut || (outage && isAnythingOut(outage)));
    this.show({
      takes_out: takesOut,
      count_acks: asked.countAcks ?? false,
      policed: asked.policed ?? false,
      current_network: currentNetwork,
      grown: asked.grown ?? true,
      ...(protect &&
        Object.fromEntries(FAILURE_KINDS.map((kind) => [kind, protect.includes(kind)]))),
    });
    this.choice.setOpen(takesOut);
  }

  async #loadNetwork(asked, isCurrent, outage, outageNames) {
    const stored = await networkFor(asked, isCurrent);
    await this.choice.setNetwork(stored, asked.topology, outage, outageNames);
    byId("assess-members").hidden = !stored.network.links.some((link) => link.members > 1);
  }

  #offerWindow() {
    offerWindow(this.#flowSets.find(({ id }) => String(id) === this.fields.flow_set.value));
  }

  async #submit(values) {
    await this.#loading;
    const { variant, solution, query } = this.#asked;
    // With nothing out, a verdict of "safe" would be taken for that of the maintenance.
    if (values.takes_out && !isAnythingOut(this.choice.outage))
      throw new ApiError(NOTHING_PICKED, 400);
    const isOffered = (kind) => kind !== "members" || !byId("assess-members").hidden;
    const request = {
      flow_set: Number(values.flow_set),
      protect: FAILURE_KINDS.filter((kind) => values[kind] && isOffered(kind)),
      count_acks: values.count_acks,
      variant,
      solution,
      ...(solution && { policed: values.policed, current_network: values.current_network }),
      ...(solution && { grown: values.grown }),
      // Said outright, as a remedy's own outage and window are its defaults.
      ...(solution && { failed_links: [], from_time: null }),
      ...(values.takes_out && this.choice.outage),
      ...readWindow(values),
    };
    await assess(request, query);
  }
}

let pagesDialog;

/**
 * Open the page's dialog for {title, topology}, with a `variant`, or a `solution` and its `run`,
 * unless the current network is meant. It starts from the `flowSet`, `countAcks`, `policed`,
 * `currentNetwork`, `protect`, `window` and `outage` given; `outageNames` are of the network that
 * the outage was picked on. With `takesOut` it opens on the map.
 */
export const openAssess = (asked) => (pagesDialog ??= new AssessDialog()).open(asked);

async function subjectOf({ solution, run, variant, variant_name: name, basis }) {
  if (solution) {
    const [own, planned] = await Promise.all([get(`solutions/${solution}/`), get(`runs/${run}/`)]);
    const differs = (label) => String(basis[label]) !== String(planned.basis[label]);
    const currentNetwork = ["version", "variant_name", "without"].some(differs);
    return { solution, run, mayBePoliced: own.policed, currentNetwork };
  }
  if (!name) return basis.growth ? { note: "This assesses today’s traffic, with no growth." } : {};
  if (variant && !(await get(`variants/${variant}/`)).promoted_at) return { variant };
  const fate = variant ? "promoted" : "deleted";
  return {
    note: `The variant “${name}” has been ${fate}. This assesses the network as it is now, and the traffic unscaled.`,
  };
}

/**
 * Open the dialog on an assessment's question, with another `window` {from, until, timeZone} if one
 * is given. `query` is the state in which the new assessment's page opens.
 */
export async function assessAgain(assessment, window = null, query = {}) {
  const { id, topology, flow_set: flowSet, parameters } = assessment;
  const { from_time: from, until_time: until, time_zone: ownZone } = questionOf(parameters);
  const timeZone = ownZone ?? query.zone ?? undefined;
  const [subject, network] = await Promise.all([
    subjectOf(assessment),
    get(`assessments/${id}/network/`),
  ]);
  await openAssess({
    title: "Change the question",
    topology,
    flowSet,
    ...subject,
    protect: parameters.protect,
    grown: parameters.grown,
    countAcks: parameters.count_acks,
    policed: parameters.policed,
    outage: parameters.outage ?? {},
    outageNames: new Names(network),
    window: window
      ? { ...window, timeZone: window.timeZone ?? timeZone }
      : { from, until, timeZone },
    query,
  });
}
