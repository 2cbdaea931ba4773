// A finished assessment. All choices live in the address; a change redraws what it affects.
import { Address } from "../lib/address.js";
import { ApiError, get } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { button, byId, fill, h, icon } from "../lib/dom.js";
import { Latest, whenChanged } from "../lib/latest.js";
import { editorHref, networkName } from "../lib/wording.js";
import { NetworkMap } from "../map/network-map.js";
import { outageMarks } from "../map/scenario-marks.js";
import { assessAgain } from "../ui/assess-dialog.js";
import { tile } from "../ui/displays.js";
import { Segments } from "../ui/segments.js";
import { failureKey } from "./findings.js";
import { Growth } from "./growth.js";
import { Headroom } from "./headroom.js";
import { HowOften } from "./how-often.js";
import { inspect } from "./inspector.js";
import { offerLatency } from "./latency.js";
import { layerLoads, layersOf, paintFindings } from "./layers.js";
import { breachTable, cutOffTable, failureTable, linkTable } from "./tables.js";
import { headlineTiles } from "./tiles.js";
import { Timeline } from "./timeline.js";
import { Verdict } from "./verdict.js";
import { ownTimeZone, Week } from "./week.js";

const [LEAST_THRESHOLD, MOST_THRESHOLD] = [0.001, 10];
const TIME_LAYER = { name: "time", label: "At the slider’s time" };
const REFUSALS = [400, 409];

export function thresholdOf(assessment, query) {
  const asked = Number(query.get("threshold"));
  return asked >= LEAST_THRESHOLD && asked <= MOST_THRESHOLD ? asked : assessment.threshold;
}

export class AssessmentView {
  /** `before` holds the baseline's findings, if there is one. */
  constructor({ assessment, stored, findings, before }) {
    Object.assign(this, { assessment, findings, before });
    this.address = new Address(() => this.draw());
    this.#buildMap(stored);
    this.#followAnswers();
    [this.scenarios, this.linkFlows] = [this.lookUp("scenario"), this.lookUp("flows")];
    this.samples = this.lookUp("sample");
    const { hasTimes, isWhole } = findings;
    const overTime = hasTimes ? [Timeline, HowOften, ...(isWhole ? [Week] : [])] : [];
    this.panels = [Verdict, Growth, Headroom, ...overTime].map((Panel) => new Panel(this));
    this.#buildTables();
    offerLatency(this);
  }

  get link() {
    return this.findings.link(this.address.get("link"));
  }

  get failure() {
    return this.findings.failureByKey.get(this.address.get("failure"));
  }

  /** The one in which the chosen link's flows are listed: that behind its load on the map. */
  get flowsFailure() {
    return this.failure ?? (this.layer.name === "worst" ? this.link?.cause : undefined);
  }

  get layer() {
    const layers = this.failure ? this.failureLayers : this.layers;
    const named = (wanted) => layers.find(({ name }) => name === wanted);
    return (
      named(this.address.get("layer")) ??
      named("worst") ??
      this.layers.find(({ name }) => name === "peak")
    );
  }

  /** The slider starts where the busiest link peaks. */
  get sample() {
    const { busiest } = this.findings.result;
    const asked = Number.parseInt(this.address.get("sample"), 10);
    return asked in busiest ? asked : (this.failure?.sample ?? d3.maxIndex(busiest));
  }

  /** The one sample that the map shows, or null where each link has its own. */
  get mapSample() {
    const { name } = this.layer;
    if (name === "now") return this.findings.result.times.length - 1;
    return name === "time" ? this.sample : null;
  }

  get threshold() {
    return thresholdOf(this.assessment, this.address);
  }

  get timeZone() {
    return this.address.get("zone") || this.findings.result.window?.time_zone || ownTimeZone;
  }

  /** {result, before} at the page's threshold, or undefined while they are being fetched. */
  get answer() {
    return this.answers.want(this.threshold);
  }

  latest(load) {
    return new Latest(load, () => this.draw());
  }

  /** The answers of one of its routes, wanted by a query. A refusal becomes {problem}. */
  lookUp(route) {
    return this.latest((signal, query) => {
      const given = Object.entries(query).filter(([, value]) => value != null);
      return get(`assessments/${this.assessment.id}/${route}/`, given, signal).catch((error) => {
        if (error instanceof ApiError && REFUSALS.includes(error.status)) {
          return { problem: error.message };
        }
        throw error;
      });
    });
  }

  /** Within the chosen failure, if there is one. */
  chooseLink(id) {
    this.address.set({ link: id });
  }

  /** From a list of the whole assessment's figures, which no one failure bears out. */
  showLink(id, layer = this.address.get("layer")) {
    this.address.set({ link: id, failure: null, layer });
    this.#reveal();
  }

  chooseFailure(failure, { reveal, link = null } = {}) {
    // From elsewhere on the page it opens at its worst, and not at a time that was left behind.
    const time = reveal && { layer: null, sample: null };
    this.address.set({ link, failure: failure && failureKey(failure), ...time });
    if (reveal) this.#reveal();
  }

  /** Open the dialog on its question, with another `window` if one is given. */
  askAgain(window = null) {
    const { assessment, threshold, address } = this;
    return assessAgain(assessment, window, { threshold, zone: address.get("zone") });
  }

  /** The editor, told where to lead back to. */
  editHref(link) {
    const { id, topology, variant } = this.assessment;
    const { threshold } = this;
    return editorHref(topology, { variant, link: link?.id, assessment: id, threshold });
  }

  #reveal() {
    byId("stage").scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  #buildMap(stored) {
    const { assessment, findings } = this;
    this.map = new NetworkMap(byId("map"));
    this.map.networkName = networkName(assessment.topology_name, assessment.variant_name);
    this.map.setNetwork(stored);
    this.map.handlers.onLink = (index) => this.chooseLink(findings.links[index].id);
    this.map.handlers.onBackground = () =>
      this.link ? this.chooseLink(null) : this.chooseFailure(null);
    this.map.handlers.onNode = (id) => {
      const failure = findings.failureByKey.get(failureKey({ kind: "node", id }));
      if (failure) this.chooseFailure(failure);
    };
    this.layers = [...layersOf(findings), ...(findings.hasTimes ? [TIME_LAYER] : [])];
    this.failureLayers = this.layers.filter(
      ({ name }) => findings.hasTimes && ["now", "peak", "time"].includes(name),
    );
    const choose = (layer) => {
      const keepsFailure = this.failureLayers.some(({ name }) => name === layer);
      this.address.set({ layer, ...(!keepsFailure && { failure: null }) });
    };
    const options = this.layers.map(({ name, label }) => [name, label]);
    this.segments = new Segments("What the map shows", options, choose);
    fill(byId("layers"), this.layers.length > 1 && this.segments.element);
  }

  /** A page that is left open must not go on calling a network safe that has changed. */
  #followAnswers() {
    const { assessment, findings, before } = this;
    let opening = { result: findings.result, before: before?.result };
    this.isOutdated = findings.result.verdict.is_outdated;
    this.answers = this.latest(async (signal, threshold) => {
      const isInHand = opening?.result.verdict.threshold === threshold && opening;
      opening = null;
      if (isInHand) return isInHand;
      const resultOf = (id) => get(`assessments/${id}/result/`, { threshold }, signal);
      const [result, earlier] = await Promise.all([
        resultOf(assessment.id),
        // Somebody may have deleted it since.
        before && resultOf(assessment.baseline).catch(() => null),
      ]);
      this.isOutdated = result.verdict.is_outdated;
      return { result, before: earlier };
    });
    let changes = 0;
    const unlessSuperseded = (error) => error.name === "AbortError" || Promise.reject(error);
    onChange("records", async () => changes++ && this.answers.reload().catch(unlessSuperseded));
  }

  #buildTables() {
    const showFailure = (failure) => this.chooseFailure(failure, { reveal: true });
    this.linkTable = linkTable(byId("links"), this, ({ id }) => this.showLink(id));
    this.failureTables = [
      failureTable(byId("failures"), this, showFailure),
      cutOffTable(byId("cut-off"), this, showFailure),
    ];
    breachTable(byId("breaches"), this, ({ failures: [first] }) =>
      first ? showFailure(first) : this.chooseFailure(null),
    );
    byId("failures").hidden = !this.findings.hasFailures;
    byId("cut-off").hidden = !this.findings.cuts.length;
    byId("breaches").hidden = !this.findings.breaches.length;
  }

  /** What is left of each link's capacity, by its index, under the outage and a failure. */
  #capacityShares(failure) {
    const lost = this.assessment.parameters.outage?.failed_members ?? [];
    const outage = { failed_members: failure?.kind === "member" ? [...lost, failure.id] : lost };
    return outageMarks(outage, this.findings.names, {}).links.capacityShare;
  }

  #showTiles = whenChanged(() => fill(byId("tiles"), headlineTiles(this).map(tile)));

  #showFailure = whenChanged((failure) => {
    const name = failure && `With ${this.findings.failureWords(failure)} down`;
    const attributes = { class: "chip", "aria-label": `${name}. Clear the failure` };
    const clear = () => this.chooseFailure(null, { link: this.link?.id });
    fill(
      byId("chosen-failure"),
      failure && button([h("span", null, name), icon("close")], clear, attributes),
    );
  });

  #mark = whenChanged((link, failure) => {
    const { findings } = this;
    this.linkTable.markSelected((row) => row === link);
    for (const table of this.failureTables) table.markSelected((row) => row === failure);
    const marked = link ?? findings.link(failure?.link);
    const { nodes_down: down = [], nodes_drained: drained = [] } = findings.result.outage ?? {};
    this.map.emphasise({
      links: marked ? [findings.names.linkIndex.get(marked.id)] : [],
      nodes: marked ? [marked.source, marked.target] : [],
      failedNodes: [...down, ...(failure?.kind === "node" ? [failure.id] : [])],
      drainedNodes: drained,
    });
  });

  #inspect = whenChanged((link, failure, loads, flows) => {
    const panel = byId("inspector");
    const hadFocus = panel.contains(document.activeElement);
    fill(panel, inspect(this, { loads, flows }));
    if (hadFocus) panel.focus({ preventScroll: true });
  });

  #rewindPanel = whenChanged(() => byId("inspector").scrollTo(0, 0));

  /** The pages that it leads to start from its threshold. */
  #lead = whenChanged((threshold) => {
    const { id } = this.assessment;
    byId("edit").href = this.editHref();
    byId("compare").href = `/compare/?assessments=${id}&threshold=${threshold}`;
    byId("remedy").href = `/runs/new/?assessment=${id}&threshold=${threshold}`;
  });

  /** `loads` are false where the findings have them, and undefined while they are fetched. */
  #paint = whenChanged((layer, failure, blamed, loads) => {
    const { findings } = this;
    // The last picture stays, with its title, until the next is in, so that the map does not flicker.
    byId("map").ariaBusy = String(loads !== false && !loads?.utilisations);
    if (loads !== false && !loads?.utilisations) return;
    const what = layer === TIME_LAYER ? `Load at ${findings.when(this.sample)}` : layer.title;
    const title = failure ? `${what}, with ${findings.failureWords(failure)} down` : what;
    const worstShare = (index) => this.#capacityShares(findings.links[index].cause)(index);
    paintFindings(
      this.map,
      findings,
      title,
      loads ? loads.utilisations : layerLoads(findings, layer),
      {
        down: failure?.links,
        blamed: blamed?.links,
        capacityShare: this.#capacityShares(failure ?? blamed),
        ...(layer.name === "worst" && { shareInUse: worstShare }),
      },
    );
    d3.select("#map").attr("data-failure", failure ? failureKey(failure) : null);
  });

  draw() {
    const { findings, layer, link, failure, flowsFailure, mapSample: sample, threshold } = this;
    const indexOf = (each) => each && findings.failures.indexOf(each);
    const loads = failure
      ? this.scenarios.want({ failure: indexOf(failure), sample })
      : layer === TIME_LAYER && this.samples.want({ index: sample });
    const flows =
      link && this.linkFlows.want({ link: link.id, failure: indexOf(flowsFailure), sample });
    this.segments.press(!failure || this.failureLayers.includes(layer) ? layer.name : null);
    this.#showTiles(threshold);
    this.#showFailure(failure);
    this.#mark(link, flowsFailure);
    this.#paint(layer, failure, failure ? undefined : flowsFailure, loads);
    this.#inspect(link, failure, failure && !link && loads, flows, threshold, link && this.answer);
    this.#rewindPanel(link, failure);
    this.#lead(threshold);
    for (const panel of this.panels) panel.draw();
  }
}
