// A topology's interface counters: what was read, how far the estimate has come, and the way on.
import { download, get, list, post, remove } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { button, byId, fill, h, setOptions } from "../lib/dom.js";
import { count, duration, percent, plural } from "../lib/format.js";
import { isActive } from "../lib/jobs.js";
import { whenDifferent } from "../lib/latest.js";
import { isoTime, sampleTime, seriesSpan } from "../lib/series.js";
import { canManage, canOperate } from "../lib/session.js";
import { supersedingSignals } from "../lib/timing.js";
import { flowSetHref } from "../lib/wording.js";
import { ask, formDialog } from "../ui/dialogs.js";
import { bullets, notice, tile } from "../ui/displays.js";
import { followJob } from "../ui/job-progress.js";
import { keptText, retentionDialog } from "../ui/retention.js";
import { warningList } from "../ui/warnings.js";
import { PortsPanel } from "./ports.js";

const MOST_CHANGES = 5;

function tiles(counters) {
  const { links_counted: links, link_count: allLinks, edges_counted: edges } = counters;
  const [longest] = counters.gaps;
  return [
    {
      label: "Samples",
      value: count(counters.sample_count),
      detail: counters.first_time ? seriesSpan(counters) : "Of no stated time",
    },
    counters.step_s && {
      label: "Gaps",
      value: count(counters.gap_count),
      detail: longest
        ? `The longest: ${sampleTime(longest.from_s)} to ${sampleTime(longest.until_s)}`
        : `A sample every ${duration(counters.step_s)}`,
      tone: longest && "warn",
    },
    {
      label: "Links counted",
      value: `${count(links)} of ${count(allLinks)}`,
      detail: "Each direction by itself",
      tone: links < allLinks && "warn",
    },
    {
      label: "Routers’ edges counted",
      value: `${count(edges)} of ${count(counters.router_count)}`,
      detail: "What enters or leaves the network",
    },
  ];
}

function remarks({ warnings, lost_port_count: lost }) {
  const gone = `${plural(lost, "port")} of links or routers that the topology no longer has`;
  return warningList([...warnings, ...(lost ? [`Left out of new estimates: ${gone}.`] : [])]);
}

function outdatedNotice({ sample_count: samples, changes }) {
  const others = changes.length - MOST_CHANGES;
  return notice(
    [
      h(
        "strong",
        null,
        `The routing has changed since the estimate of ${plural(samples, "sample")}.`,
      ),
      bullets([
        ...changes.slice(0, MOST_CHANGES),
        ...(others > 0 ? [`And ${count(others)} more.`] : []),
      ]),
      "If that corrected the model, estimate again. If the network itself changed after those samples, their estimate stands.",
    ],
    "warn",
  );
}

export class CountersCard {
  #nextSignal = supersedingSignals();
  #followed;
  #asked = 0;

  /** `on` has `state(counters)`, which hears each answer; `assess(id)` and `compare(id)`. */
  constructor(topologyId, names, on) {
    Object.assign(this, { topologyId, on, path: `topologies/${topologyId}/counters/` });
    this.ports = new PortsPanel(this.path, names, () => this.reload());
    this.openEstimate = formDialog(byId("estimate-dialog"), ({ noise, measured, from_time }) =>
      this.#estimate({
        again: true,
        noise,
        measured: measured ? Number(measured) : null,
        from_time: from_time || null,
      }),
    );
    byId("estimate-again").addEventListener("click", () => this.#askEstimate());
    byId("download-counters").addEventListener("click", () => this.#download());
    byId("delete-counters").addEventListener("click", () => this.#askDelete());
    const askKept = retentionDialog(`${this.path}retention/`, () => this.reload());
    byId("keep-counters").addEventListener("click", () => askKept(this.counters));
    onChange("counters", () => this.reload());
  }

  async reload() {
    const asked = ++this.#asked;
    const counters = await get(this.path);
    if (asked !== this.#asked) return;
    this.counters = counters;
    this.#draw(counters);
    this.#follow(counters.job);
    await this.on.state(counters);
  }

  #draw = whenDifferent((counters) => {
    const hasSamples = counters.sample_count > 0;
    const hasPorts = counters.ports.length + counters.unmatched.length > 0;
    byId("counters").classList.toggle("unused", !hasSamples && !hasPorts && !counters.job);
    for (const each of document.querySelectorAll("[data-needs-counters]"))
      each.hidden = !hasSamples;
    byId("delete-counters").hidden = !(hasSamples && canManage(counters));
    byId("keep-counters").hidden = !(counters.first_time && canManage(counters));
    byId("counters-synthetic").hidden = !counters.is_synthetic;
    byId("counters-about").textContent = hasSamples
      ? `Last added: ${counters.source}. Counters are taken to be right within ${percent(counters.noise)}. ${counters.first_time ? keptText(counters) : ""}`
      : "";
    fill(byId("counters-tiles"), hasSamples && tiles(counters).filter(Boolean).map(tile));
    fill(byId("counters-warnings"), remarks(counters));
    fill(byId("counters-estimate"), hasSamples && this.#estimateState(counters));
    this.ports.show(counters);
  });

  #estimateState({ job, flow_set: flowSet, pending_sample_count: pending, ...counters }) {
    if (job && isActive(job)) return null;
    const resume = (label) => canOperate && button(label, () => this.#estimate({}));
    const row = (text, ...actions) =>
      h("div", { class: "row" }, h("p", { class: "grow" }, text), actions);
    if (pending) {
      const stopped = job?.error
        ? `The estimate failed: ${job.error}`
        : "The estimate was stopped.";
      return notice(
        row(`${stopped} Not estimated: ${plural(pending, "sample")}.`, resume("Go on")),
        "warn",
      );
    }
    if (!flowSet) return row("These counters have no estimated flow set.", resume("Estimate it"));
    const share = counters.first_time
      ? `${count(counters.estimated_sample_count)} of ${plural(counters.sample_count, "sample")}`
      : "its one sample";
    const name = h("a", { href: flowSetHref(flowSet) }, counters.flow_set_name);
    return [
      counters.outdated && outdatedNotice(counters.outdated),
      counters.estimate_warnings.length > 0 &&
        notice(warningList(counters.estimate_warnings), "warn"),
      row(
        [`The traffic is estimated for ${share}: `, name, "."],
        button("Compare with the model", () => this.on.compare(flowSet)),
        button("Assess the estimate", () => this.on.assess(flowSet), { class: "primary" }),
      ),
    ];
  }

  async #follow(job) {
    if (!job || !isActive(job) || job.id === this.#followed) return;
    this.#followed = job.id;
    const signal = this.#nextSignal();
    try {
      await followJob(byId("counters-progress"), job, { label: "Estimate", signal });
    } catch (error) {
      if (signal.aborted) return;
      if (error.status !== 404) throw error;
    }
    await this.reload();
  }

  async #estimate(request) {
    await post(`${this.path}estimate/`, request);
    await this.reload();
  }

  async #askEstimate() {
    const flowSets = await list("flow-sets/", { topology: this.topologyId });
    const { noise, measured, first_time: first } = this.counters;
    const options = flowSets.filter((each) => !each.estimated).map(({ id, name }) => [id, name]);
    setOptions(byId("estimate-measured"), [["", "None"], ...options]);
    byId("estimate-lost").hidden = !this.counters.lost_port_count;
    byId("estimate-from").hidden = !first;
    this.openEstimate({ noise, measured, from_time: "" });
  }

  #download() {
    const [path, from] = [`${this.path}export/`, this.counters.export_from_s];
    if (!from) return download(path);
    return ask({
      title: "Download the latest counters?",
      text: `All of them are too many for one table. It will have those from ${sampleTime(from)} on.`,
      action: "Download",
      run: () => download(path, { from_time: isoTime(from) }),
    });
  }

  #askDelete() {
    return ask({
      title: `Delete ${plural(this.counters.sample_count, "sample")} of counters?`,
      text: "This cannot be undone. The estimated flow set goes too, unless runs or assessments rest on it. The table of ports stays.",
      action: "Delete",
      run: () => remove(this.path).then(() => this.reload()),
    });
  }
}
