// The chosen solution as policies for routers: what they would change, and what is missing.
import { download, get } from "../../lib/api.js";
import { byId, fill, h } from "../../lib/dom.js";
import { count } from "../../lib/format.js";
import { whenChanged } from "../../lib/latest.js";
import { bullets, tile } from "../../ui/displays.js";
import { Segments } from "../../ui/segments.js";

const ROUTERS = [
  ["iosxr", "IOS XR"],
  ["junos", "Junos"],
  ["linux", "Linux"],
];

export class RoutersCard {
  #routers = ROUTERS[0][0];

  constructor(workspace) {
    this.workspace = workspace;
    this.rollout = workspace.latest((signal, solution, query) =>
      get(`solutions/${solution}/rollout/`, query, signal),
    );
    this.kinds = new Segments("Kind of router", ROUTERS, (routers) => {
      this.#routers = routers;
      this.draw();
    });
    fill(byId("routers-kind"), this.kinds.element);
    for (const id of ["routers-since", "routers-color"])
      byId(id).addEventListener("change", () => this.draw());
    byId("routers-download").addEventListener("click", () => this.#download(this.#routers));
    byId("routers-json").addEventListener("click", () => this.#download("policies"));
  }

  get #query() {
    return { since: byId("routers-since").value, color: byId("routers-color").value };
  }

  #download(format) {
    return download(`solutions/${this.workspace.solution.id}/export/${format}/`, this.#query);
  }

  draw() {
    const { id, approval, edits } = this.workspace.solution;
    // Policies alone do not give a solution that changes the links.
    byId("routers").hidden = Object.keys(edits).length > 0;
    if (byId("routers").hidden) return;
    this.kinds.press(this.#routers);
    byId("routers-color").parentElement.hidden = this.#routers === "linux";
    // An approval changes what the routers are taken to have.
    const query = { ...this.#query, routers: this.#routers };
    const isValid = byId("routers-color").reportValidity();
    this.#show(isValid ? this.rollout.want(id, query, approval?.at) : undefined);
  }

  #show = whenChanged((rollout) => {
    const problems = rollout?.problems ?? [];
    byId("routers-download").disabled = !rollout || problems.length > 0;
    byId("routers").setAttribute("aria-busy", String(!rollout));
    fill(byId("routers-tiles"), tiles(rollout).map(tile));
    fill(
      byId("routers-problems"),
      problems.length > 0 && [
        h("strong", null, "The configuration needs more:"),
        bullets(problems),
      ],
    );
    byId("routers-fill")?.toggleAttribute("hidden", !problems.length);
    const notes = { "Left to you": rollout?.left_to_operator, Cautions: rollout?.cautions };
    fill(
      byId("routers-notes"),
      rollout &&
        !problems.length &&
        Object.entries(notes).map(([title, items]) =>
          h("div", { class: "stack" }, h("h3", null, title), bullets(items)),
        ),
    );
  });
}

function tiles(rollout) {
  const figure = (name) => (rollout ? count(rollout[name]) : "…");
  const since = rollout && `From ${rollout.since_name ?? "no policies"}`;
  return [
    { label: "Policies", value: figure("policies") },
    { label: "Head-ends", value: figure("head_ends") },
    { label: "Most labels", value: figure("most_labels") },
    ...["Added", "Changed", "Removed"].map((label) => ({
      label,
      value: figure(label.toLowerCase()),
      detail: since,
    })),
  ];
}
