// A link's name wherever its load is given. A load is only as true as the capacity under it.
import { h } from "../lib/dom.js";
import { breakable } from "./displays.js";

const ASSUMED = "assumed capacity";

/** The name in plain words, for a sentence or a spreadsheet. */
export const linkWords = (names, link) =>
  names.link(link) + (link.capacity_assumed ? ` (${ASSUMED})` : "");

/** The name with the map's mark for an assumed capacity, for a list. */
export const linkLabel = (names, link) => [
  link.capacity_assumed &&
    h("span", { class: "doubt", role: "img", "aria-label": ASSUMED, title: "Assumed capacity" }),
  breakable(names.link(link)),
];
