// Replaying a simulation: the time slider, and one link's history.
import { percentAxis } from "../../charts/frame.js";
import { linePlot } from "../../charts/plots.js";
import { button, byId, fill, h, icon } from "../../lib/dom.js";
import { count, delay, number, percent } from "../../lib/format.js";
import { whenChanged } from "../../lib/latest.js";
import { describeLink } from "../../map/stored-network.js";
import { panelHead } from "../side-panel.js";
import { overTime, timeAxis, twinSeries } from "./wording.js";

const FRAME_MS = 110;

export class Replay {
  #timer = null;
  /** The time bin on show, or null for the average of the whole run. */
  bin = null;

  constructor(container, onChange) {
    this.onChange = onChange;
    this.play = button(null, () => this.#setPlaying(!this.#timer), { class: "small" });
    this.slider = h("input", {
      type: "range",
      min: 0,
      "aria-label": "Time in the simulation",
      oninput: () => this.#stopAt(this.slider.valueAsNumber),
    });
    this.time = h("span", { class: "hint" });
    this.average = button("Whole run", () => this.#stopAt(null), { class: "small" });
    fill(container, this.play, this.slider, this.time, this.average);
  }

  load(result) {
    this.bins = result?.goodput_mbps_series.length ?? 1;
    this.binSeconds = result?.bin_seconds;
    this.slider.max = this.bins - 1;
    this.#setPlaying(false);
    this.#show(null);
  }

  #stopAt(bin) {
    this.#setPlaying(false);
    this.#show(bin);
    this.onChange();
  }

  #setPlaying(playing) {
    clearInterval(this.#timer);
    if (playing && this.bin === this.bins - 1) this.bin = null;
    this.#timer = playing ? setInterval(() => this.#advance(), FRAME_MS) : null;
    fill(this.play, icon(playing ? "pause" : "play"), playing ? "Pause" : "Replay");
  }

  #advance() {
    this.#show((this.bin ?? -1) + 1);
    if (this.bin === this.bins - 1) this.#setPlaying(false);
    this.onChange();
  }

  #show(bin) {
    this.bin = bin;
    this.slider.value = bin ?? 0;
    this.time.textContent =
      bin === null
        ? "Run average"
        : `${number(bin * this.binSeconds)} to ${number((bin + 1) * this.binSeconds)} s`;
    this.slider.ariaValueText = this.time.textContent;
    this.average.disabled = bin === null;
  }
}

const LINK_HISTORIES = [
  ["utilisation", "Utilisation", percent, () => percentAxis("Used")],
  ["queue_ms", "Queue", delay, (most) => ({ title: "Wait (ms)", domain: [0, most || 1] })],
  ["drops", "Drops", count, (most) => ({ title: "Packets", domain: [0, most || 1] })],
];

export const drawLinkReplay = whenChanged((workspace, outcome, index) => {
  const panel = fill(byId("link-replay"));
  if (index === undefined) return;
  const link = workspace.linkAt(index);
  panel.append(panelHead(workspace.names.link(link), describeLink(link), () => workspace.select()));
  const { result } = outcome.simulated;
  for (const [name, title, write, axis] of LINK_HISTORIES) {
    const series = twinSeries(outcome, ({ links, bin_seconds: seconds }) =>
      overTime(links[index][`${name}_series`], seconds),
    );
    linePlot(panel.appendChild(h("div", { class: "stack tight" })), {
      title,
      about: `${write(result.links[index][name])} over the whole run`,
      series,
      x: timeAxis(result),
      y: axis(
        d3.max(
          series.flatMap(({ points }) => points),
          (point) => point[1],
        ),
      ),
      describe: ([seconds, value]) => [`${write(value)} at ${number(seconds)} s`],
    });
  }
});
