// A table that sorts, filters, pages and downloads. Only the visible page is in the document.
import { button, fill, h, icon, iconButton } from "../lib/dom.js";
import { saveCsv } from "../lib/download.js";
import { count } from "../lib/format.js";
import { breakable, emptyState } from "./displays.js";

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
const SHORT_TEXT = 16;
// A first column names its row, and one this long is not squeezed for the others.
const LONG_NAME = 50;
const asText = (value) => String(value ?? "");
const isMissing = (value) => value == null || Number.isNaN(value);

/**
 * A column is {title, value(row)} and optionally `format(value)`, which makes it numeric,
 * `unit` for its heading in a download and `cell(row)` to draw it. Long text wraps.
 * A column without `value` holds controls: it is not sorted, filtered or downloaded.
 * With no rows the table shows `empty`; or, with `hideIfEmpty`, its container is hidden.
 */
export class DataTable {
  #rows = [];
  #shown = [];
  #visible = [];
  #isSelected = () => false;

  constructor(
    container,
    { title, heading, columns, sortBy, descending = false, pageSize = 10, onSelect, ...ifEmpty },
  ) {
    Object.assign(this, { container, title, descending, pageSize, onSelect, page: 0 });
    this.empty = ifEmpty.empty ?? emptyState("Nothing to list");
    this.hideIfEmpty = ifEmpty.hideIfEmpty;
    if (this.hideIfEmpty) container.hidden = true;
    this.sortColumn = columns.find((column) => column.title === sortBy);
    this.filter = h("input", {
      type: "search",
      placeholder: "Filter",
      "aria-label": `Filter ${title}`,
      oninput: () => this.arrange(0),
      // A table may stand inside a form, which Enter would submit.
      onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
    });
    const download = button([icon("download"), "CSV"], () => this.#download(), {
      class: "quiet small",
      "aria-label": `Download ${title} as CSV`,
    });
    this.tools = h("div", { class: "row table-tools" }, this.filter, download);
    this.headingRow = h("tr");
    this.setColumns(columns);
    this.body = h("tbody");
    this.scroller = h(
      "div",
      { class: "table-scroll" },
      h("table", { "aria-label": title }, h("thead", null, this.headingRow), this.body),
    );
    this.message = h("div");
    this.range = h("span", { class: "hint grow" });
    this.previous = iconButton("left", `Previous page of ${title}`, () =>
      this.turnTo(this.page - 1),
    );
    this.next = iconButton("right", `Next page of ${title}`, () => this.turnTo(this.page + 1));
    this.pager = h("div", { class: "row" }, this.range, this.previous, this.next);
    const head = h("div", { class: "card-head" }, heading ?? h("h2", null, title), this.tools);
    fill(container, head, this.scroller, this.message, this.pager);
  }

  setColumns(columns) {
    this.columns = columns;
    this.headings = columns.map((column) => this.#heading(column));
    fill(this.headingRow, this.headings);
  }

  setRows(rows) {
    this.#rows = rows;
    this.arrange(this.page);
  }

  markSelected(isSelected) {
    this.#isSelected = isSelected;
    this.#visible.forEach((row, index) => {
      this.body.children[index].classList.toggle("selected", isSelected(row));
    });
  }

  #heading(column) {
    const sort = () => {
      this.descending = this.#isSortedBy(column) ? !this.descending : Boolean(column.format);
      this.sortColumn = column;
      this.arrange(0);
    };
    return h(
      "th",
      { scope: "col", class: column.format && "numeric" },
      this.canSort(column)
        ? button(column.title, sort)
        : h("span", { class: !column.value && "visually-hidden" }, column.title),
    );
  }

  canSort(column) {
    return Boolean(column.value);
  }

  #isSortedBy(column) {
    return column === this.sortColumn || (column.order && column.order === this.sortColumn?.order);
  }

  /** Filter and sort the rows afresh, and show this page of them. */
  arrange(page) {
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
    this.turnTo(Math.min(page, this.lastPage(this.#shown.length)));
  }

  lastPage(total) {
    return Math.max(0, Math.ceil(total / this.pageSize) - 1);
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

  turnTo(page) {
    this.page = page;
    const visible = this.#shown.slice(page * this.pageSize, (page + 1) * this.pageSize);
    this.draw(visible, this.#shown.length, this.#rows.length > 0);
  }

  /** Every row that the filter lets through, in order. */
  allShown() {
    return this.#shown;
  }

  columnsOf() {
    return this.columns;
  }

  /** `total` rows match the filter, and `hasRows` is whether there are any without it. */
  draw(visible, total, hasRows) {
    this.columns.forEach((column, index) => {
      const direction = this.descending ? "descending" : "ascending";
      this.headings[index].ariaSort = this.#isSortedBy(column) ? direction : null;
    });
    this.#visible = visible;
    fill(
      this.body,
      visible.map((row) => this.#row(row)),
    );
    const first = this.page * this.pageSize;
    if (this.hideIfEmpty) this.container.hidden = !hasRows;
    this.tools.hidden = this.scroller.hidden = !hasRows;
    this.message.hidden = total > 0;
    fill(this.message, hasRows ? emptyState("No row matches the filter") : this.empty);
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
      const look = index === 0 && text.length > LONG_NAME ? "wraps long-name" : "wraps";
      return h(
        "td",
        { class: column.format ? "numeric" : wraps && look, title: wraps && text },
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

  async #download() {
    const rows = await this.allShown();
    const columns = this.columnsOf(rows).filter((column) => column.value);
    saveCsv(`${this.title.toLowerCase().replace(/\W+/g, "-")}.csv`, [
      columns.map(({ title, unit }) => (unit ? `${title} (${unit})` : title)),
      ...rows.map((row) => columns.map((column) => column.value(row))),
    ]);
  }
}
