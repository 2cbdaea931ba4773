// The pieces of the panel beside the map.
import { button, h, iconButton } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { hint } from "../ui/displays.js";

const SHOWN_AT_FIRST = 50;

export function panelHead(title, detail, onClose) {
  const text = h("div", null, h("h2", null, title), hint(detail));
  return h(
    "div",
    { class: "card-head" },
    text,
    onClose && iconButton("close", "Clear the selection", onClose),
  );
}

/** A list of buttons. `describe(item)` gives {label, figure, onclick}. */
export function picks(items, describe) {
  const entry = (item) => {
    const { label, figure, onclick } = describe(item);
    return h("li", null, button([h("span", null, label), h("span", null, figure)], onclick));
  };
  const list = h("ul", { class: "picks" }, items.slice(0, SHOWN_AT_FIRST).map(entry));
  if (items.length > SHOWN_AT_FIRST) {
    const showRest = () => rest.replaceWith(...items.slice(SHOWN_AT_FIRST).map(entry));
    const rest = list.appendChild(
      h("li", null, button(`Show all ${count(items.length)}`, showRest, { class: "quiet" })),
    );
  }
  return list;
}
