// A table that sorts, filters, pages and downloads. Only the visible page is in the document.
import { button, fill, h, icon, iconButton } from "../lib/dom.js";
import { saveCsv } from "../lib/download.js";
import { count } from "../lib/format.js";
import { breakable, emptyState } from "./displays.js";

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
const SHORT_TEXT = 16;
const asText = (value) => String(value ?? "");
const isMissing = (value) => value == null || Number.isNaN(value);

/**
 * A column is {title, value(row)} and optionally `format(value)`, which makes it numeric,
 * `unit` for its heading in a download and `cell(row)` to draw it. Long text wraps.
 * A column without `value` holds controls: it is not sorted, filtered or downloaded.
 */
export class DataTable {
  #rows = [];
  #shown = [];
  #page = 0;
  #isSelected = () => false;

  constructor(
    container,
    { title, heading, columns, sortBy, descending = false, pageSize = 10, onSelect, empty },
  ) {
    Object.assign(this, { title, columns, descending, pageSize, onSelect });
    this.empty = empty ?? emptyState("Nothing to list");
    this.sortColumn = columns.find((column) => column.title === sortBy);
    this.filter = h("input", {
      type: "search",
      placeholder: "Filter",
      "aria-label": `Filter ${title}`,
      oninput: () => this.#arrange(0),
      // A table may stand inside a form, which Enter would submit.
      onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
    });
    const download = button([icon("download"), "CSV"], () => this.#download(), {
      class: "quiet small",
      "aria-label": `Download ${title} as CSV`,
    });
    this.tools = h("div", { class: "row table-tools" }, this.filter, download);
    this.headings = columns.map((column) => this.#heading(column));
    this.body = h("tbody");
    this.scroller = h(
      "div",
      { class: "table-scroll" },
      h(
        "table",
        { "aria-label": title },
        h("thead", null, h("tr", null, this.headings)),
        this.body,
      ),
    );
    this.message = h("div");
    this.range = h("span", { class: "hint grow" });
    this.previous = iconButton("left", `Previous page of ${title}`, () => this.#turn(-1));
    this.next = iconButton("right", `Next page of ${title}`, () => this.#turn(1));
    this.pager = h("div", { class: "row" }, this.range, this.previous, this.next);
    const head = h("div", { class: "card-head" }, heading ?? h("h2", null, title), this.tools);
    fill(container, head, this.scroller, this.message, this.pager);
  }

  setRows(rows) {
    this.#rows = rows;
    this.#arrange(this.#page);
  }

  markSelected(isSelected) {
    this.#isSelected = isSelected;
    this.#visible().forEach((row, index) => {
      this.body.children[index].classList.toggle("selected", isSelected(row));
    });
  }

  #heading(column) {
    const sort = () => {
      this.descending = column === this.sortColumn ? !this.descending : Boolean(column.format);
      this.sortColumn = column;
      this.#arrange(0);
    };
    return h(
      "th",
      { scope: "col", class: column.format && "numeric" },
      column.value
        ? button(column.title, sort)
        : h("span", { class: "visually-hidden" }, column.title),
    );
  }

  #arrange(page) {
    const words = this.filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const searched = this.columns.filter((column) => column.value && !column.format);
    const matches = (row) => {
      const text = searched
        .map((column) => column.value(row))
        .join(" ")
        .toLowerCase();
      return words.every((word) => text.includes(word));
    };
    this.#shown = this.#sorted(words.length ? this.#rows.filter(matches) : this.#rows);
    this.#page = Math.max(0, Math.min(page, Math.ceil(this.#shown.length / this.pageSize) - 1));
    this.#draw();
  }

  #sorted(rows) {
    if (!this.sortColumn) return rows;
    const values = rows.map(this.sortColumn.value);
    const compare = this.sortColumn.format ? d3.ascending : collator.compare;
    const direction = this.descending ? -1 : 1;
    const order = (a, b) => isMissing(a) - isMissing(b) || direction * compare(a, b) || 0;
    return d3
      .range(rows.length)
      .sort((a, b) => order(values[a], values[b]))
      .map((index) => rows[index]);
  }

  #turn(pages) {
    this.#page += pages;
    this.#draw();
  }

  #visible() {
    return this.#shown.slice(this.#page * this.pageSize, (this.#page + 1) * this.pageSize);
  }

  #draw() {
    this.columns.forEach((column, index) => {
      const direction = this.descending ? "descending" : "ascending";
      this.headings[index].ariaSort = column === this.sortColumn ? direction : null;
    });
    const visible = this.#visible();
    fill(
      this.body,
      visible.map((row) => this.#row(row)),
    );
    const [first, total] = [this.#page * this.pageSize, this.#shown.length];
    this.tools.hidden = this.scroller.hidden = !this.#rows.length;
    this.message.hidden = total > 0;
    fill(this.message, this.#rows.length ? emptyState("No row matches the filter") : this.empty);
    this.pager.hidden = total <= this.pageSize;
    this.range.textContent = `${count(first + 1)}–${count(first + visible.length)} of ${count(total)}`;
    this.previous.disabled = first === 0;
    this.next.disabled = first + visible.length >= total;
  }

  #row(row) {
    const cells = this.columns.map((column, index) => {
      const content = column.cell ? column.cell(row) : (column.format ?? asText)(column.value(row));
      // The button lets a keyboard reach the row; its click rises to the row's listener.
      const reachable = this.onSelect && index === 0;
      const text = column.format ? "" : asText(column.value?.(row));
      const wraps = text.length > SHORT_TEXT;
      const shown = wraps ? breakable(content) : content;
      return h(
        "td",
        { class: column.format ? "numeric" : wraps && "wraps", title: wraps && text },
        reachable ? h("button", { type: "button", class: "link" }, shown) : shown,
      );
    });
    const element = h(
      "tr",
      this.onSelect && { class: "selectable", onclick: () => this.onSelect(row) },
      cells,
    );
    element.classList.toggle("selected", this.#isSelected(row));
    return element;
  }

  #download() {
    const columns = this.columns.filter((column) => column.value);
    saveCsv(`${this.title.toLowerCase().replace(/\W+/g, "-")}.csv`, [
      columns.map(({ title, unit }) => (unit ? `${title} (${unit})` : title)),
      ...this.#shown.map((row) => columns.map((column) => column.value(row))),
    ]);
  }
}
