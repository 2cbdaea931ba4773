import assert from "node:assert/strict";
import { test } from "node:test";

import { ranking } from "../../static/js/batch/ranking.js";
import { seriesClass } from "../../static/js/ui/displays.js";

const USUAL = { status: "succeeded", flow_set: 1, basis: {}, settings: {} };
const carrying = (mbps, ms, more) => ({
  goal: "throughput",
  summary: { best_throughput_mbps: mbps, delay_at_best_ms: ms },
  ...more,
});
const peaking = (share, more, figures) => ({
  goal: "balance",
  summary: { least_utilisation: share, delay_at_least_ms: 5, ...figures },
  ...more,
});
const ranked = (...runs) => ranking(runs.map((run, id) => ({ ...USUAL, id, ...run })));
const best = (...runs) => [...ranked(...runs).best];

test("the first figure decides, and the second between those that read the same", () => {
  assert.deepEqual(best(carrying(90, 1), carrying(100.001, 9), carrying(100, 8)), [2]);
  assert.deepEqual(best(peaking(0.5), peaking(0.6), peaking(0.5)), [0, 2]);
  assert.match(ranked(carrying(1, 1), carrying(2, 1)).about[0], /no path, then the highest “Best/);
});

test("traffic with no path outweighs a lighter load", () => {
  assert.deepEqual(best(peaking(0.2, {}, { cut_off_mbps: 1 }), peaking(0.9)), [1]);
});

test("only finished runs of one flow set are rivals", () => {
  const [other, stopped] = [{ flow_set: 2 }, { status: "cancelled" }];
  assert.deepEqual(best(carrying(1, 1), carrying(2, 1, other), carrying(3, 1, stopped)), []);
  const runs = [carrying(1, 1), carrying(2, 1), carrying(4, 1, other), carrying(3, 1, other)];
  assert.deepEqual(best(...runs), [1, 2]);
});

test("a baseline is ranked only where it answers the same question", () => {
  const baseline = { is_baseline: true };
  const offered = ranked(carrying(1, 1), carrying(2, 1), carrying(9, 1, baseline));
  assert.deepEqual([...offered.best], [1]);
  assert.match(offered.about[1], /not ranked where it sends all the traffic/);
  assert.deepEqual(best(peaking(0.8), peaking(1.2, baseline)), [0]);
  assert.deepEqual(best(peaking(0.8), peaking(0.5, baseline, { flows_past_rules: 1 })), []);
  for (const differing of [{ basis: { samples: 9 } }, { settings: { set_aside: ["AB"] } }])
    assert.deepEqual(best(peaking(0.8, differing), peaking(0.5, baseline)), []);
});

test("32 series all look different", () => {
  assert.equal(new Set(d3.range(32).map(seriesClass)).size, 32);
});
