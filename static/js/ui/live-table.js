// A table of one of the API's lists. The server filters, sorts and pages it, and says when it changes.
import { get, list } from "../lib/api.js";
import { onChange, onProgress } from "../lib/changes.js";
import { whenDifferent } from "../lib/latest.js";
import { pause, supersedingSignals } from "../lib/timing.js";
import { trafficNameOf } from "../lib/wording.js";
import * as column from "./columns.js";
import { statusBadge } from "./job-progress.js";
import { DataTable } from "./table.js";

const TYPING_MS = 150;

/** `order` is the list's `ordering` for this column. Without one, a column cannot be sorted. */
export const sortedBy = (order, plain) => ({ ...plain, order });

export const JOB_COLUMNS = {
  status: column.text("Status", (job) => job.status, { cell: statusBadge, order: "status" }),
  flowSet: column.text("Flow set", trafficNameOf, { order: "flow_set_name" }),
  launched: sortedBy(
    "created_at",
    column.moment("Launched", (job) => job.created_at),
  ),
  by: column.text("By", (job) => job.created_by, { order: "created_by" }),
};

/** In place of `columns`, `columnsFor(rows)` may choose those that suit the rows on show. */
export class LiveTable extends DataTable {
  #nextSignal = supersedingSignals();
  #answer = { count: 0, results: [] };

  constructor(container, path, query, { topic = "jobs", columnsFor, ...options }) {
    super(container, { columns: [], ...options });
    Object.assign(this, { path, query, columnsFor });
    this.tools.hidden = this.scroller.hidden = this.pager.hidden = true;
    this.filter.maxLength = 200;
    // A load that the user's own has superseded is as good as done.
    const unlessSuperseded = (error) => error.name === "AbortError" || Promise.reject(error);
    onChange(topic, () => this.#load(this.#nextSignal()).catch(unlessSuperseded));
    onProgress(
      () => this.#answer.results,
      () => this.#drawProgress(),
    );
  }

  canSort(each) {
    return Boolean(each.order);
  }

  async arrange(page) {
    this.page = page;
    const signal = this.#nextSignal();
    await pause(TYPING_MS);
    return this.#load(signal);
  }

  turnTo(page) {
    this.page = Math.max(0, page);
    return this.#load(this.#nextSignal());
  }

  async allShown() {
    // A row that is added meanwhile pushes another onto the next page too.
    const rows = await list(this.path, this.#question());
    return [...new Map(rows.map((row) => [row.id, row])).values()];
  }

  columnsOf(rows) {
    return this.columnsFor?.(rows) ?? this.columns;
  }

  #question() {
    const [search, order] = [this.filter.value.trim(), this.sortColumn?.order];
    return {
      ...this.query,
      ...(search && { search }),
      ...(order && { ordering: `${this.descending ? "-" : ""}${order}` }),
    };
  }

  async #load(signal) {
    const question = {
      ...this.#question(),
      limit: this.pageSize,
      offset: this.page * this.pageSize,
    };
    const answer = await get(this.path, question, signal);
    if (this.page > this.lastPage(answer.count)) return this.turnTo(this.lastPage(answer.count));
    this.#show([answer, question]);
  }

  #show = whenDifferent(([answer, { search }]) => {
    this.#answer = answer;
    const columns = this.columnsOf(answer.results);
    const titles = (all) => all.map(({ title }) => title).join();
    if (titles(columns) === titles(this.columns)) this.columns = columns;
    else this.setColumns(columns);
    const hasRows = answer.count > 0 || Boolean(search);
    this.draw(answer.results, answer.count, hasRows);
  });

  /** Only the badges, so that a link keeps the keyboard's focus and a click is not lost. */
  #drawProgress() {
    const place = this.columns.indexOf(JOB_COLUMNS.status);
    this.#answer.results.forEach((job, index) =>
      this.body.children[index].children[place]?.replaceChildren(statusBadge(job)),
    );
  }
}
