// The four verdicts, as pages show them.
import { h } from "../lib/dom.js";

/** Each has a sign, so that none is told by its colour alone. */
export const SAFETIES = {
  safe: { sign: "✓", words: "Safe" },
  safe_unless: { sign: "!", words: "Safe unless one more thing fails" },
  not_safe: { sign: "✕", words: "Not safe" },
  unknown: { sign: "?", words: "Not known" },
};

export const safetySign = (safety) =>
  h("span", { class: `safety-sign ${safety}`, "aria-hidden": "true" }, SAFETIES[safety].sign);
