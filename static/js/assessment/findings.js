// The API's result of an assessment, joined to its network and put into words.
import { Names } from "../lib/names.js";
import { sampleTime } from "../lib/series.js";
import { linkWords } from "../ui/link-names.js";

export const failureKey = ({ kind, id }) => `${kind}:${id}`;

export class Findings {
  constructor(result, network) {
    Object.assign(this, { result, network, names: new Names(network) });
    this.failures = result.failures;
    this.hasTimes = result.times.length > 0;
    /** A window's last sample is not the latest. */
    this.hasNow = this.hasTimes && !result.window;
    this.hasFailures = this.failures.length > 0;
    /** An earlier release kept no samples under failure, and no delays. */
    this.isWhole = result.busiest_under_failure.length > 0;
    this.noFailure = result.outage ? "no further failure" : "no failure";
    const [down, drained] = ["links_down", "links_drained"].map(
      (key) => new Set(result.outage?.[key]),
    );
    const figuresById = d3.index(result.links, ({ id }) => id);
    const ceilings = d3.index(result.ceilings?.links ?? [], ({ id }) => id);
    this.isEstimated = Boolean(result.ceilings);
    this.hasCeilings = ceilings.size > 0;
    /** In the network's order: each link's own fields, its figures, and what the outage does. */
    this.links = network.links.map((link) => {
      const figures = figuresById.get(link.id);
      const [isDown, isDrained] = [down.has(link.id), drained.has(link.id)];
      const [cause, ceiling] = [this.failures[figures.failure], ceilings.get(link.id)];
      return { ...link, ...figures, cause, ceiling, isDown, isDrained };
    });
    /** The worst first: by the traffic cut off, and then in the API's order, by the busiest link. */
    this.rankedFailures = d3.sort(this.failures, ({ cut_off: cut }) => -cut.peak_mbps);
    this.cuts = this.failures.filter(({ cut_off: cut }) => cut.flow_count > 0);
    /** Each broken rule, with the failures that break it. None means that it always is. */
    this.breaches = result.breaches.map((breach) => ({
      ...breach,
      failures: breach.failures.map((index) => this.failures[index]),
    }));
    this.failureByKey = d3.index(this.failures, failureKey);
  }

  link = (id) => this.links[this.names.linkIndex.get(id)];
  linkName = (id) => (this.link(id) ? linkWords(this.names, this.link(id)) : "");
  highest = (figure) => d3.greatest(this.links, (link) => link[figure]);
  when = (sample) => (this.hasTimes && sample != null ? sampleTime(this.result.times[sample]) : "");

  /** For the middle of a sentence. */
  failureWords = (failure) => this.failureName(failure).replace(/^./, (x) => x.toLowerCase());

  failureName({ kind, id, name }) {
    if (kind === "link") return `Link ${this.names.circuit(id)}`;
    if (kind === "member") return `A member of ${this.names.circuit(id)}`;
    return kind === "node" ? `Node ${this.names.node(id)}` : `Risk group ${name}`;
  }
}
