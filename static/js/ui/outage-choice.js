// The part of the Assess dialog that says what is out: the picker, beside a map to click on.
import { byId, fill, h } from "../lib/dom.js";
import { Names } from "../lib/names.js";
import { carriedOutage } from "../lib/scenario.js";
import { outageSign, outageSigns, outageWords } from "../map/loads.js";
import { NetworkMap } from "../map/network-map.js";
import { outageMarks } from "../map/scenario-marks.js";
import { describeLink } from "../map/stored-network.js";
import { ScenarioPicker } from "./scenario-picker.js";

export class OutageChoice {
  #stored;
  #map;
  outage = {};

  constructor() {
    this.picker = new ScenarioPicker(byId("assess-picker"), (outage) => this.#show(outage));
  }

  /** What has been picked is found again on this network, unless `outage` on `itsNames` is given. */
  async setNetwork(stored, topologyId, outage = this.outage, itsNames = this.names) {
    const names = new Names(stored.network);
    const { outage: carried, missing } = carriedOutage(outage, itsNames ?? names, names);
    await this.picker.setNetwork(names, topologyId);
    [this.#stored, this.names] = [stored, names];
    this.#map?.setNetwork(stored);
    byId("assess-missing").textContent = missing.length
      ? `Not found in this network, so left out: ${missing.join("; ")}.`
      : "";
    this.#show(carried);
  }

  /** A large map takes a while to lay out, so there is none until it is wanted. */
  setOpen(isOpen) {
    byId("assess-picker").hidden = byId("assess-map-place").hidden = !isOpen;
    if (isOpen === Boolean(this.#map)) return;
    const container = isOpen && h("div", { id: "assess-map", class: "map" });
    fill(byId("assess-map-place"), container);
    this.#map = isOpen ? new NetworkMap(container) : null;
    if (!isOpen) return;
    Object.assign(this.#map.handlers, {
      onLink: (index) => this.picker.toggle("link", this.names.links[index].id),
      onNode: (id) => this.picker.toggle("node", id),
    });
    this.#map.setNetwork(this.#stored);
    this.#paint();
  }

  #show(outage) {
    this.outage = outage;
    this.picker.show(outage);
    if (this.#map) this.#paint();
  }

  #paint() {
    const { links, parallels } = this.names;
    const marks = outageMarks(this.outage, this.names, this.picker.groups);
    const sign = (index) => outageSign(marks.links, index);
    this.#map.paint({
      shade: (index) => (marks.links.isDown(index) ? "down" : "plain"),
      sign,
      describe: (index) => [describeLink(links[index]), ...outageWords(marks.links, index)],
      legend: {
        title: "Click a link or a node to take it out",
        entries: [["plain", "In service"], ...outageSigns(marks.links, links)],
      },
    });
    // Parallel links fan out once one is picked, so that it is plain which of them stay.
    const hasTwin = ({ source, target }) => parallels.get(source).get(target) > 1;
    const fanned = d3.range(links.length).filter((index) => sign(index) && hasTwin(links[index]));
    this.#map.emphasise({ links: fanned, ...marks.nodes });
  }
}
