// A finished assessment. All choices live in the address; a change redraws what it affects.
import { Address } from "../lib/address.js";
import { get } from "../lib/api.js";
import { byId, fill } from "../lib/dom.js";
import { Latest, whenChanged } from "../lib/latest.js";
import { editorHref, networkName } from "../lib/wording.js";
import { NetworkMap } from "../map/network-map.js";
import { tile } from "../ui/displays.js";
import { Segments } from "../ui/segments.js";
import { failureKey } from "./findings.js";
import { Growth } from "./growth.js";
import { inspect } from "./inspector.js";
import { layerLoads, layersOf, paintFindings } from "./layers.js";
import { breachTable, cutOffTable, failureTable, linkTable } from "./tables.js";
import { headlineTiles } from "./tiles.js";
import { Timeline } from "./timeline.js";

export const USUAL_THRESHOLD = 0.8;
const [LEAST_THRESHOLD, MOST_THRESHOLD] = [0.01, 10];
const TIME_LAYER = { name: "time", label: "At the slider’s time" };

export class AssessmentView {
  /** `before` holds the baseline's findings, if there is one. */
  constructor({ assessment, stored, findings, before }) {
    Object.assign(this, { assessment, findings, before });
    this.address = new Address(() => this.draw());
    this.map = new NetworkMap(byId("map"));
    this.map.networkName = networkName(assessment.topology_name, assessment.variant_name);
    this.map.setNetwork(stored);
    this.map.handlers.onLink = (index) => this.chooseLink(findings.links[index].id);
    this.map.handlers.onBackground = () => this.chooseLink(null);
    this.map.handlers.onNode = (id) => {
      const failure = findings.failureByKey.get(failureKey({ kind: "node", id }));
      if (failure) this.chooseFailure(failure);
    };
    this.sampleLoads = this.latest((signal, index) =>
      get(`assessments/${assessment.id}/sample/`, { index }, signal),
    );
    this.layers = [...layersOf(findings), ...(findings.hasTimes ? [TIME_LAYER] : [])];
    this.segments = new Segments(
      "What the map shows",
      this.layers.map(({ name, label }) => [name, label]),
      (layer) => this.address.set({ layer }),
    );
    fill(byId("layers"), this.layers.length > 1 && this.segments.element);
    this.panels = [new Growth(this), findings.hasTimes && new Timeline(this)].filter(Boolean);
    this.#buildTables();
  }

  get link() {
    return this.findings.link(this.address.get("link"));
  }

  /** The one that causes the chosen link's worst, or else the chosen one. */
  get failure() {
    return this.link
      ? this.link.cause
      : this.findings.failureByKey.get(this.address.get("failure"));
  }

  get layer() {
    const named = (wanted) => this.layers.find(({ name }) => name === wanted);
    return named(this.address.get("layer")) ?? named("worst") ?? named("peak");
  }

  /** The slider starts where the busiest link peaks. */
  get sample() {
    const { busiest } = this.findings.result;
    const asked = Number.parseInt(this.address.get("sample"), 10);
    return asked in busiest ? asked : d3.maxIndex(busiest);
  }

  get threshold() {
    const asked = Number(this.address.get("threshold"));
    return asked >= LEAST_THRESHOLD && asked <= MOST_THRESHOLD ? asked : USUAL_THRESHOLD;
  }

  latest(load) {
    return new Latest(load, () => this.draw());
  }

  chooseLink(id, options) {
    this.#choose({ link: id, failure: null }, options);
  }

  chooseFailure(failure, options) {
    this.#choose({ link: null, failure: failureKey(failure) }, options);
  }

  /** The editor, told where to lead back to. */
  editHref(link) {
    const { id, topology, variant } = this.assessment;
    const threshold = this.address.get("threshold");
    return editorHref(topology, { variant, link: link?.id, assessment: id, threshold });
  }

  #choose(changes, { reveal } = {}) {
    this.address.set(changes);
    if (reveal) byId("stage").scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  #buildTables() {
    const reveal = { reveal: true };
    this.linkTable = linkTable(byId("links"), this, ({ id }) => this.chooseLink(id, reveal));
    this.failureTables = [
      failureTable(byId("failures"), this, (failure) => this.chooseFailure(failure, reveal)),
      cutOffTable(byId("cut-off"), this, (failure) => this.chooseFailure(failure, reveal)),
    ];
    byId("failures").hidden = byId("cut-off").hidden = !this.findings.hasFailures;
    breachTable(byId("breaches"), this, ({ failures: [first] }) =>
      first ? this.chooseFailure(first, reveal) : this.chooseLink(null),
    );
    byId("breaches").hidden = !this.findings.breaches.length;
  }

  #showTiles = whenChanged(() => fill(byId("tiles"), headlineTiles(this).map(tile)));

  #showChoice = whenChanged((link, failure) => {
    const panel = byId("inspector");
    const hadFocus = panel.contains(document.activeElement);
    fill(panel, inspect(this));
    if (hadFocus) panel.focus({ preventScroll: true });
    this.linkTable.markSelected((row) => row === link);
    for (const table of this.failureTables) table.markSelected((row) => row === failure);
    const marked = link ?? this.findings.link(failure?.link);
    this.map.emphasise({
      links: marked ? [this.findings.names.linkIndex.get(marked.id)] : [],
      nodes: marked ? [marked.source, marked.target] : [],
      failedNodes: failure?.kind === "node" ? [failure.id] : [],
    });
    byId("edit").href = this.editHref();
  });

  #paint = whenChanged((layer, failure, atTime) => {
    const { findings } = this;
    // The last picture stays until the next sample is in, so that the map does not flicker.
    if (layer === TIME_LAYER && !atTime) return;
    const [title, loads] = atTime
      ? [`Load at ${findings.when(this.sample)}`, atTime.utilisations]
      : [layer.title, layerLoads(findings, layer)];
    paintFindings(this.map, findings, title, loads, new Set(failure?.links));
  });

  draw() {
    const { layer, link, failure, threshold } = this;
    this.segments.press(layer.name);
    this.#showTiles(threshold);
    this.#showChoice(link, failure, threshold);
    this.#paint(layer, failure, layer === TIME_LAYER && this.sampleLoads.want(this.sample));
    for (const panel of this.panels) panel.draw();
  }
}
