// The chosen solution as metrics and policies for routers: what they change, and what is missing.
import { download, get, post } from "../../lib/api.js";
import { byId, fill, h } from "../../lib/dom.js";
import { plural } from "../../lib/format.js";
import { whenChanged, whenDifferent } from "../../lib/latest.js";
import { formDialog } from "../../ui/dialogs.js";
import { bullets, tile } from "../../ui/displays.js";
import { Segments } from "../../ui/segments.js";
import { toast } from "../../ui/toast.js";
import { metricOrderView } from "../metric-order.js";
import { BaseChoice } from "./base-choice.js";
import { IgpChoice } from "./igp-choice.js";
import { metricTiles, policyTiles } from "./rollout-tiles.js";

const ROUTERS = [
  ["iosxr", "IOS XR"],
  ["junos", "Junos"],
  ["linux", "Linux"],
];
const TITLES = {
  policies: "Segment-routing policies",
  metrics: "Metrics",
  ports: "Ports",
  "metrics,policies": "Metrics, then policies",
  "metrics,ports": "Metrics and ports",
};

export class RoutersCard {
  #routers = ROUTERS[0][0];
  #shown = {};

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
    for (const id of ["routers-sids", "routers-interfaces"])
      byId(id).addEventListener("click", () => openSids());
    this.igp = new IgpChoice(() => this.draw());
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
    const query = { ...this.base.query, ...this.igp.query };
    return download(`solutions/${this.workspace.solution.id}/export/${format}/`, query);
  }

  draw() {
    const { solution } = this.workspace;
    const parts = partsOf(solution, this.workspace.run);
    this.#showParts(parts);
    const isReady = this.base.isReady();
    byId("routers-deployed").disabled = !isReady;
    const isConfigured = parts.includes("metrics") || parts.includes("policies");
    const question = [
      solution.id,
      { ...this.base.query, routers: this.#routers },
      this.base.revision,
    ];
    const [id, query, revision] = question;
    const igp = parts.includes("metrics") ? this.igp.query : {};
    const answer =
      isReady && isConfigured ? this.rollout.want(id, { ...query, ...igp }, revision) : undefined;
    // Leaving one of the IGP's fields asks again, and must not disable the button that is pressed.
    const key = JSON.stringify(question);
    if (answer || key !== this.#shown.key || !isReady) this.#shown = { key, rollout: answer };
    byId("routers").setAttribute("aria-busy", String(isConfigured ? !answer : !isReady));
    this.#show(this.#shown.rollout, parts.join());
  }

  #showParts(parts) {
    const hasPolicies = parts.includes("policies");
    byId("routers").hidden = !parts.length;
    this.#name(TITLES[parts.join()], hasPolicies ? "Linux" : "FRR");
    for (const part of document.querySelectorAll("#routers [data-part]"))
      part.hidden = !part.dataset.part.split(" ").some((name) => parts.includes(name));
    this.kinds.press(this.#routers);
    for (const field of document.querySelectorAll("#routers [data-colored]"))
      field.hidden = this.#routers === "linux" || !hasPolicies;
    byId("routers-process-field").hidden = this.#routers !== "iosxr";
  }

  #name = whenChanged((title, linux) => {
    byId("routers-title").textContent = title ?? "";
    this.kinds.buttons.get("linux").textContent = linux;
  });

  #showOrder = whenDifferent((order) =>
    fill(byId("routers-order"), order && metricOrderView(order)),
  );

  #show = whenChanged((rollout, parts) => {
    const problems = rollout?.problems ?? [];
    const hasPolicies = parts.includes("policies");
    byId("routers-download").disabled = !rollout || problems.length > 0;
    byId("routers-json").disabled = !rollout;
    fill(byId("routers-tiles"), (hasPolicies ? policyTiles : metricTiles)(rollout).map(tile));
    this.#showOrder(rollout?.metrics ?? null);
    fill(
      byId("routers-problems"),
      problems.length > 0 && [
        h("strong", null, "The configuration needs more:"),
        bullets(problems),
      ],
    );
    byId("routers-fill").hidden = !problems.length || !hasPolicies;
    // The policies can be had as JSON whatever the configuration needs, so their cautions stay.
    const notes = {
      ...(!problems.length && { "Left to you": rollout?.left_to_operator }),
      Cautions: rollout?.cautions,
    };
    fill(
      byId("routers-notes"),
      Object.entries(notes).map(
        ([title, items]) =>
          items?.length > 0 && h("div", { class: "stack" }, h("h3", null, title), bullets(items)),
      ),
    );
  });
}

/** What the solution changes, in the order of `TITLES`. A baseline takes the policies off. */
function partsOf({ edits, routing }, run) {
  const changes = (field) => Object.values(edits).some((values) => field in values);
  const has = {
    metrics: changes("igp_cost"),
    policies: routing !== "igp" || run.is_baseline,
    ports: changes("capacity_mbps"),
  };
  return Object.keys(has).filter((part) => has[part]);
}
