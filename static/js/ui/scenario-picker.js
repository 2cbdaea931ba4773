// The one picker of what is out, for Break and Assess: links, nodes and risk groups, and how.
import { get, patch } from "../lib/api.js";
import { button, fill, h, iconButton, setOptions } from "../lib/dom.js";
import { plural, rate } from "../lib/format.js";
import {
  bundleOf,
  elementName,
  entriesOf,
  entryName,
  KIND_NOUNS,
  outageOf,
} from "../lib/scenario.js";
import { canOperate } from "../lib/session.js";
import { ask } from "./dialogs.js";
import { hint } from "./displays.js";
import { ElementSearch } from "./element-search.js";

const MEANINGS = {
  "drained link": "A drained link is used only by traffic with no other way.",
  "drained node": "A drained node sends and receives, and carries no transit.",
  "members link": "A bundle that loses members keeps its IGP cost, and has less capacity.",
};

const isSame = (first) => (second) => first.kind === second.kind && first.id === second.id;

export class ScenarioPicker {
  #entries = [];
  #drawn;
  /** The ids of each risk group's links, by its name. */
  groups = {};

  /** `onChange(outage)` hears each edit, and is to `show` it. */
  constructor(container, onChange) {
    this.onChange = onChange;
    this.search = new ElementSearch(`${container.id}-matches`, "Find a link, node or risk group", {
      onChoose: ({ kind, id }) => this.toggle(kind, id),
      isTaken: (choice) => this.#entries.some(isSame(choice)),
    });
    this.list = h("ul", { class: "picked", "aria-label": "What is out" });
    this.meanings = hint();
    this.saved = h("p", { class: "hint", role: "status" });
    const save = button("Save as a risk group", () => this.#saveGroup(), { class: "small" });
    this.buttons = h("div", { class: "row", hidden: true }, save);
    const parts = [this.list, this.meanings];
    fill(container, canOperate ? [this.search.element, parts, this.buttons, this.saved] : parts);
  }

  /** `names` are of the network to pick from. Risk groups are always the topology's own, today. */
  async setNetwork(names, topologyId) {
    Object.assign(this, { names, groupsPath: `topologies/${topologyId}/risk-groups/` });
    this.#offer(this.groups);
    this.#offer((await get(this.groupsPath)).risk_groups);
  }

  show(outage) {
    const { names } = this;
    this.#entries = d3.sort(entriesOf(outage, names), (entry) => elementName(names, entry));
    this.#draw();
  }

  /** Take it down, or restore it if it is out in any way. A link may be either direction's id. */
  toggle(kind, id) {
    const own = { kind, id: kind === "link" ? this.names.circuitId(this.names.linkById(id)) : id };
    const others = this.#entries.filter((entry) => !isSame(own)(entry));
    const isOut = others.length < this.#entries.length;
    this.#change(isOut ? others : [...others, { ...own, state: "down" }]);
  }

  #change(entries) {
    this.saved.textContent = "";
    this.onChange(outageOf(entries));
  }

  #offer(groups) {
    const { names } = this;
    const isThere = (id) => names.linkIndex.has(id) && !names.linkById(id).removed;
    const circuits = (ids) => [
      ...new Set(ids.filter(isThere).map((id) => names.circuitId(names.linkById(id)))),
    ];
    this.groups = Object.fromEntries(
      Object.entries(groups)
        .map(([name, ids]) => [name, circuits(ids)])
        .filter(([, ids]) => ids.length),
    );
    const choice = (kind, id, name, ...details) => {
      const ids = [id, kind === "link" && names.linkById(id).reverse].filter(Boolean);
      return {
        kind,
        id,
        ids,
        name,
        detail: [KIND_NOUNS[kind], ...details].filter(Boolean).join(", "),
      };
    };
    const linkChoice = ([id, name]) => {
      const bundle = bundleOf(names, id);
      const capacity = rate(names.linkById(id).capacity_mbps);
      return choice("link", id, name, capacity, bundle && plural(bundle.members, "member"));
    };
    this.search.offer([
      ...Object.entries(this.groups).map(([name, ids]) =>
        choice("risk_group", name, name, plural(ids.length, "link")),
      ),
      ...names.siteOptions().map(([id, name]) => choice("node", id, name)),
      ...names.circuitOptions().map(linkChoice),
    ]);
  }

  /** [value, label] pairs. A number is that of the members that are down. */
  #states({ kind, id, state, count }) {
    const { members = 1, least } = (kind === "link" && bundleOf(this.names, id)) || {};
    const lost = new Set([...d3.range(1, members), ...(state === "members" ? [count] : [])]);
    const words = (some) =>
      `${some} of ${members} members down${members - some < least ? ": too few are left" : ""}`;
    return [
      ["down", "Down"],
      ["drained", kind === "risk_group" ? "Drain its links" : "Drained"],
      ...[...lost].map((some) => [some, words(some)]),
    ];
  }

  #replace(entry, value) {
    const { kind, id } = entry;
    const drainedLinks = () =>
      (this.groups[id] ?? [])
        .map((link) => ({ kind: "link", id: link, state: "drained" }))
        .filter((link) => !this.#entries.some((x) => isSame(link)(x) && x.state === "down"));
    const state = Number(value) ? { state: "members", count: Number(value) } : { state: value };
    const isGroupDrain = kind === "risk_group" && value === "drained";
    const others = this.#entries.filter((other) => other !== entry);
    this.#change([...others, ...(isGroupDrain ? drainedLinks() : [{ kind, id, ...state }])]);
  }

  #row(entry, place) {
    const name = elementName(this.names, entry);
    const attributes = { class: entry.state };
    if (!canOperate) return h("li", attributes, h("span", null, entryName(this.names, entry)));
    const how = h("select", {
      "aria-label": `What happens to ${name}`,
      onchange: () => this.#replace(this.#entries[place], how.value),
    });
    setOptions(how, this.#states(entry), entry.state === "members" ? entry.count : entry.state);
    const restore = () => this.#change(this.#entries.toSpliced(place, 1));
    const label = h("span", null, name, h("span", { class: "hint" }, KIND_NOUNS[entry.kind]));
    return h("li", attributes, label, how, iconButton("close", `Restore ${name}`, restore));
  }

  /** Rows are rebuilt only when they differ, and the keyboard's focus keeps its place among them. */
  #draw() {
    const entries = this.#entries;
    const now = [this.names, JSON.stringify(entries)];
    if (now.every((part, place) => part === this.#drawn?.[place])) return;
    this.#drawn = now;
    const controls = () => [...this.list.querySelectorAll("select, button")];
    const focused = controls().indexOf(document.activeElement);
    fill(
      this.list,
      entries.map((entry, place) => this.#row(entry, place)),
    ).hidden = !entries.length;
    if (focused >= 0) (controls()[focused] ?? this.search.input).focus();
    const meanings = new Set(entries.map(({ state, kind }) => MEANINGS[`${state} ${kind}`]));
    this.meanings.textContent = [...meanings].filter(Boolean).join(" ");
    this.buttons.hidden = this.#wholeLinks.length < 2;
  }

  get #wholeLinks() {
    const links = this.#entries.filter(({ kind, state }) => kind === "link" && state !== "members");
    return [...new Set(links.map(({ id }) => id))];
  }

  #saveGroup() {
    const links = this.#wholeLinks;
    let seen = {};
    const save = async (typed) => {
      const name = typed.trim();
      const request = { risk_groups: { [name]: links }, seen };
      const answer = await patch(this.groupsPath, request).catch((error) => {
        // The refusal lists that group's links, so it has now been seen.
        if (error.body?.risk_groups) seen = { [name]: error.body.risk_groups[name] ?? null };
        throw error;
      });
      this.#offer(answer.risk_groups);
      this.saved.textContent = `Saved the risk group “${name}”.`;
    };
    return ask({
      title: "Save a shared-risk group",
      text: `These links then fail as one, in every assessment and run on this topology:\n${links.map(this.names.circuit).join("\n")}`,
      field: "Name",
      action: "Save",
      run: save,
    });
  }
}
