// The next step on an assessment's page, which follows its verdict.
import { get } from "../lib/api.js";
import { nextForAssessment } from "./next.js";
import { offerNext } from "./offer.js";
import { USER } from "./standing.js";

export class AssessmentSteps {
  constructor(view) {
    this.view = view;
    this.solution = view.latest((signal, id) => get(`solutions/${id}/`, null, signal));
  }

  draw() {
    const { view } = this;
    const { assessment, answer } = view;
    if (!answer) return;
    const solution = assessment.solution && this.solution.want(assessment.solution);
    offerNext(
      nextForAssessment({ assessment, verdict: answer.result.verdict, solution }, USER, {
        askAgain: () => view.askAgain(),
        relieve: view.canRelieve() && (() => view.relieve(view.link)),
      }),
    );
  }
}
