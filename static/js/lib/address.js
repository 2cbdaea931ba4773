// A page's state lives in its query string, so every view can be bookmarked and shared.

// Browsers refuse very frequent history writes, which a held arrow key would cause.
const WRITE_EVERY_MS = 350;

export class Address {
  #query = new URLSearchParams(location.search);
  #timer = null;

  constructor(onChange) {
    this.onChange = onChange;
    addEventListener("popstate", () => {
      this.#query = new URLSearchParams(location.search);
      onChange();
    });
  }

  get = (name) => this.#query.get(name);
  all = (name) => this.#query.getAll(name);

  /** The address with these changes; a null removes a name and an array repeats it. */
  href(changes) {
    const query = new URLSearchParams(this.#query);
    for (const [name, value] of Object.entries(changes)) {
      query.delete(name);
      for (const item of [value ?? []].flat()) query.append(name, item);
    }
    return `?${query}`;
  }

  /** With `remember`, the Back button returns to the state before. */
  set(changes, { remember = false } = {}) {
    if (remember) history.replaceState(null, "", this.href({}));
    this.#query = new URLSearchParams(this.href(changes));
    if (remember) history.pushState(null, "", this.href({}));
    else if (!this.#timer) this.#write();
    this.onChange();
  }

  #write() {
    const isCurrent = new URLSearchParams(location.search).toString() === this.#query.toString();
    if (!isCurrent) history.replaceState(null, "", this.href({}));
    this.#timer = isCurrent ? null : setTimeout(() => this.#write(), WRITE_EVERY_MS);
  }
}
