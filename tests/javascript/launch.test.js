import assert from "node:assert/strict";
import { test } from "node:test";

import { recommendation } from "../../static/js/launch/recommendation.js";

const FITTING = {
  igp_utilisation: 0.9,
  fits: true,
  recommended_goal: "balance",
  deployable_goal: "tune",
  has_igp_metrics: true,
};

test("the flow set that fits least decides", () => {
  const goals = { recommended_goal: "throughput", deployable_goal: "throughput" };
  const found = recommendation([FITTING, { ...FITTING, ...goals, fits: false, at_least: 1.5 }]);
  assert.deepEqual([found.goal, found.place], ["throughput", 1]);
  assert.match(found.ofTheTraffic, /cannot all fit.*150%/);
});

test("no goal is recommended that would refuse one of the flow sets", () => {
  const ruled = { ...FITTING, igp_utilisation: 0.1, has_rules: true, deployable_goal: "balance" };
  assert.equal(recommendation([FITTING]).goal, "tune");
  assert.equal(recommendation([FITTING, ruled]).goal, "balance");
  assert.match(recommendation([FITTING, ruled]).ofTheRouters, /rules on their paths/);
});
