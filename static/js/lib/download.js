// Files made in the browser.
import { h } from "./dom.js";

export function saveFile(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

/** A spreadsheet would run text that starts like a formula; an apostrophe keeps it text. */
function asCell(value) {
  if (typeof value === "number") return Number.isFinite(value) ? value : "";
  const text = String(value ?? "");
  return /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
}

export function saveCsv(name, rows) {
  const text = d3.csvFormatRows(rows.map((row) => row.map(asCell)));
  saveFile(name, new Blob(["\ufeff", text, "\n"], { type: "text/csv" }));
}
