// The headline of two assessments: their figures, and in what their questions differ.
import { h } from "../lib/dom.js";
import { count, percent, points, rate, signed } from "../lib/format.js";
import { bullets, headedTable, hint } from "../ui/displays.js";
import { SIDES } from "./tiles.js";

const WRITERS = { Mbps: [rate, rate], fraction: [percent, points], count: [count, count] };
const TONES = { a: "warn", b: "good" };
const [NAMED_IN_DETAIL, MOST_CHANGES] = [3, 500];

/** The server says which side is better. Where it does not, a change gets no colour. */
export function figureTile({ key, label, unit, a, b, better, is_flattered: isFlattered }) {
  const [write, writeChange] = WRITERS[unit];
  return {
    label,
    value: signed(writeChange)(a == null || b == null ? null : b - a),
    detail: [`${write(a)} → ${write(b)}`, isFlattered && "; not like for like"],
    tone: key === "unreachable" && b > 0 ? "bad" : TONES[better],
  };
}

const sideBySide = (label, headings, rows) =>
  headedTable(label, headings, rows, { table: "side-by-side" });

export function whatDiffers({ aspects, network_changes: changes }) {
  const [differing, alike] = [true, false].map((wanted) =>
    aspects.filter(({ differs }) => differs === wanted),
  );
  const more = changes.length - MOST_CHANGES;
  return [
    h("h2", null, "What differs"),
    differing.length > 0
      ? sideBySide(
          "What differs",
          Object.values(SIDES),
          differing.map(({ topic, a, b }) => [topic, a, b]),
        )
      : h("p", null, "Nothing: both ask the same question."),
    differing.map(
      ({ topic, detail }) => detail && h("p", null, h("strong", null, `${topic}. `), `${detail}.`),
    ),
    changes.length > NAMED_IN_DETAIL &&
      h(
        "details",
        null,
        h("summary", null, `The ${count(changes.length)} changes to the network`),
        bullets([
          ...changes.slice(0, MOST_CHANGES),
          ...(more > 0 ? [`And ${count(more)} more.`] : []),
        ]),
      ),
    differing.length > 0 &&
      alike.length > 0 &&
      hint(`The same in both: ${alike.map(({ topic }) => topic.toLowerCase()).join(", ")}.`),
  ];
}

export function howOften(comparison) {
  const cases = [
    ["normal", "with no further failure"],
    ["under_failure", "under failure"],
  ];
  const rows = cases.flatMap(([key, words]) =>
    Object.entries(SIDES).flatMap(([side, title]) => {
      const { samples, [key]: often } = comparison[side].how_often ?? {};
      if (!often) return [];
      const tried = key === "under_failure" && !comparison.tried_alike;
      const heading = `${title}, ${words}${tried ? ` of ${comparison[side].failures_tried}` : ""}`;
      const loads = [often.p50, often.p95, often.peak].map(percent);
      return [[heading, ...loads, `${count(often.samples_over)} of ${count(samples)}`]];
    }),
  );
  const headings = ["Median", "95th", "Peak", `Samples over ${percent(comparison.threshold)}`];
  return (
    rows.length > 0 && [
      h("h2", null, "The busiest link over time"),
      sideBySide("How often", headings, rows),
    ]
  );
}
