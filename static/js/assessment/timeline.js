// A series' time chart and its slider.
import { TimeChart } from "../charts/time-chart.js";
import { get } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { percent, rate } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { isoTime } from "../lib/series.js";
import { launchHref } from "../lib/wording.js";

const COLOURS = { busiestBefore: 6, busiest: 0, worst: 4, linkBefore: 2, link: 1 };

export class Timeline {
  constructor(view) {
    const { assessment, findings, before } = (this.view = view);
    const { times } = findings.result;
    const choose = (sample) => view.address.set({ sample, layer: "time" });
    this.chart = new TimeChart(byId("time-chart"), times, choose);
    this.slider = byId("time-slider");
    this.slider.max = times.length - 1;
    this.slider.addEventListener("input", () => choose(this.slider.value));
    const history = (id, link, signal) => get(`assessments/${id}/link/`, { id: link }, signal);
    this.histories = view.latest((signal, link) =>
      Promise.all([
        history(assessment.id, link, signal),
        before?.link(link) && history(assessment.baseline, link, signal),
      ]),
    );
    byId("over-time").hidden = false;
    // That plan would have nothing out.
    byId("plan-sample").hidden = Boolean(findings.result.outage);
  }

  #plot = whenChanged((link, histories, threshold) => {
    const { findings, before } = this.view;
    const line = (key, name, values) =>
      values?.length > 0 && { name, values, colour: COLOURS[key] };
    const name = link && findings.names.link(link);
    const worst = link ? histories?.[0].under_failure : findings.result.busiest_under_failure;
    const series = [
      // With a link chosen, its own past says more than the whole network's.
      !link && line("busiestBefore", "Busiest link before", before?.result.busiest),
      line("worst", `${name ?? "Busiest link"}, worst failure`, findings.hasFailures && worst),
      line("busiest", "Busiest link", findings.result.busiest),
      line("linkBefore", `${name} before`, histories?.[1]?.utilisations),
      line("link", name, histories?.[0].utilisations),
    ];
    const also = findings.hasFailures && findings.isWhole ? ", and under the worst single one" : "";
    this.chart.draw(series.filter(Boolean), threshold, `With ${findings.noFailure}${also}.`);
  });

  draw() {
    const { assessment, findings, link, sample, threshold } = this.view;
    const { times, busiest, total_mbps: totalsMbps } = findings.result;
    this.#plot(link, link && this.histories.want(link.id), threshold);
    this.chart.moveCursor(sample);
    this.slider.value = sample;
    const worst = findings.hasFailures && findings.result.busiest_under_failure[sample];
    const figures = [
      `${rate(totalsMbps[sample])} in all`,
      `busiest link ${percent(busiest[sample])}`,
      ...(worst ? [`${percent(worst)} under failure`] : []),
    ].join(", ");
    this.slider.ariaValueText = `${findings.when(sample)}: ${figures}`;
    byId("time-reading").textContent = this.slider.ariaValueText;
    byId("plan-sample").href = launchHref({ ...assessment, sample: isoTime(times[sample]) });
  }
}
