// The chosen solution as policies for routers: what they would change, and what is missing.
import { download, get, post } from "../../lib/api.js";
import { byId, fill, h } from "../../lib/dom.js";
import { count, percent, plural } from "../../lib/format.js";
import { whenChanged } from "../../lib/latest.js";
import { formDialog } from "../../ui/dialogs.js";
import { bullets, tile } from "../../ui/displays.js";
import { Segments } from "../../ui/segments.js";
import { toast } from "../../ui/toast.js";
import { BaseChoice } from "./base-choice.js";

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
    this.base = new BaseChoice(workspace, () => workspace.viewName === "export" && this.draw());
    const openSids = formDialog(byId("sids-dialog"), (_, form) => this.#fillInSids(form));
    byId("routers-sids").addEventListener("click", () => openSids());
    byId("routers-download").addEventListener("click", () => this.#download(this.#routers));
    byId("routers-json").addEventListener("click", () => this.#download("policies"));
  }

  async #fillInSids(form) {
    const tables = new FormData();
    for (const input of form.querySelectorAll("[type=file]"))
      if (input.files.length) tables.append(input.name, input.files[0]);
    const filled = await post(`topologies/${this.workspace.run.topology}/sids/`, tables);
    const others = filled.left_out.length;
    const leftOut = others ? ` Left for an administrator: ${plural(others, "other change")}.` : "";
    await this.base.reload();
    toast(`Filled in ${plural(filled.differences.length, "value")}.${leftOut}`);
  }

  #download(format) {
    return download(`solutions/${this.workspace.solution.id}/export/${format}/`, this.base.query);
  }

  draw() {
    const { id, edits } = this.workspace.solution;
    // Policies alone do not give a solution that changes the links.
    byId("routers").hidden = Object.keys(edits).length > 0;
    if (byId("routers").hidden) return;
    this.kinds.press(this.#routers);
    for (const field of document.querySelectorAll("#routers [data-colored]"))
      field.hidden = this.#routers === "linux";
    const query = { ...this.base.query, routers: this.#routers };
    const isReady = this.base.isReady();
    byId("routers-deployed").disabled = !isReady;
    this.#show(isReady ? this.rollout.want(id, query, this.base.revision) : undefined);
  }

  #show = whenChanged((rollout) => {
    const problems = rollout?.problems ?? [];
    byId("routers-download").disabled = !rollout || problems.length > 0;
    byId("routers-json").disabled = !rollout;
    byId("routers").setAttribute("aria-busy", String(!rollout));
    fill(byId("routers-tiles"), tiles(rollout).map(tile));
    fill(
      byId("routers-problems"),
      problems.length > 0 && [
        h("strong", null, "The configuration needs more:"),
        bullets(problems),
      ],
    );
    byId("routers-fill").hidden = !problems.length;
    // The policies can be had as JSON whatever the configuration needs, so their cautions stay.
    const notes = {
      ...(!problems.length && { "Left to you": rollout?.left_to_operator }),
      Cautions: rollout?.cautions,
    };
    fill(
      byId("routers-notes"),
      rollout &&
        Object.entries(notes).map(([title, items]) =>
          h("div", { class: "stack" }, h("h3", null, title), bullets(items)),
        ),
    );
  });
}

function tiles(rollout) {
  const figure = (name) => (rollout ? count(rollout[name]) : "…");
  const nothing = rollout?.starts_in_place ? "the policies in place" : "no policies";
  const since = rollout && `From ${rollout.since_name ?? nothing}`;
  return [
    {
      label: "Busiest link",
      value: rollout ? percent(rollout.max_utilisation) : "…",
      detail: "As written, on today’s network",
    },
    {
      label: "Policies",
      value: figure("policies"),
      detail: rollout && `At ${plural(rollout.head_ends, "head-end")}`,
    },
    { label: "Most labels", value: figure("most_labels") },
    ...["Added", "Changed", "Removed"].map((label) => ({
      label,
      value: figure(label.toLowerCase()),
      detail: since,
    })),
  ];
}
