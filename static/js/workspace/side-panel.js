// The pieces of the panel beside the map.
import { button, h, iconButton } from "../lib/dom.js";
import { count, delay } from "../lib/format.js";
import { breakable, hint } from "../ui/displays.js";

const [SHOWN_AT_FIRST, MOST_ADDED] = [50, 500];

export function panelHead(title, detail, onClose) {
  const text = h("div", null, h("h2", null, breakable(title)), hint(detail));
  return h(
    "div",
    { class: "card-head" },
    text,
    onClose && iconButton("close", "Clear the selection", onClose),
  );
}

/** One way that traffic takes, in its colour on the map. */
export function pathEntry(colour, figure, delayMs, words) {
  return h(
    "div",
    { class: `path ${colour}` },
    h("div", { class: "row" }, figure, h("span", { class: "muted" }, delay(delayMs))),
    hint(breakable(words)),
  );
}

/** A list of buttons. `describe(item)` gives {label, figure, onclick}. */
export function picks(items, describe, shownAtFirst = SHOWN_AT_FIRST) {
  const entry = (item) => {
    const { label, figure, onclick } = describe(item);
    return h(
      "li",
      null,
      button([h("span", null, breakable(label)), h("span", null, figure)], onclick),
    );
  };
  const list = h("ul", { class: "picks" });
  const show = (from, to) => {
    list.append(...items.slice(from, to).map(entry));
    if (to >= items.length) return;
    const showMore = () => {
      more.remove();
      show(to, to + MOST_ADDED);
      list.children[to].firstChild.focus();
    };
    const label =
      items.length - to > MOST_ADDED
        ? `Show ${count(MOST_ADDED)} more of ${count(items.length)}`
        : `Show all ${count(items.length)}`;
    const more = list.appendChild(h("li", null, button(label, showMore, { class: "quiet" })));
  };
  show(0, shownAtFirst);
  return list;
}
