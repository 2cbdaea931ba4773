// The Export view: the chosen solution as policies, steps, a plan, a spreadsheet or switch rules.
import { download } from "../../lib/api.js";
import { byId } from "../../lib/dom.js";
import { MappingEditor } from "./mapping-editor.js";
import { RoutersCard } from "./routers.js";
import { StepsCard } from "./steps.js";

export class ExportView {
  constructor(workspace) {
    this.editor = new MappingEditor(workspace);
    this.routers = new RoutersCard(workspace);
    this.steps = new StepsCard(workspace);
    for (const button of document.querySelectorAll("[data-export]")) {
      button.addEventListener("click", async () => {
        const format = button.dataset.export;
        if (format === "ovs") await this.editor.saveEdits();
        await download(`solutions/${workspace.solution.id}/export/${format}/`);
      });
    }
    byId("export-front").addEventListener("click", () =>
      download(`runs/${workspace.run.id}/plan/`),
    );
  }

  draw() {
    this.routers.draw();
    this.steps.draw();
    this.editor.draw();
  }
}
