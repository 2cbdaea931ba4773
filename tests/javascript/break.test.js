import assert from "node:assert/strict";
import { test } from "node:test";

import {
  classFigures,
  passingFigures,
  stageFigures,
  stagesOf,
} from "../../static/js/workspace/break/stages.js";

const outcome = (lost, busiest) => ({
  throughput_mbps: 80,
  delay_ms: 2,
  lost_mbps: lost,
  max_utilisation: busiest,
});

test("traffic with no path is never shown as good, whatever else arrives", () => {
  for (const isPoliced of [true, false])
    for (const lost of [0, 5]) {
      const tile = stageFigures(outcome(lost, 0.4), { cutOffMbps: 20, isPoliced });
      assert.equal(tile.tone, "bad");
      assert.equal(tile.value, lost ? "5 Mbps lost" : "20 Mbps cut off");
      assert.match(tile.detail, /^No path for 20 Mbps/);
    }
});

test("a policed solution leads with its loss, and any other with its busiest link", () => {
  assert.equal(stageFigures(outcome(0, 1), { isPoliced: true }).value, "Nothing lost");
  assert.equal(stageFigures(outcome(0, 0.4), {}).value, "40%");
  assert.deepEqual(stageFigures(outcome(16, 1.2), {}), {
    value: "120%",
    detail: "Busiest link; 16 Mbps lost",
    tone: "bad",
  });
});

test("a loss on broken paths is not hidden behind the emptier links", () => {
  assert.equal(stageFigures(outcome(16, 0.1), {}).value, "16 Mbps lost");
});

test("the instant's loss is said to pass only as far as it does", () => {
  const passing = (stays, cutOff) => passingFigures(outcome(16), outcome(stays), cutOff);
  assert.deepEqual(passing(0), {
    value: "16 Mbps",
    detail: "Interrupted until the routers reroute",
  });
  assert.match(passing(3).detail, /after that, 3 Mbps is still lost$/);
  for (const stays of [16, 15.9999, 20]) assert.equal(passing(stays), undefined);
  assert.equal(passing(3, 3), undefined);
  assert.equal(passingFigures(outcome(16), undefined), undefined);
});

test("the lasting effect leads, only paths switch, and an earlier release's result has no reconverging", () => {
  const has = (routing, impact) => stagesOf({}, { routing }, impact).slice(1, -2);
  assert.deepEqual(has("paths"), ["reconverged", "resplit"]);
  assert.deepEqual(has("policies", { reconverged: {} }), ["reconverged"]);
  assert.deepEqual(has("policies", {}), ["resplit"]);
});

test("a class with no path is never shown as good, though nothing was planned for it", () => {
  const own = { throughput_mbps: 0, delay_ms: null, lost_mbps: 0, cut_off_mbps: 3 };
  assert.deepEqual(classFigures(own, "Priority 2"), {
    value: "3 Mbps cut off",
    detail: "Priority 2: no path for 3 Mbps of demand",
    tone: "bad",
  });
  assert.equal(classFigures({ ...own, cut_off_mbps: 0 }, "Priority 2").tone, "good");
});
