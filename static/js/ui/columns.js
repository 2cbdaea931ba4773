// The kinds of column that tables share. Downloads keep the unscaled number and name its unit.
import { h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { loadShade } from "../map/scales.js";
import { badge, breakable, meter } from "./displays.js";
import { linkLabel, linkWords } from "./link-names.js";

const kind = (write, unit) => (title, value, more) => ({
  title,
  value,
  format: write,
  unit,
  ...more,
});

export const text = kind();
export const count = kind(format.count);
export const rate = kind(format.rate, "Mbps");
export const delay = kind(format.delay, "ms");
export const share = kind(format.percent, "fraction");
export const seconds = kind(format.duration, "s");
export const rateChange = kind(format.signed(format.rate), "Mbps");

const OF_UNIT = { Mbps: rate, ms: delay, fraction: share, count, cost: count };
/** A column in the unit of one of a goal's axes. */
export const onAxis = ({ unit }, ...rest) => OF_UNIT[unit](...rest);

export const moment = (title, value) =>
  text(title, value, { cell: (row) => h("time", null, format.moment(value(row))) });
export const shareBar = (title, value) => share(title, value, { cell: (row) => meter(value(row)) });
export const controls = (title, cell) => ({ title, cell });

const CHANGE_TONES = { added: "good", removed: "bad" };
/** What has become of a link or a node, such as "added"; null for nothing. */
export function change(value) {
  const cell = (row) =>
    value(row) && badge(format.capitalised(value(row)), CHANGE_TONES[value(row)] ?? "accent");
  return text("Change", value, { cell });
}

export function utilisation(title, value) {
  return share(title, value, { cell: (row) => meter(value(row), loadShade(value(row))) });
}

/** The link that a row gives a load for. */
export function loadedLink(names, linkOf = (row) => row) {
  const cell = (row) => linkLabel(names, linkOf(row));
  return text("Link", (row) => linkWords(names, linkOf(row)), { cell });
}

export function capacity(linkOf = (row) => row) {
  const cell = (row) => {
    const { capacity_mbps: mbps, capacity_assumed: isAssumed } = linkOf(row);
    return [isAssumed && h("span", { class: "muted" }, "assumed "), format.rate(mbps)];
  };
  return rate("Capacity", (row) => linkOf(row).capacity_mbps, { cell });
}

export function link(title, value, href) {
  return text(title, value, { cell: (row) => h("a", { href: href(row) }, breakable(value(row))) });
}
