// The finished front, and the ways to choose a point on it.
import { rateAxis } from "../charts/frame.js";
import { get } from "../lib/api.js";
import { byId } from "../lib/dom.js";
import { percent, plural, rate, rateUnit } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { LANDMARKS, solutionFigures } from "../lib/wording.js";
import { alertOf, onSubmit } from "../ui/forms.js";
import { Segments } from "../ui/segments.js";

const CHURN_AXES = {
  x: (domain) => rateAxis("Traffic moved", domain),
  y: (domain) => rateAxis("Throughput", domain),
};

const FADING = {
  delay_ms: "Paler points have more delay.",
  split_flows: "Paler points split more flows over several paths.",
};

function describe(solution) {
  return [
    solution.name,
    solutionFigures(solution),
    solution.churn_mbps != null && `Moves ${rate(solution.churn_mbps)}`,
    `${plural(solution.starved_flows, "flow")} starved, ${solution.split_flows} split`,
    solution.gap != null && `Within ${percent(solution.gap)} of the bound`,
  ];
}

export class FrontPanel {
  constructor(workspace) {
    const { front, chart, run } = (this.workspace = workspace);
    this.isReplan = run.kind === "replan";
    const splitsMatter = run.settings.objectives?.includes("flows_split");
    this.thirdObjective = this.isReplan ? "delay_ms" : splitsMatter && "split_flows";
    this.landmarks = new Map(
      Object.entries(LANDMARKS).map(([key, label]) => [label, front.landmarks[key]]),
    );
    if (this.isReplan) {
      byId("front-title").textContent = "Throughput against churn";
      this.landmarks = new Map([
        ["Least moved", d3.minIndex(front.solutions, (solution) => solution.churn_mbps)],
        ["Recommended", front.report.replan.recommended],
        [LANDMARKS["max-throughput"], front.landmarks["max-throughput"]],
      ]);
    }
    this.buttons = new Segments(
      "Landmarks",
      [...this.landmarks.keys()].map((label) => [label, label]),
      (label) => workspace.choose(this.landmarks.get(label)),
    );
    byId("landmarks").append(this.buttons.element);
    byId("front-size").textContent = plural(front.solutions.length, "solution");
    byId("front-controls").hidden = front.solutions.length === 1;
    byId("third-objective").textContent = FADING[this.thirdObjective] ?? "";
    chart.allowChoice({
      onChoose: (index) => workspace.choose(index),
      onPreview: (index) => workspace.pointAt(index),
      describe: (index) => describe(front.solutions[index]),
    });
    this.#wireTarget(byId("target-form"));
  }

  #wireTarget(form) {
    const { front, run } = this.workspace;
    const [unit, unitMbps] = rateUnit(
      d3.max(front.solutions, (solution) => solution.throughput_mbps),
    );
    const showUnit = () => {
      byId("target-unit").textContent = form.elements.kind.value === "at_most_ms" ? "ms" : unit;
      alertOf(form).textContent = "";
    };
    form.elements.kind.addEventListener("change", showUnit);
    showUnit();
    onSubmit(form, async ({ kind, amount }) => {
      const { index } = await get(`runs/${run.id}/choose/`, {
        [kind]: kind === "at_most_ms" ? amount : amount * unitMbps,
      });
      this.workspace.choose(index);
    });
  }

  #drawFront = whenChanged((approvedIndex) => {
    const {
      chart,
      front: { solutions, report },
    } = this.workspace;
    const marks =
      solutions.length > 1
        ? [...this.landmarks].map(([label, index]) => ({ label, index, kind: "landmark" }))
        : [];
    if (approvedIndex >= 0)
      marks.push({ label: "Approved", index: approvedIndex, kind: "approved" });
    const thirds =
      this.thirdObjective && solutions.map((solution) => solution[this.thirdObjective]);
    const shape = this.isReplan
      ? {
          points: solutions.map((solution) => [solution.churn_mbps, solution.throughput_mbps]),
          axes: CHURN_AXES,
        }
      : {
          points: solutions.map((solution) => [solution.throughput_mbps, solution.delay_ms]),
          bound: report.bound,
        };
    chart.show({
      ...shape,
      marks,
      weights: thirds && thirds.map(d3.scaleLinear(d3.extent(thirds), [0, 1])),
    });
  });

  draw() {
    const { chart, front, solution } = this.workspace;
    this.#drawFront(front.solutions.findIndex(({ approval }) => approval));
    chart.choose(solution.index, solutionFigures(solution));
    this.buttons.press(
      ...[...this.landmarks.keys()].filter((label) => this.landmarks.get(label) === solution.index),
    );
  }
}
