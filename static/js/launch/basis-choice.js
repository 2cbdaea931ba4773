// What a run is planned on, beyond its flow set: a variant, and which matrix of a series.
import { list } from "../lib/api.js";
import { byId, setOptions } from "../lib/dom.js";
import { isSeries } from "../lib/series.js";

const [CHOSEN_TIME, EVERY] = ["time", "every"];
const NAMED_SAMPLES = ["busiest", "p95"];

/** An ISO time as a datetime-local field holds it. The field is labelled as UTC. */
const fieldTime = (iso) => new Date(iso).toISOString().slice(0, -1);

export class BasisChoice {
  #variants = [];
  #preferredVariant = null;
  #series = [];
  #usual = "busiest";
  #isChosen = false;

  /** `onSamples(hasSamples)` hears whether every sample of a series is to be planned for. */
  constructor(form, onVariantChange, onSamples) {
    Object.assign(this, { fields: form.elements, onSamples });
    this.fields.variant.addEventListener("change", onVariantChange);
    this.fields.sample.addEventListener("change", () => {
      this.#isChosen = true;
      this.#showTime();
    });
  }

  get variant() {
    return Number(this.fields.variant.value) || undefined;
  }

  /** The fields of a request for a run or a batch. */
  read() {
    const { sample, sample_time: time } = this.fields;
    const chosen = sample.value === CHOSEN_TIME ? `${time.value}Z` : sample.value;
    // The default goes unsaid, so that a batch may mix series with single matrices.
    const isSaid = this.#series.length > 0 && chosen !== this.#usual;
    return { variant: this.variant, sample: isSaid ? chosen : undefined };
  }

  /** What the form opens on. `sample` is "busiest", "p95" or an ISO time, or is passed over. */
  prefer({ variant, sample }) {
    this.#preferredVariant = variant;
    this.#isChosen = Boolean(sample);
    if (NAMED_SAMPLES.includes(sample)) this.fields.sample.value = sample;
    else if (Date.parse(sample)) {
      this.fields.sample.value = CHOSEN_TIME;
      this.fields.sample_time.value = fieldTime(sample);
    }
  }

  setGoal(goal) {
    const { sample } = this.fields;
    this.#usual = goal.plans_series ? EVERY : "busiest";
    if (!this.#isChosen || sample.value === EVERY) sample.value = this.#usual;
    const option = sample.querySelector(`[value=${EVERY}]`);
    option.hidden = option.disabled = !goal.plans_series;
    this.#showTime();
  }

  setFlowSets(flowSets) {
    this.#series = flowSets.filter(isSeries);
    byId("sample-field").hidden = !this.#series.length;
    this.#showTime();
  }

  async loadVariants() {
    this.#variants = (await list("variants/")).filter((variant) => !variant.promoted_at);
  }

  setTopology(topology) {
    // The server refuses a stale one, and says why; leaving it out would plan on something else.
    const options = this.#variants
      .filter((variant) => variant.topology === topology)
      .map(({ id, name, stale }) => [id, stale ? `${name} (must be saved again)` : name]);
    const chosen = this.#preferredVariant ?? this.fields.variant.value;
    setOptions(this.fields.variant, [["", "None: the current network"], ...options], chosen);
    this.#preferredVariant = null;
    byId("variant-field").hidden = !options.length;
  }

  #showTime() {
    const { sample, sample_time: time } = this.fields;
    this.onSamples(this.#series.length > 0 && sample.value === EVERY);
    const isAsked = this.#series.length > 0 && sample.value === CHOSEN_TIME;
    byId("sample-time-field").hidden = time.disabled = !isAsked;
    if (!isAsked) return;
    time.min = d3.max(this.#series, (each) => fieldTime(each.first_time));
    time.max = d3.min(this.#series, (each) => fieldTime(each.last_time));
    time.value ||= time.max;
  }
}
