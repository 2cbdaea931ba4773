import assert from "node:assert/strict";
import { test } from "node:test";

import { simulationTiles } from "../../static/js/workspace/simulate/tiles.js";
import { describeSettings, overTime } from "../../static/js/workspace/simulate/wording.js";

const DEFAULTS = { transport: "tcp", seconds: 2, packet_bytes: 1500, seed: 0 };

test("simulations that differ have different labels", () => {
  const failure = (link) => ({ failures: [{ link, at_s: 1 }] });
  const changes = [
    {},
    { packet_bytes: 9000 },
    { seed: 1 },
    { queues: "priority" },
    failure("0"),
    failure("2"),
  ];
  const labels = changes.map((change) =>
    describeSettings({ ...DEFAULTS, ...change }, DEFAULTS, { circuit: (id) => `link ${id}` }),
  );
  assert.equal(labels[1], "TCP, 2 s, 9,000-byte packets");
  assert.equal(new Set(labels).size, changes.length);
});

test("a value is drawn in the middle of its time bin", () => {
  assert.deepEqual(overTime([7, 9], 2).flat(), [1, 7, 3, 9]);
});

test("delay is weighted by traffic, and a gain that starves flows is not shown as good", () => {
  const simulation = (...flows) => ({
    result: {
      total_goodput_mbps: d3.sum(flows, ([mbps]) => mbps),
      flows: flows.map(([mbps, ms]) => ({ goodput_mbps: mbps, delay_ms: ms })),
    },
  });
  const outcome = { simulated: simulation([9, 1], [3, 5]), ospf: simulation([8, 4]) };
  const versus = (starved, low = 0.5, high = low) => {
    outcome.gain = { simulated: 0.5, low, high };
    const workspace = { solution: { starved_flows: starved }, goal: { x: {}, y: {} } };
    return simulationTiles(workspace, outcome).at(-1);
  };
  assert.deepEqual([versus(0).value, versus(0).detail[0]], ["+50%", "Weighted delay −50%"]);
  assert.deepEqual([versus(0).tone, versus(2).tone], ["good", false]);

  const [open, unknown] = [versus(0, -0.1, 0.7), versus(0, null)];
  assert.deepEqual([open.value, open.tone], ["−10% to +70%", "warn"]);
  assert.deepEqual([unknown.value, unknown.tone], ["Not known", "warn"]);
});
