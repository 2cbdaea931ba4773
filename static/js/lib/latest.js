// Data that depends on what is chosen. Only the answer to the newest question is kept.
import { pause, supersedingSignals } from "./timing.js";

const SETTLE_MS = 80;

export class Latest {
  #nextSignal = supersedingSignals();
  #key;
  #question = [];
  #loading = false;
  value;

  /** `load(signal, ...question)` fetches the value; `onLoaded()` is called when it is in. */
  constructor(load, onLoaded) {
    Object.assign(this, { load, onLoaded });
  }

  /** The value for this question, or undefined while it is being fetched. */
  want(...question) {
    if (JSON.stringify(question) !== this.#key) {
      [this.#key, this.#question, this.value] = [JSON.stringify(question), question, undefined];
      this.reload();
    }
    return this.value;
  }

  async reload() {
    const signal = this.#nextSignal();
    // A held arrow key changes the question faster than the server should be asked.
    if (this.#loading) await pause(SETTLE_MS);
    if (signal.aborted) return;
    this.#loading = true;
    try {
      const value = await this.load(signal, ...this.#question);
      signal.throwIfAborted();
      this.value = value;
    } catch (error) {
      // Asking again is worth it once the server is back, but not after a refusal.
      if (!signal.aborted && error.status === 0) this.#key = undefined;
      throw error;
    } finally {
      if (!signal.aborted) this.#loading = false;
    }
    this.onLoaded();
  }
}

/** Wrap `draw` so that it runs only when one of its arguments is not the one it had last. */
export function whenChanged(draw) {
  let last = null;
  return (...inputs) => {
    if (last?.every((input, place) => input === inputs[place])) return;
    last = inputs;
    draw(...inputs);
  };
}

/** Wrap `draw` for polled data: redrawing what is unchanged would take the keyboard's focus away. */
export function whenDifferent(draw) {
  let shown;
  return (data) => {
    const text = JSON.stringify(data);
    if (text === shown) return;
    shown = text;
    draw(data);
  };
}
