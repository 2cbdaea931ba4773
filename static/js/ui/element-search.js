// Finding one of a network's links, nodes or risk groups by typing words of its name or id.
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";

const MOST_SHOWN = 30;

/** In lower case and without accents. Arrows and dashes only part the words. */
const wordsOf = (text) =>
  text
    .normalize("NFD")
    .replace(/\p{Diacritic}/gu, "")
    .toLowerCase()
    .split(/[\s↔→–,()-]+/)
    .filter(Boolean);

/** Those that hold every typed word: an id that is typed whole, then whole words, then the rest. */
function matching(choices, typed) {
  const wanted = wordsOf(typed);
  const fit = ({ words }, part) =>
    words.includes(part) ? 0 : words.some((word) => word.startsWith(part)) ? 1 : 2;
  return d3.sort(
    choices.filter(({ words }) => wanted.every((x) => words.some((word) => word.includes(x)))),
    ({ ids }) => !ids.includes(typed.trim()),
    (choice) => d3.sum(wanted, (part) => fit(choice, part)),
    // "R1 R2" is the link between them, before any other with those words in its name or id.
    ({ named }) => wanted.filter((part) => !named.includes(part)).length,
  );
}

export class ElementSearch {
  #choices = [];
  #shown = [];
  #active = 0;

  /** `onChoose` hears one of the choices, and `isTaken` says which are no longer to be offered. */
  constructor(id, label, { onChoose, isTaken }) {
    Object.assign(this, { onChoose, isTaken });
    this.list = h("ul", { id, role: "listbox", "aria-label": "Matches", hidden: true });
    this.status = h("p", { class: "hint", role: "status" });
    this.input = h("input", {
      role: "combobox",
      autocomplete: "off",
      spellcheck: "false",
      placeholder: "Name, both ends or id",
      "aria-autocomplete": "list",
      "aria-controls": id,
      "aria-expanded": "false",
      oninput: () => this.#search(),
      onclick: () => this.#search(),
      onblur: () => this.#show([]),
      onkeydown: (event) => this.#press(event),
    });
    // The field keeps the focus, or the list would close before the click reached it.
    const matches = h(
      "div",
      { class: "matches", onmousedown: (event) => event.preventDefault() },
      this.list,
      this.status,
    );
    const field = h("label", { class: "field" }, label, this.input);
    this.element = h("div", { class: "element-search" }, field, matches);
  }

  /** Each has a `name`, a `detail` to show beside it, and the `ids` that it is known by. */
  offer(choices) {
    this.#choices = choices.map((choice) => {
      const named = wordsOf(choice.name);
      return { ...choice, named, words: [...named, ...choice.ids.flatMap(wordsOf)] };
    });
  }

  #search() {
    const found = matching(this.#choices, this.input.value).filter((x) => !this.isTaken(x));
    const more = found.length - MOST_SHOWN;
    const rest = more > 0 ? `${count(more)} more. Type more of the name.` : "";
    this.#show(found.slice(0, MOST_SHOWN), found.length ? rest : "Nothing more has that name.");
  }

  #show(choices, status = "") {
    this.#shown = choices;
    const option = (choice, place) =>
      h(
        "li",
        { id: `${this.list.id}-${place}`, role: "option", onclick: () => this.#choose(choice) },
        h("span", null, choice.name),
        " ",
        h("span", { class: "hint" }, choice.detail),
      );
    fill(this.list, choices.map(option)).hidden = !choices.length;
    this.input.ariaExpanded = String(choices.length > 0);
    this.status.textContent = status;
    this.#activate(0);
  }

  #activate(place) {
    const options = [...this.list.children];
    this.#active = place;
    options.forEach((option, other) => (option.ariaSelected = String(other === place)));
    if (!options.length) return this.input.removeAttribute("aria-activedescendant");
    this.input.setAttribute("aria-activedescendant", options[place].id);
    options[place].scrollIntoView({ block: "nearest" });
  }

  #press(event) {
    const { length } = this.#shown;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const closes = event.key === "Escape" && (length || this.status.textContent);
    if (!step && !closes && event.key !== "Enter") return;
    // Enter must not submit the form around it, nor Escape close its dialog.
    event.preventDefault();
    if (closes) this.#show([]);
    else if (!length) this.#search();
    else if (step) this.#activate((this.#active + step + length) % length);
    else this.#choose(this.#shown[this.#active]);
  }

  #choose(choice) {
    this.input.value = "";
    this.#show([]);
    this.onChoose(choice);
  }
}
