// A row of buttons of which at most one is pressed.
import { button, fill, h } from "../lib/dom.js";

export class Segments {
  /** `options` are [value, label] pairs. */
  constructor(label, options, onChoose) {
    this.element = h("div", { class: "segments", role: "group", "aria-label": label });
    this.buttons = new Map(
      options.map(([value, text]) => [value, button(text, () => onChoose(value))]),
    );
    fill(this.element, [...this.buttons.values()]);
  }

  press(...values) {
    for (const [value, element] of this.buttons) {
      element.setAttribute("aria-pressed", values.includes(value));
    }
  }
}
