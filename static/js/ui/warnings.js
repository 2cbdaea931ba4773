// What an import had to assume. Doubts, which would change the answer, come first and stand out.
import { h } from "../lib/dom.js";
import { bullets, hint } from "./displays.js";

export const isDoubt = (warning) => warning.startsWith("Check: ");

/** `where` leads to the import's controls, which a warning names in quotation marks. */
export const warningList = (warnings, where) =>
  warnings.length > 0 && [
    bullets(warnings.map((text) => (isDoubt(text) ? h("strong", null, text) : text))),
    where && warnings.some((text) => text.includes("“")) && hint(where),
  ];
