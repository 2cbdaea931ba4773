// Line, scatter and box plots. A series is {name, points or values} and optionally `colour`.
import { seriesClass } from "../ui/displays.js";
import { hideTooltip, showTooltip } from "../ui/tooltip.js";
import { addDot, addLine, chartCard, drawAxes } from "./frame.js";

const MOST_OUTLIERS = 200;

function seriesGroups(root, series) {
  return series.map((entry, index) => [
    root.append("g").attr("class", seriesClass(entry.colour ?? index)),
    entry,
  ]);
}

function withTooltip(selection, lines) {
  selection
    .on("pointermove", (event) => showTooltip(event, lines()))
    .on("pointerleave", hideTooltip);
}

/** With `describe(point)`, the point nearest the pointer gets a tooltip. */
function describeNearest(root, { series, describe }, place) {
  if (!describe) return;
  const all = series.flatMap(({ name, points }) => points.map((point) => ({ name, point })));
  root.on("pointerleave", hideTooltip).on("pointermove", (event) => {
    const [px, py] = d3.pointer(event);
    const nearest = d3.least(all, ({ point }) =>
      Math.hypot(place(point)[0] - px, place(point)[1] - py),
    );
    if (nearest) showTooltip(event, [nearest.name, ...describe(nearest.point)]);
  });
}

export function linePlot(card, options) {
  chartCard(card, options, (root, width, height) => {
    const { x, y } = drawAxes(root, width, height, options.x, options.y);
    const place = (point) => [x(point[0]), y(point[1])];
    const line = d3.line().curve(options.steps ? d3.curveStepAfter : d3.curveLinear);
    for (const [group, { points }] of seriesGroups(root, options.series)) {
      group
        .append("path")
        .attr("class", "line")
        .attr("d", line(points.map(place)));
      if (points.length === 1) addDot(group, "dot", place(points[0]), 5);
    }
    describeNearest(root, options, place);
  });
}

/** Both axes share one range, and the diagonal marks where the two values agree. */
export function agreementPlot(card, options) {
  chartCard(card, options, (root, width, height) => {
    const { x, y } = drawAxes(root, width, height, options.x, options.y);
    const place = (point) => [x(point[0]), y(point[1])];
    addLine(root, "guide", ...options.x.domain.map((value) => place([value, value])));
    for (const [group, { points }] of seriesGroups(root, options.series)) {
      for (const point of points) addDot(group, "dot", place(point), points.length > 500 ? 2 : 3);
    }
    describeNearest(root, options, place);
  });
}

/** Quartiles, whiskers to the last value within 1.5 interquartile ranges, and what lies beyond. */
function boxSummary(values) {
  const sorted = d3.sort(values);
  const [lower, median, upper] = [0.25, 0.5, 0.75].map((p) => d3.quantileSorted(sorted, p));
  const reach = 1.5 * (upper - lower);
  const isInside = (value) => value >= lower - reach && value <= upper + reach;
  const [low, high] = d3.extent(sorted.filter(isInside));
  return { low, lower, median, upper, high, outliers: sorted.filter((value) => !isInside(value)) };
}

export function boxPlot(card, options) {
  chartCard(card, options, (root, width, height) => {
    const { x, y } = drawAxes(root, width, height, options.x);
    const rows = d3.scaleBand(d3.range(options.series.length), d3.reverse(y.range())).padding(0.4);
    const half = Math.min(16, rows.bandwidth() / 2);
    seriesGroups(root, options.series).forEach(([group, { name, values }], index) => {
      if (!values.length) return;
      const { low, lower, median, upper, high, outliers } = boxSummary(values);
      const middle = rows(index) + rows.bandwidth() / 2;
      addLine(group, "line", [x(low), middle], [x(lower), middle]);
      addLine(group, "line", [x(upper), middle], [x(high), middle]);
      group
        .append("rect")
        .attr("class", "box")
        .attr("x", x(lower))
        .attr("y", middle - half)
        .attr("width", Math.max(1, x(upper) - x(lower)))
        .attr("height", 2 * half);
      addLine(group, "line", [x(median), middle - half], [x(median), middle + half]);
      const stride = Math.ceil(outliers.length / MOST_OUTLIERS);
      outliers.forEach(
        (value, place) => place % stride || addDot(group, "dot", [x(value), middle], 2.5),
      );
      const { write } = options;
      withTooltip(group, () => [
        name,
        `Median ${write(median)}`,
        `Middle half ${write(lower)} to ${write(upper)}`,
      ]);
    });
  });
}

/** The share of values at or below each value (or, with `atLeast`, above it), as steps. */
export function cumulative(values, atLeast = false) {
  const sorted = d3.sort(values);
  const steps = [[0, 0], ...sorted.map((value, index) => [value, (index + 1) / sorted.length])];
  return atLeast ? steps.map(([value, share]) => [value, 1 - share]) : steps;
}
