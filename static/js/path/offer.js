// The button that offers the next step, with the reason for it.
import { button, byId, fill, h } from "../lib/dom.js";
import { whenDifferent } from "../lib/latest.js";

/**
 * Returns `offer(next)`. `next` has a reason, `why`; and if this user can take the step, a `label`
 * with an `href` or an `action`. With nothing, the container is emptied.
 */
export function nextStepIn(container, tone = "") {
  let [action, isBusy] = [null, false];
  async function press() {
    if (isBusy) return;
    isBusy = true;
    try {
      await action();
    } finally {
      isBusy = false;
    }
  }
  const draw = whenDifferent(({ why, label, href }) => {
    const [text, look] = [`Next: ${label}`, { class: `button small ${tone}` }];
    const control = label && (href ? h("a", { ...look, href }, text) : button(text, press, look));
    // Taking one step brings the next, and the keyboard stays with it.
    const hadFocus = container.contains(document.activeElement);
    fill(container, why && h("span", { class: "hint" }, why), control);
    if (hadFocus) control?.focus();
  });
  return (next) => {
    action = next?.action;
    draw(next || {});
  };
}

let inStepBar;

export const offerNext = (next) => (inStepBar ??= nextStepIn(byId("next-step"), "primary"))(next);
