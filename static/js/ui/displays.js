// Small read-only pieces shared by the pages.
import { h } from "../lib/dom.js";
import { percent } from "../lib/format.js";

export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);
export const notice = (content, tone = "") => h("div", { class: `notice ${tone}` }, content);
export const hint = (...content) => h("p", { class: "hint" }, content);
export const bullets = (items) =>
  h(
    "ul",
    { class: "bullets" },
    items.map((item) => h("li", null, item)),
  );
export const cautionList = (cautions) => cautions.length > 0 && notice(bullets(cautions), "warn");

const atPunctuation = (text) =>
  text.split(/(?<=[,._+/:])(?=\p{L})/u).map((part, place) => [place > 0 && h("wbr"), part]);

/** Text that wraps at its arrows first, and then after a name's punctuation, as in "pe1.fra". */
export function breakable(content) {
  if (typeof content !== "string") return content;
  const stops = content.split(/(?<= [→↔]) /);
  if (stops.length === 1) return atPunctuation(content);
  return stops.map((stop, place) => [
    place > 0 && " ",
    h("span", { class: "stop" }, atPunctuation(stop)),
  ]);
}

const [COLOURS, PATTERNS] = [8, 4];
/** Once the colours are used up, they come again in another pattern. */
export const seriesClass = (index) =>
  `series-${index % COLOURS} pattern-${Math.floor(index / COLOURS) % PATTERNS}`;
export const swatch = (index) => h("span", { class: `swatch ${seriesClass(index)}` });

// In characters. A longer one is set smaller, so that it stays on one line in a row of five tiles.
const LONGEST_LARGE_VALUE = 10;

/** A headline figure; with `onclick` it is a toggle button, and with `href` a link. */
export function tile({ label, value, detail, tone, onclick, pressed, href }) {
  const toggle = onclick && { type: "button", onclick, "aria-pressed": String(pressed) };
  return h(
    onclick ? "button" : href ? "a" : "div",
    { class: `tile ${tone || ""}`, href, ...toggle },
    h("span", { class: "tile-label" }, label),
    h("span", { class: `tile-value ${value?.length > LONGEST_LARGE_VALUE ? "long" : ""}` }, value),
    h("span", { class: "hint" }, [detail].flat().map(breakable)),
  );
}

/** A list of [term, value] pairs; falsy entries are left out. */
export function facts(pairs) {
  const entries = pairs.filter(Boolean);
  return h(
    "dl",
    { class: "facts" },
    entries.map(([term, value]) => [h("dt", null, term), h("dd", null, value)]),
  );
}

export function emptyState(title, advice, action) {
  return h(
    "div",
    { class: "empty" },
    h("strong", null, title),
    advice && h("p", null, advice),
    action,
  );
}

export function meter(share, shade = "", text = percent(share)) {
  const bar = h("span", { class: `meter-fill ${shade}` });
  bar.style.width = `${Math.min(1, share || 0) * 100}%`;
  return h(
    "span",
    { class: "meter" },
    h("span", { class: "meter-track" }, bar),
    h("span", { class: "meter-text" }, text),
  );
}

export function variantState({ stale, promoted_at: promotedAt }) {
  return promotedAt ? "Made current" : stale ? "For an older version" : "Proposed";
}

export const variantBadge = (variant) =>
  badge(variantState(variant), variant.promoted_at ? "good" : variant.stale ? "warn" : "accent");

/** A small table of [heading, ...cells] rows. `classes` are the `table`'s and each `cell`'s. */
export function headedTable(label, headings, rows, classes) {
  const heading = (text) => h("th", { scope: "col", class: classes.cell }, text);
  const row = ([name, ...cells]) =>
    h(
      "tr",
      null,
      h("th", { scope: "row" }, name),
      cells.map((cell) => h("td", { class: classes.cell }, cell)),
    );
  return h(
    "table",
    { class: classes.table, "aria-label": label },
    h("thead", null, h("tr", null, h("td"), headings.map(heading))),
    h("tbody", null, rows.map(row)),
  );
}
