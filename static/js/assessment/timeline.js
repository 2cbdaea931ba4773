// A series' time chart and its slider.
import { TimeChart } from "../charts/time-chart.js";
import { get } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { percent, rate } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { isoTime } from "../lib/series.js";
import { launchHref } from "../lib/wording.js";

const COLOURS = { busiestBefore: 6, busiest: 0, linkBefore: 2, link: 1 };

export class Timeline {
  constructor(view) {
    const { assessment, findings, before } = (this.view = view);
    const { times } = findings.result;
    const choose = (sample) => view.address.set({ sample, layer: "time" });
    this.chart = new TimeChart(byId("time-chart"), times, choose);
    this.slider = byId("time-slider");
    this.slider.max = times.length - 1;
    this.slider.addEventListener("input", () => choose(this.slider.value));
    const history = async (id, link, signal) =>
      (await get(`assessments/${id}/link/`, { id: link }, signal)).utilisations;
    this.histories = view.latest((signal, link) =>
      Promise.all([
        history(assessment.id, link, signal),
        before?.link(link) && history(assessment.baseline, link, signal),
      ]),
    );
    byId("timeline").hidden = false;
  }

  #plot = whenChanged((link, histories, threshold) => {
    const { findings, before } = this.view;
    const line = (key, name, values) => values && { name, values, colour: COLOURS[key] };
    const name = link && findings.names.link(link);
    const series = [
      // With a link chosen, its own past says more than the whole network's.
      !link && line("busiestBefore", "Busiest link before", before?.result.busiest),
      line("busiest", "Busiest link", findings.result.busiest),
      line("linkBefore", `${name} before`, histories?.[1]),
      line("link", name, histories?.[0]),
    ];
    this.chart.draw(series.filter(Boolean), threshold);
  });

  draw() {
    const { assessment, findings, link, sample, threshold } = this.view;
    const { times, busiest, total_mbps: totalsMbps } = findings.result;
    this.#plot(link, link && this.histories.want(link.id), threshold);
    this.chart.moveCursor(sample);
    this.slider.value = sample;
    const figures = `${rate(totalsMbps[sample])} in all, busiest link ${percent(busiest[sample])}`;
    this.slider.ariaValueText = `${findings.when(sample)}: ${figures}`;
    byId("time-reading").textContent = this.slider.ariaValueText;
    byId("plan-sample").href = launchHref({ ...assessment, sample: isoTime(times[sample]) });
  }
}
