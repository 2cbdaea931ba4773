// Short messages in the corner. Failures stay until they are dismissed.
import { byId, h, iconButton, unbroken } from "../lib/dom.js";

const SHOWN_MS = 4000;

function show(message, tone) {
  const toasts = byId("toasts");
  [...toasts.children].find((other) => other.textContent === unbroken(message))?.remove();
  const element = h("div", { class: `notice ${tone}` }, message);
  element.append(iconButton("close", "Dismiss", () => element.remove()));
  toasts.append(element);
  return element;
}

export function toast(message) {
  const element = show(message, "good");
  setTimeout(() => element.remove(), SHOWN_MS);
}

export const toastFailure = (message) => show(message, "bad");
