// What an import had to assume. Doubts, which would change the answer, come first and stand out.
import { h } from "../lib/dom.js";
import { bullets } from "./displays.js";

export const isDoubt = (warning) => warning.startsWith("Check: ");

export const warningList = (warnings) =>
  warnings.length > 0 &&
  bullets(warnings.map((text) => (isDoubt(text) ? h("strong", null, text) : text)));
