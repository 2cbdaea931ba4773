// Each column of a file's tables, with samples, its meaning and its unit, all changeable.
// Its choices go with the form around it, as fields named "column".
import { fill, h, setOptions } from "../lib/dom.js";
import { capitalised } from "../lib/format.js";

const IGNORE = "ignore";
const UNIT_OPTIONS = {
  capacity: "capacity_unit",
  demand: "demand_unit",
  delay: "delay_unit",
  round_trip: "delay_unit",
};
const KINDS = [
  ["links", "Links"],
  ["flows", "Flows"],
  ["nodes", "Nodes"],
];

/** A unit that is stated for the whole file replaces any that a saved mapping put in a column. */
export function followUnitOptions(container) {
  container.closest("form").addEventListener("change", ({ target }) => {
    for (const select of container.querySelectorAll("select[data-option]")) {
      if (select.dataset.option !== target.name || !target.value || !select.value) continue;
      select.value = target.value;
      select.dispatchEvent(new Event("change"));
    }
  });
}

/** `described` is an answer of column-mappings/preview/. Without one the editor is emptied. */
export function editColumns(container, described, mappingName = "") {
  const tables = described?.tables ?? [];
  const recognised = described?.mappings.map((name) => `“${name}”`).join(" and ");
  fill(
    container,
    recognised && h("p", { role: "status" }, `The saved mapping ${recognised} is applied.`),
    tables.map((table) => tableEditor(table, described)),
    tables.length > 0 && savingFields(mappingName),
  );
}

function savingFields(name) {
  const replacing = h(
    "label",
    { class: "column-replacing", hidden: !name },
    h("input", { type: "checkbox", name: "replace_mapping", value: "true" }),
    " Replace what a mapping of that name says of these columns",
  );
  const oninput = ({ target }) => (replacing.hidden = !target.value);
  return [
    h(
      "label",
      { class: "column-saving" },
      "Save this mapping as (optional)",
      h("input", { type: "text", name: "save_mapping", maxlength: 200, value: name, oninput }),
    ),
    // The last value counts, and a box that is not ticked sends none.
    h("input", { type: "hidden", name: "replace_mapping", value: "false" }),
    replacing,
  ];
}

function tableEditor(table, { meanings, units }) {
  const choices = h("div", { hidden: true });
  const rows = table.columns.map((column) => new ColumnRow(column, units, choose));
  const kind = h("select", { onchange: () => (offerMeanings(), choose()) });
  setOptions(kind, KINDS, table.kind);

  function offerMeanings() {
    for (const row of rows) row.offer(meanings[kind.value], kind.value === table.kind);
  }
  // Once one column is chosen all but the open ones are, so that what is shown is what is read.
  function choose() {
    const texts = rows.map((row) => row.choice(kind.value, meanings[kind.value]));
    fill(
      choices,
      texts.map((value) => value && h("input", { type: "hidden", name: "column", value })),
    );
  }
  offerMeanings();
  if (table.columns.some(({ chosen, suggested }) => chosen || suggested)) choose();

  const title = table.sheet ? `${table.file}, sheet ${table.sheet}` : table.file;
  const advice = table.columns.some(({ suggested }) => suggested)
    ? "These headings are not known. Check the suggestions."
    : "This table is not used until you say which column is which.";
  return h(
    "fieldset",
    { class: "column-table" },
    h("legend", null, title),
    !table.understood && h("p", null, advice),
    table.sheet && h("label", { class: "column-kind" }, "This sheet holds", kind),
    h(
      "div",
      { class: "column-row column-titles", "aria-hidden": "true" },
      ["Column and first values", "Meaning", "Unit"].map((text) => h("span", null, text)),
    ),
    rows.map((row) => row.element),
    choices,
  );
}

class ColumnRow {
  constructor(column, units, onChange) {
    Object.assign(this, { column, units });
    this.meaning = h("select", {
      "aria-label": `Meaning of ${column.name}`,
      onchange: () => (this.#offerUnits(this.unit.value), onChange()),
    });
    this.unit = h("select", { "aria-label": `Unit of ${column.name}`, onchange: onChange });
    this.element = h(
      "div",
      { class: "column-row" },
      h(
        "span",
        { class: "column-name" },
        h("strong", null, column.name),
        column.suggested && h("em", null, " suggested"),
        h("span", { class: "hint" }, column.samples.join(" · ")),
      ),
      this.meaning,
      this.unit,
    );
  }

  /** A column may be read as something that is too rare to be on offer. */
  offer(meanings, asRead) {
    const { meaning, unit } = this.column;
    const own = asRead && { [meaning]: capitalised(meaning.replaceAll("_", " ")) };
    const options = { ...own, ...meanings, [IGNORE]: "Not used" };
    const order = [...new Set([IGNORE, ...Object.keys(meanings), ...Object.keys(options)])];
    setOptions(
      this.meaning,
      order.map((value) => [value, options[value]]),
      this.meaning.value || meaning,
    );
    this.#offerUnits(this.unit.value || unit);
  }

  #offerUnits(chosen) {
    const usual = this.units[this.meaning.value];
    const own = this.meaning.value === this.column.meaning && this.column.unit;
    const names = [...new Set([...(usual ?? []), own].filter(Boolean))];
    setOptions(this.unit, [["", "From the file"], ...names.map((name) => [name, name])], chosen);
    this.unit.hidden = !usual;
    const isFromFile = own && own === this.column.file_unit;
    this.unit.dataset.option = (!isFromFile && UNIT_OPTIONS[this.meaning.value]) || "";
  }

  choice(kind, meanings) {
    const [meaning, unit] = [this.meaning.value, !this.unit.hidden && this.unit.value];
    if (this.column.is_open && meaning === this.column.meaning) return null;
    if (meaning !== IGNORE && !(meaning in meanings)) return null;
    return `${kind}:${this.column.name}=${meaning}${unit ? `:${unit}` : ""}`;
  }
}
