// A finished assessment. All choices live in the address; a change redraws what it affects.
import { Address } from "../lib/address.js";
import { get, orProblem, unlessGone } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { byId, fill } from "../lib/dom.js";
import { Latest, whenChanged } from "../lib/latest.js";
import { ownTimeZone } from "../lib/series.js";
import { askedThreshold, isOver } from "../lib/threshold.js";
import { editorHref } from "../lib/wording.js";
import { AssessmentSteps } from "../path/of-assessment.js";
import { relieve } from "../relief/start.js";
import { assessAgain } from "../ui/assess-dialog.js";
import { tile } from "../ui/displays.js";
import { failureKey } from "./findings.js";
import { Growth } from "./growth.js";
import { Headroom } from "./headroom.js";
import { HowOften } from "./how-often.js";
import { offerLatency } from "./latency.js";
import { layersOf } from "./layers.js";
import { Stage } from "./stage.js";
import { breachTable, cutOffTable, failureTable, linkTable } from "./tables.js";
import { headlineTiles } from "./tiles.js";
import { Timeline } from "./timeline.js";
import { Verdict } from "./verdict.js";
import { Week } from "./week.js";

const TIME_LAYER = { name: "time", label: "At the slider’s time" };
const IN_ONE_FAILURE = ["now", "peak", "time"];
const REFUSALS = [400, 409];

export const thresholdOf = (assessment, query) => askedThreshold(query) ?? assessment.threshold;

export class AssessmentView {
  /** `before` holds the baseline's findings, if there is one. */
  constructor({ assessment, stored, findings, before }) {
    Object.assign(this, { assessment, stored, findings, before });
    const { hasTimes, isWhole } = findings;
    this.address = new Address(() => this.draw());
    this.layers = [...layersOf(findings), ...(hasTimes ? [TIME_LAYER] : [])];
    this.failureLayers = this.layers.filter(
      ({ name }) => hasTimes && IN_ONE_FAILURE.includes(name),
    );
    this.#followAnswers();
    const overTime = hasTimes ? [Timeline, HowOften, ...(isWhole ? [Week] : [])] : [];
    this.panels = [Verdict, AssessmentSteps, Stage, Growth, Headroom, ...overTime].map(
      (Panel) => new Panel(this),
    );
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
      return orProblem(get(`assessments/${this.assessment.id}/${route}/`, given, signal), REFUSALS);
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

  /** Remedies start from what the routers have, so an assessment of a solution has none. */
  canRelieve(link = this.findings.highest("utilisation")) {
    return !this.assessment.solution && isOver(link.utilisation, this.threshold);
  }

  relieve(link) {
    return relieve({ assessment: this.assessment.id, threshold: this.threshold, link: link?.id });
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
        before && unlessGone(resultOf(assessment.baseline)),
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

  #showTiles = whenChanged(() => fill(byId("tiles"), headlineTiles(this).map(tile)));

  #markRows = whenChanged((link, failure) => {
    this.linkTable.markSelected((row) => row === link);
    for (const table of this.failureTables) table.markSelected((row) => row === failure);
  });

  /** The pages that it leads to start from its threshold. */
  #lead = whenChanged((threshold) => {
    const { id } = this.assessment;
    byId("edit").href = this.editHref();
    byId("compare").href = `/compare/?assessments=${id}&threshold=${threshold}`;
    byId("remedy").href = `/runs/new/?assessment=${id}&threshold=${threshold}`;
  });

  draw() {
    const { link, flowsFailure, threshold } = this;
    this.#showTiles(threshold);
    this.#markRows(link, flowsFailure);
    this.#lead(threshold);
    for (const panel of this.panels) panel.draw();
  }
}
