// The update to the chosen solution's rates, as ordered steps that overload no link.
import { get } from "../../lib/api.js";
import { byId, fill, setOptions } from "../../lib/dom.js";
import { saveFile } from "../../lib/download.js";
import { whenChanged } from "../../lib/latest.js";
import * as column from "../../ui/columns.js";
import { cautionList, emptyState } from "../../ui/displays.js";
import { alertOf, onSubmit, readForm } from "../../ui/forms.js";
import { DataTable } from "../../ui/table.js";

const STARTS = [
  ["approved", "The approved solution, if any"],
  ["deployed", "What is marked as deployed"],
];

export class StepsCard {
  #form = byId("steps-form");
  #record;

  constructor(workspace) {
    this.workspace = workspace;
    const own = workspace.run.kind === "replan" ? [["", "What this replan started from"]] : [];
    const starts = workspace.run.basis.policies
      ? [...own, ["none", "The policies in place"], ...STARTS]
      : [...own, ...STARTS, ["none", "None: an empty network"]];
    setOptions(this.#form.elements.since, starts, starts[0][0]);
    byId("steps-headroom").hidden = (workspace.run.settings.max_utilisation ?? 1) === 1;
    this.table = new DataTable(byId("steps-table"), {
      title: "Steps",
      empty: emptyState("Nothing changes"),
      columns: [
        column.count("Step", (step) => step.number),
        column.count("Changes", (step) => step.changes.length),
        column.share("Busiest link", (step) => step.max_utilisation),
        column.rate("Cut", (step) => step.cut_mbps),
      ],
    });
    onSubmit(this.#form, () => this.#workOut());
    this.#form.addEventListener("change", () => this.#show());
    byId("steps-download").addEventListener("click", () =>
      saveFile("steps.json", new Blob([JSON.stringify(this.#record, null, 1)])),
    );
  }

  get #question() {
    const { since, ...rest } = readForm(this.#form);
    return [
      `solutions/${this.workspace.solution.id}/export/steps/`,
      since ? { since, ...rest } : rest,
    ];
  }

  async #workOut() {
    const question = this.#question;
    this.#show();
    const record = await get(...question);
    if (JSON.stringify(question) === JSON.stringify(this.#question)) this.#show(record);
  }

  #show(record) {
    this.#record = record;
    alertOf(this.#form).textContent = "";
    byId("steps-result").hidden = byId("steps-download").hidden = !record;
    fill(byId("steps-cautions"), record && cautionList(record.cautions));
    this.table.setRows(record?.steps.map((step, place) => ({ ...step, number: place + 1 })) ?? []);
  }

  #forget = whenChanged(() => this.#show());

  draw() {
    const { id, routing } = this.workspace.solution;
    this.#form.hidden = routing !== "paths";
    this.#forget(id);
  }
}
