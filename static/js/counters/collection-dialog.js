// An administrator's settings for a topology's Prometheus, and the preview of what they collect.
import { post, put } from "../lib/api.js";
import { byId, fill, h, setOptions } from "../lib/dom.js";
import { count, plural } from "../lib/format.js";
import { sampleTime } from "../lib/series.js";
import * as column from "../ui/columns.js";
import { hint, notice } from "../ui/displays.js";
import { alertOf, onSubmit, readForm, writeForm } from "../ui/forms.js";
import { DataTable } from "../ui/table.js";
import { warningList } from "../ui/warnings.js";

const ROWS = 5;
const SHORT_QUERY = 70;
const PORT = [
  column.text("Router", (port) => port.router),
  column.text("Interface", (port) =>
    [port.interface, port.description].filter(Boolean).join(" · "),
  ),
  column.rate("Mean rate", (port) => port.mbps),
];
const QUERY_FIELDS = ["reading", "in_query", "out_query"];
const queriesOf = (from) => Object.fromEntries(QUERY_FIELDS.map((name) => [name, from[name]]));

function table(title, rows, columns) {
  if (!rows.length) return null;
  const place = h("div", { class: "stack tight" });
  const heading = h("h3", null, title);
  new DataTable(place, { title, heading, columns, pageSize: ROWS }).setRows(rows);
  return place;
}

function portName({ source, target, links }, names) {
  if (source === null) return `Into the network at ${names.node(target)}`;
  if (target === null) return `Out of the network at ${names.node(source)}`;
  if (links.length === 1 && names.linkById(links[0])) return names.link(names.linkById(links[0]));
  return `${names.node(source)} → ${names.node(target)}`;
}

function previewOf(found, names) {
  const load = ({ mbps, capacity_mbps: most }) => (most && mbps !== null ? mbps / most : null);
  const summary = [
    `${plural(found.series_count, "series", "series")} found.`,
    `${count(names.links.length - found.uncounted_links.length)} of ${plural(names.links.length, "one-way link")} have a rate.`,
    found.time && `The rates are those of ${sampleTime(Date.parse(found.time) / 1000)}.`,
  ];
  return [
    h("p", { role: "status" }, h("strong", null, summary.filter(Boolean).join(" "))),
    found.warnings.length > 0 && notice(warningList(found.warnings), "warn"),
    table(
      "Rates",
      d3.sort(found.ports, (port) => -(load(port) ?? -1)),
      [
        column.text("Traffic", (port) => portName(port, names)),
        column.rate("Rate", (port) => port.mbps),
        column.share("Load", load),
      ],
    ),
    table("Not matched", found.unmatched, [...PORT, column.text("Why", (port) => port.reason)]),
    table("Matched", found.matched, [...PORT, column.text("Leads to", (port) => port.leads_to)]),
  ];
}

/** Returns a function that opens it on what the server has. */
export function collectionDialog(path, names, onSaved) {
  const [dialog, presetChoice, preview] = ["dialog", "preset", "preview"].map((part) =>
    byId(`collection-${part}`),
  );
  const form = dialog.querySelector("form");
  let presets, stored;

  function showChoices() {
    const values = readForm(form);
    const isPreset = (preset) => QUERY_FIELDS.every((name) => preset[name] === values[name]);
    presetChoice.value = presets.findIndex(isPreset);
    for (const query of [form.elements.in_query, form.elements.out_query])
      query.rows = query.value.length > SHORT_QUERY ? ROWS : 1;
    byId("collection-user").hidden = values.login !== "basic";
    byId("collection-secret").hidden = values.login === "none";
    fill(byId("collection-secret").firstChild, values.login === "basic" ? "Password" : "Token");
    const staysStored = ["address", "login", "username", "ca_certificate"].every(
      (name) => stored?.[name] === values[name],
    );
    form.elements.secret.placeholder = staysStored ? "Stored; type to replace" : "";
  }

  form.addEventListener("input", ({ target }) => {
    if (preview.contains(target)) return;
    if (target === presetChoice && !presets[target.value]) return;
    if (target === presetChoice) writeForm(form, queriesOf(presets[target.value]));
    if (target.name === "login") form.elements.secret.value = "";
    fill(preview);
    showChoices();
  });
  onSubmit(form, async (values, submitter) => {
    if (submitter?.value !== "preview") {
      await put(path, values);
      await onSaved();
      return dialog.close();
    }
    const waiting = hint("Asking Prometheus…");
    fill(preview, waiting);
    try {
      const found = await post(`${path}preview/`, values);
      // Settings that were changed meanwhile have cleared it.
      if (waiting.isConnected) fill(preview, previewOf(found, names)).scrollIntoView();
    } finally {
      waiting.remove();
    }
  });
  dialog.querySelector("[data-closes]").addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => (form.elements.secret.value = ""));

  return (collection) => {
    [presets, stored] = [collection.presets, collection.settings];
    form.reset();
    const options = presets.map((preset, place) => [place, preset.name]);
    setOptions(presetChoice, [...options, [-1, "Your own"]]);
    writeForm(form, stored ?? queriesOf(presets[0]));
    showChoices();
    fill(preview);
    fill(alertOf(form));
    dialog.showModal();
  };
}
