// Figures over time, with a cursor on one sample.
import { percent } from "../lib/format.js";
import { sampleTime } from "../lib/series.js";
import { seriesClass } from "../ui/displays.js";
import { hideTooltip, showTooltip } from "../ui/tooltip.js";
import { addLine, chartCard, drawAxes, percentAxis } from "./frame.js";

const GAP_FROM_STEPS = 1.5;
const [HEADROOM, THRESHOLD_WITHIN] = [1.05, 2];
const LONE_SAMPLE_MARGIN_S = 300;

/** The samples' indices, in runs with none missing: a line over a gap would invent traffic. */
function unbrokenRuns(times) {
  // The lower median, as in the report.
  const steps = d3.sort(d3.pairs(times, (a, b) => b - a));
  const usualStep = steps[(steps.length - 1) >> 1];
  const runs = [];
  times.forEach((time, index) => {
    if (index === 0 || time - times[index - 1] > GAP_FROM_STEPS * usualStep) runs.push([]);
    runs.at(-1).push(index);
  });
  return runs;
}

function timeAxis(times) {
  const margin = times.length > 1 ? 0 : LONE_SAMPLE_MARGIN_S;
  const domain = [times[0] - margin, times.at(-1) + margin];
  const dates = d3.scaleUtc().domain(domain.map((seconds) => seconds * 1000));
  const write = (date) => d3.utcFormat(d3.utcDay(date) < date ? "%H:%M" : "%-d %b")(date);
  const ticks = (wanted) => dates.ticks(wanted * 0.75).map((date) => [date / 1000, write(date)]);
  return { title: "Time (UTC)", domain, ticks };
}

export class TimeChart {
  #sample = 0;
  #placeCursor = () => {};

  /** `times` are Unix seconds. `onPick(index)` hears a click on a sample. */
  constructor(container, times, onPick) {
    Object.assign(this, { container, times, onPick, runs: unbrokenRuns(times) });
  }

  /** Utilisations. A series is {name, colour, values}, with a value for each sample. */
  draw(series, threshold, cases = "With no failure.") {
    const highest = d3.max(series, ({ values }) => d3.max(values));
    // A threshold far above the traffic would squash its lines flat.
    const showsThreshold = !highest || threshold <= THRESHOLD_WITHIN * highest;
    const top = HEADROOM * Math.max(highest, showsThreshold ? threshold : 0);
    const about = [
      cases,
      showsThreshold && `The dashed line is the ${percent(threshold)} threshold.`,
    ];
    this.plot(series, {
      title: "Over time",
      about: about.filter(Boolean).join(" "),
      axis: percentAxis("Utilisation", [0, top]),
      write: percent,
      guide: showsThreshold ? threshold : null,
    });
  }

  /** Any figure: `axis` is its y axis, `write` puts a value in words, and `guide` is dashed. */
  plot(series, { title, about, axis, write, guide }) {
    const gaps = this.runs.length > 1 ? " The lines break where samples are missing." : "";
    chartCard(this.container, { title, about: about + gaps, series }, (root, width, height) => {
      const { x, y } = drawAxes(root, width, height, timeAxis(this.times), axis);
      const xOf = (index) => x(this.times[index]);
      const cursor = addLine(root, "cursor", ...y.range().map((end) => [0, end]));
      if (guide != null) addLine(root, "guide", ...x.range().map((end) => [end, y(guide)]));
      for (const { colour, values } of series) {
        const line = d3.line(xOf, (index) => y(values[index])).digits(1);
        line.defined((index) => values[index] != null);
        root
          .append("path")
          .attr("class", `line over-time ${seriesClass(colour)}`)
          .attr("d", this.runs.map((run) => line(run)).join(""));
      }
      this.#placeCursor = () => cursor.attr("transform", `translate(${xOf(this.#sample)})`);
      this.#placeCursor();
      this.#followPointer(root, x, series, write);
    });
  }

  moveCursor(sample) {
    this.#sample = sample;
    this.#placeCursor();
  }

  #followPointer(root, x, series, write) {
    const nearest = (event) => d3.bisectCenter(this.times, x.invert(d3.pointer(event)[0]));
    root
      .on("click", (event) => this.onPick(nearest(event)))
      .on("pointerleave", hideTooltip)
      .on("pointermove", (event) => {
        const index = nearest(event);
        showTooltip(event, [
          sampleTime(this.times[index]),
          ...series.map(({ name, values }) => `${name}: ${write(values[index])}`),
        ]);
      });
  }
}
