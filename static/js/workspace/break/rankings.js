// The two ranked lists that background jobs fill: the worst failures and the best upgrades.
import { get, list, post } from "../../lib/api.js";
import { byId, fill, h } from "../../lib/dom.js";
import { number } from "../../lib/format.js";
import { whenChanged } from "../../lib/latest.js";
import { elementName, KIND_NOUNS, outageOf } from "../../lib/scenario.js";
import { canOperate } from "../../lib/session.js";
import * as column from "../../ui/columns.js";
import { cautionList, hint } from "../../ui/displays.js";
import { awaitResult } from "../../ui/job-progress.js";
import { DataTable } from "../../ui/table.js";
import { ofClass } from "./classes.js";
import { canResplit } from "./stages.js";

const NOT_RUN = "Nobody has run this yet, and your role cannot start jobs.";

class Ranking {
  /**
   * `kind` is the analysis, `rowsKey` the list in its result, and `start` its button.
   * With `classes`, the rows take the chosen class's figures. A column with `isFor` is shown only
   * if that holds of some row.
   */
  constructor(
    workspace,
    { name, kind, rowsKey, label, about, none, start, parameters, ranks, classes, table },
  ) {
    Object.assign(this, { workspace, none, ranks, classes, columns: table.columns });
    this.message = h("div");
    this.whose = h("strong");
    const heading = h(
      "div",
      { class: "grow" },
      h("h2", null, table.title),
      hint(about, this.whose),
    );
    this.table = new DataTable(byId(name), { ...table, heading, empty: this.message });
    let asked;
    this.rows = workspace.latest(async (signal, solution) => {
      const progress = fill(byId(`${name}-progress`));
      const analysis =
        asked?.solution === solution
          ? asked
          : (await list("analyses/", { solution, kind }, signal, 1))[0];
      asked = null;
      if (!analysis || !(await awaitResult(progress, analysis, { label, signal }))) return null;
      const result = await get(`analyses/${analysis.id}/result/`, null, signal);
      progress.append(
        cautionList(analysis.cautions) || "",
        ...(result.notes ?? []).map((x) => hint(x)),
      );
      return result[rowsKey];
    });
    start.addEventListener("click", async () => {
      asked = await post(
        `solutions/${workspace.solution.id}/${kind.replace("_", "-")}/`,
        parameters?.(),
      );
      await this.rows.reload();
    });
  }

  #fill = whenChanged((rows, priority) => {
    fill(this.message, rows ? hint(this.none) : rows === null && !canOperate && hint(NOT_RUN));
    const isByClass = Boolean(ofClass(rows?.[0], priority));
    this.whose.textContent = isByClass ? ` The losses are those of priority ${priority}.` : "";
    const shown = (rows ?? []).map((row) => ({ ...row, ...ofClass(row, priority) }));
    this.table.setColumns(this.columns.filter(({ isFor }) => !isFor || shown.some(isFor)));
    this.table.setRows(this.ranks ? d3.sort(shown, ...this.ranks) : shown);
  });

  draw() {
    this.#fill(this.rows.want(this.workspace.solution.id), this.classes?.chosen);
  }
}

const ifAny = (kind, title, value) => kind(title, value, { isFor: value });

export function failureRanking(workspace, scenario, classes) {
  const hasPaths = canResplit(workspace.run, workspace.solution);
  return new Ranking(workspace, {
    name: "sweep",
    kind: "failure_sweep",
    rowsKey: "failures",
    label: "Trying every failure",
    about:
      "Every link and risk group failed in turn, ranked by the traffic with no path, then by the lasting loss and the busiest link.",
    ranks: [
      (row) => -row.cut_off_mbps,
      (row) => -row.lost_reconverged_mbps,
      (row) => -row.max_utilisation_reconverged,
    ],
    none: "There is nothing to fail.",
    classes,
    start: byId("start-sweep"),
    parameters: () => ({ include_nodes: byId("sweep-nodes").checked }),
    table: {
      title: "Worst single failures",
      onSelect: ({ kind, id }) => {
        scenario.adopt(outageOf([{ kind, id, state: "down" }]));
        workspace.revealMap();
      },
      columns: [
        column.text("What fails", (row) => elementName(workspace.names, row)),
        column.text("Kind", ({ kind }) => KIND_NOUNS[kind]),
        column.rate("No path", (row) => row.cut_off_mbps),
        ifAny(column.rate, "No path, due to rules", (row) => row.cut_off_by_rules_mbps),
        ifAny(column.count, "Flows that break rules", (row) => row.flows_past_rules),
        column.rate("Lasting loss", (row) => row.lost_reconverged_mbps),
        column.utilisation("Busiest link then", (row) => row.max_utilisation_reconverged),
        column.count("Flows hit", (row) => row.flows_hit),
        column.rate("Lost at once", (row) => row.lost_immediate_mbps),
        hasPaths && column.rate("If sources switch", (row) => row.lost_resplit_mbps),
        column.rate("With a new plan", (row) => row.lost_reoptimised_mbps),
      ].filter(Boolean),
    },
  });
}

export function upgradeRanking(workspace) {
  const { names } = workspace;
  return new Ranking(workspace, {
    name: "upgrades",
    kind: "upgrades",
    rowsKey: "upgrades",
    label: "Trying upgrades",
    about:
      "What one more Mbps would buy on each full link, and the gain found by adding capacity and solving again.",
    none: "No single link holds the throughput back.",
    start: byId("find-upgrades"),
    table: {
      title: "Where more capacity buys the most",
      onSelect: (row) => {
        workspace.select("link", row.link_id);
        workspace.revealMap();
      },
      columns: [
        column.loadedLink(names, (row) => names.linkById(row.link_id)),
        column.capacity((row) => names.linkById(row.link_id)),
        { title: "Gain per Mbps added", value: (row) => row.gain_per_mbps, format: number },
        column.rate("If you add", (row) => row.added_mbps),
        column.rateChange("Throughput gained", (row) => row.gain_mbps),
      ],
    },
  });
}
