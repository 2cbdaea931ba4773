// A list of the newest runs or assessments by topology. Where there are more, a search finds them.
import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { supersedingSignals } from "../lib/timing.js";

const MOST_LISTED = 100;

export class JobChoice {
  #nextSearch = supersedingSignals();
  #found = [];
  #chosen;
  #prompt;

  /** `noun` is "run" or "assessment". `describe(job)` is its option, and `onPick` gets its id. */
  constructor({ title, noun, filter, describe, onPick }) {
    Object.assign(this, { noun, filter, describe });
    this.select = h("select", {
      "aria-label": `${title} ${noun}`,
      onchange: () => onPick(this.select.value),
    });
    this.search = h("input", {
      type: "search",
      hidden: true,
      "aria-label": `Search for the ${title.toLowerCase()}`,
      oninput: () => this.list(),
    });
    this.fields = [this.search, this.select];
  }

  async list() {
    const { noun } = this;
    const query = { ...this.filter, search: this.search.value, limit: MOST_LISTED };
    const { results, count: total } = await get(`${noun}s/`, query, this.#nextSearch());
    this.#found = results;
    const isPart = total > results.length;
    if (!query.search) {
      this.search.hidden = !isPart;
      this.search.placeholder = `Search all ${count(total)} ${noun}s`;
    }
    this.#prompt = isPart
      ? `Choose from the newest ${count(results.length)} of ${count(total)}`
      : total || !query.search
        ? `Choose ${noun === "run" ? "a" : "an"} ${noun}`
        : `No ${noun} matches`;
    this.show(this.#chosen);
  }

  known = (id) => [this.#chosen, ...this.#found].find((job) => job?.id === id);

  /** The chosen one is offered even if it is not among those listed. */
  show(chosen) {
    this.#chosen = chosen;
    const isListed = this.#found.some(({ id }) => id === chosen?.id);
    const jobs = [...this.#found, ...(chosen && !isListed ? [chosen] : [])];
    const option = (job) => h("option", { value: job.id }, this.describe(job));
    fill(
      this.select,
      h("option", { value: "", disabled: true }, this.#prompt),
      d3
        .groups(jobs, (job) => job.topology_name)
        .map(([label, group]) => h("optgroup", { label }, group.map(option))),
    );
    this.select.value = chosen?.id ?? "";
  }
}
