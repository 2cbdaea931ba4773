// The links, the dangerous failures and the delays of two assessments.
import { h } from "../lib/dom.js";
import { count, delay, percent, plural, points, rate, signed } from "../lib/format.js";
import { isOver } from "../lib/threshold.js";
import { capacityChange } from "../map/difference.js";
import * as column from "../ui/columns.js";
import { badge, emptyState, hint } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";
import { SIDES } from "./tiles.js";

export const OUT = { down: "Down", drained: "Drained", reduced: "Members down" };
const KINDS = { link: "Circuit", node: "Node", risk_group: "Risk group", member: "Bundle" };
const DANGERS = {
  became: ["Became dangerous", "bad"],
  worsened: ["More dangerous", "bad"],
  only_b: ["Dangerous, in the candidate only", "bad"],
  untried_in_b: ["Not tried in the candidate", "warn"],
  untried_in_a: ["Not tried in the reference", "warn"],
  remains: ["Dangerous in both", "warn"],
  only_a: ["Down or gone in the candidate"],
  ceased: ["No longer dangerous", "good"],
};

const bothSides = (make) => Object.entries(SIDES).map(([side, title]) => make(side, title));
const change = ({ a, b }, key) => (a?.[key] == null || b?.[key] == null ? null : b[key] - a[key]);
const pointsColumn = (title, value) => column.share(title, value, { format: signed(points) });

/** A link as `paintChanges` takes it, by its "utilisation" or its "worst". */
export const flatLink = (row, key) => ({
  ...row,
  a_utilisation: row.a?.[key],
  b_utilisation: row.b?.[key],
  a_capacity_mbps: row.a?.capacity_mbps,
  b_capacity_mbps: row.b?.capacity_mbps,
});

export const outWords = (row) =>
  bothSides(
    (side, title) => row[side]?.out && `${OUT[row[side].out]} in the ${title.toLowerCase()}`,
  ).filter(Boolean);

/** Whether the links' worst loads under failure can be set side by side. */
export const comparesWorst = ({ links, tried_alike: triedAlike }) =>
  triedAlike && links.some(({ a, b }) => a?.worst != null && b?.worst != null);

export function linkTable(container, comparison, names, onSelect) {
  const { links } = comparison;
  const hasWorst = comparesWorst(comparison);
  const outIn = (row) =>
    row.a?.out === row.b?.out && row.b?.out ? OUT[row.b.out] : outWords(row).join("; ");
  const loads = (key, words, changeTitle) => [
    column.share(SIDES.a + words, (row) => row.a?.[key]),
    column.utilisation(SIDES.b + words, (row) => row.b?.[key]),
    pointsColumn(changeTitle, (row) => change(row, key)),
  ];
  const columns = [
    column.loadedLink(names, (row) => names.linkById(row.id)),
    links.some((row) => row.change) && [
      column.change((row) => row.change),
      column.rate("Capacity", (row) => (row.b ?? row.a).capacity_mbps, {
        cell: (row) => capacityChange(flatLink(row)),
      }),
    ],
    links.some(outIn) && column.text("Out", outIn),
    loads("utilisation", "", "Change in load"),
    hasWorst && loads("worst", "’s worst", "Change in worst"),
  ];
  const size = (row) =>
    Math.max(Math.abs(change(row, "utilisation")), hasWorst && Math.abs(change(row, "worst")));
  new DataTable(container, {
    title: "Links",
    columns: columns.flat().filter(Boolean),
    onSelect,
  }).setRows(
    d3.sort(
      links,
      (row) => !row.change,
      (row) => -size(row),
    ),
  );
}

function harmOf({ cut_off_mbps: cutMbps, max_utilisation: most, flows_past_rules: past }) {
  const harms = [
    cutMbps > 0 && `${rate(cutMbps)} cut off`,
    `${percent(most)} on a link`,
    past > 0 && `${plural(past, "flow")} breaking rules`,
  ];
  return harms.filter(Boolean).join(", ");
}

export function dangerTable(container, { dangers, b, threshold }) {
  const outcome = (row) => DANGERS[row.change][0];
  const isDoubtful = (row) => row.change === "ceased" && b.is_flattered;
  new DataTable(container, {
    title: "Dangerous failures",
    empty: emptyState(
      `No failure that was tried cuts traffic off, breaks a rule or takes a link over ${percent(threshold)}`,
    ),
    columns: [
      column.text("Failure", (row) => row.name),
      column.text("Kind", (row) => KINDS[row.kind]),
      column.text("Change", outcome, {
        cell: (row) => badge(outcome(row), isDoubtful(row) ? "" : DANGERS[row.change][1]),
      }),
      ...bothSides((side, title) =>
        column.text(title, (row) => (row[side] ? harmOf(row[side]) : "–")),
      ),
    ],
  }).setRows(dangers);
}

export function delayTable(container, { delays, tried_alike: triedAlike, a, b }, names) {
  const { largest, compared, lost, slower, quicker, changed } = delays;
  const hasWorst = triedAlike && [a, b].every((side) => side.failures_tried !== "None");
  const delayOf = (side, title, key) =>
    column.delay(title, (row) => row[side][key], {
      cell({ [side]: flow }) {
        if (flow[key] == null) return badge("No path", "bad");
        const cuts = key === "worst_ms" && flow.cut_off_by;
        const isTooSlow = isOver(flow[key], flow.max_delay_ms ?? Infinity);
        return [
          cuts > 0 && [badge(`Cut off by ${count(cuts)}`, "warn"), " "],
          isTooSlow && [badge(`Over ${delay(flow.max_delay_ms)}`, "bad"), " "],
          delay(flow[key]),
        ];
      },
    });
  // A failure that now cuts a flow off no longer slows it, which is no gain.
  const changeOf = (row, key) =>
    key === "worst_ms" && row.a.cut_off_by !== row.b.cut_off_by ? null : change(row, key);
  const figures = (key, words, changeTitle) => [
    ...bothSides((side, title) => delayOf(side, title + words, key)),
    column.delay(changeTitle, (row) => changeOf(row, key), { format: signed(delay) }),
  ];
  const counts =
    `Of ${plural(compared, "flow")} in both: ${lost > 0 ? `${count(lost)} without a path now, ` : ""}` +
    `${count(slower)} slower and ${count(quicker)} quicker with no further failure.`;
  const part =
    changed > largest.length &&
    ` These are ${count(largest.length)} of the ${count(changed)} that change.`;
  const title = "Delays that changed most";
  new DataTable(container, {
    title,
    heading: h("div", null, h("h2", null, title), hint(counts, part)),
    empty: emptyState("No flow’s delay changes"),
    columns: [
      column.text("Flow", (row) => `${row.b.id}: ${names.ends(row.b)}`),
      ...figures("delay_ms", "", "Change"),
      ...(hasWorst ? figures("worst_ms", "’s worst", "Change in worst") : []),
    ],
  }).setRows(largest);
}
