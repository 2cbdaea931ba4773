// What every chart shares: an SVG that follows its container's size, scales and axes.
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { shownUnit } from "../lib/goals.js";
import { swatch } from "../ui/displays.js";

const MARGIN = { top: 24, right: 14, bottom: 36 };
const [DIGIT_PX, LINE_PX, TICK_GAP_PX, LONG_COUNT] = [7, 11, 4, 60];
const drawings = new WeakMap();
const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const drawn = ["width", "height"].map((side) =>
      Number(target.firstElementChild?.getAttribute(side)),
    );
    if (drawn[0] !== target.clientWidth || drawn[1] !== target.clientHeight) redraw(target);
  }
});

function redraw(container) {
  const { clientWidth: width, clientHeight: height } = container;
  if (!width) return;
  const root = d3
    .create("svg")
    .attr("width", width)
    .attr("height", height)
    .attr("aria-hidden", true);
  drawings.get(container)(root, width, height);
  container.replaceChildren(root.node());
}

/** Call `draw(svg, width, height)` now and whenever the container's size changes. */
export function mountChart(container, draw) {
  if (!drawings.has(container)) resizes.observe(container);
  drawings.set(container, draw);
  redraw(container);
}

/**
 * An axis is {title, domain} and optionally `size`, the value that is shown as 1, its own `ticks`,
 * and for y an `exponent` under 1 that gives low values more room.
 */
export function figureAxis(figure, domain) {
  const [unit, size] = shownUnit(figure, domain[1]);
  const axis = { title: unit ? `${figure.label} (${unit})` : figure.label, domain, size };
  return figure.unit === "count" ? { ...axis, ...countScale(domain) } : axis;
}

/** Whole ticks; and on a long axis a square root, as the first few are where one chooses. */
function countScale(domain) {
  const exponent = domain[1] > LONG_COUNT ? 0.5 : 1;
  const whole = (wanted) =>
    exponent === 1
      ? d3.ticks(...domain, wanted).filter(Number.isInteger)
      : d3.range(wanted).map((step) => Number(((step / wanted) ** 2 * domain[1]).toPrecision(1)));
  const shown = (wanted) =>
    whole(wanted).filter((value) => value >= domain[0] && value <= domain[1]);
  return { exponent, ticks: (wanted) => [...new Set(shown(wanted))].map((n) => [n, count(n)]) };
}

export const rateAxis = (label, domain) => figureAxis({ label, unit: "Mbps" }, domain);

export const percentAxis = (name, domain = [0, 1]) => ({
  title: `${name} (%)`,
  domain,
  size: 0.01,
});

const ROUNDING = 1e-9;

/** Values that differ only by rounding get the room of one value, and so draw a level line. */
export function padded([low, high], share = 0.06) {
  const isLevel = high - low <= Math.abs(high) * ROUNDING;
  const margin = (isLevel ? Math.abs(high) || 1 : high - low) * share;
  return [low >= 0 ? Math.max(0, low - margin) : low - margin, high + margin];
}

function ticks({ domain, size = 1 }, wanted) {
  const shown = d3.scaleLinear(
    domain.map((value) => value / size),
    [0, 1],
  );
  const write = shown.tickFormat(wanted);
  return shown.ticks(wanted).map((value) => [value * size, write(value)]);
}

/** The ticks whose labels have room, where one at `place(value)` is `sizeOf(label)` across. */
export function spaced(all, place, sizeOf) {
  const kept = [];
  for (const [value, label] of all) {
    const last = kept.at(-1);
    const needed = last && (sizeOf(label) + sizeOf(last[1])) / 2 + TICK_GAP_PX;
    if (!last || Math.abs(place(value) - place(last[0])) >= needed) kept.push([value, label]);
  }
  return kept;
}

function addText(root, text, x, y, anchor) {
  return root.append("text").attr("x", x).attr("y", y).attr("text-anchor", anchor).text(text);
}

export function addLine(root, className, [x1, y1], [x2, y2]) {
  return root
    .append("line")
    .attr("class", className)
    .attr("x1", x1)
    .attr("y1", y1)
    .attr("x2", x2)
    .attr("y2", y2);
}

export function addDot(root, className, [x, y], radius) {
  return root
    .append("circle")
    .attr("class", className)
    .attr("cx", x)
    .attr("cy", y)
    .attr("r", radius);
}

/** Draw the grid and labels, and return the scales. Without `yAxis` there is only an x axis. */
export function drawAxes(root, width, height, xAxis, yAxis) {
  const yTicks = yAxis ? (yAxis.ticks?.(height / 55) ?? ticks(yAxis, height / 55)) : [];
  const labelsWidth = DIGIT_PX * d3.max([0, ...yTicks.map(([, label]) => label.length)]);
  const x = d3.scaleLinear(xAxis.domain, [labelsWidth + 10, width - MARGIN.right]);
  const y = d3
    .scalePow(yAxis?.domain ?? [0, 1], [height - MARGIN.bottom, yAxis ? MARGIN.top : 0])
    .exponent(yAxis?.exponent ?? 1);
  const [[left, right], [bottom, top]] = [x.range(), y.range()];
  const xTicks = xAxis.ticks?.(width / 80) ?? ticks(xAxis, width / 80);
  const lengthOf = (label) => DIGIT_PX * label.length;
  for (const [value, label] of spaced(xTicks, x, lengthOf)) {
    addLine(root, "grid-line", [x(value), top], [x(value), bottom]);
    // A label that would run off the chart is left out, as a moved one would mislead.
    const fits = Math.min(x(value), width - x(value)) >= lengthOf(label) / 2;
    if (fits) addText(root, label, x(value), bottom + 15, "middle");
  }
  addText(root, xAxis.title, right, height - 3, "end").attr("class", "axis-title");
  if (yAxis) {
    for (const [value, label] of spaced(yTicks, y, () => LINE_PX)) {
      addLine(root, "grid-line", [left, y(value)], [right, y(value)]);
      addText(root, label, left - 7, y(value) + 4, "end");
    }
    addText(root, yAxis.title, 0, 11, "start").attr("class", "axis-title");
  }
  return { x, y };
}

/** Fill a card with a titled chart and, where its series are named, their legend. */
export function chartCard(card, { title, about, series = [], tall }, draw) {
  const chart = h("div", {
    class: tall ? "chart tall" : "chart",
    role: "img",
    "aria-label": `${title}. ${about}`,
  });
  const colours = new Map(series.map(({ name, colour }, index) => [name, colour ?? index]));
  const named = [...colours].map(([name, colour]) => name && h("li", null, swatch(colour), name));
  const previous = card.querySelector(".chart");
  if (previous) resizes.unobserve(previous);
  fill(
    card,
    h("div", null, h("h2", null, title), h("p", { class: "hint" }, about)),
    chart,
    named.some(Boolean) && h("ul", { class: "chart-legend" }, named),
  );
  mountChart(chart, draw);
}
