import assert from "node:assert/strict";
import { test } from "node:test";

import * as scales from "../../static/js/map/scales.js";

test("a link that is filled exactly is full, and not overloaded", () => {
  const shades = [0, 0.25, 0.95, 1.0005, 1.002].map((load) => scales.loadShade(load));
  assert.deepEqual(shades, ["idle", "load-2", "load-5", "load-5", "overloaded"]);
});

test("a change is shaded by its size and its sign", () => {
  const shades = [-0.2, -0.05, 0.009, 0.19].map(scales.changeShade);
  assert.deepEqual(shades, ["less-2", "less-1", "idle", "more-1"]);
});

test("an assumed capacity matters where the link is full or the busiest", () => {
  const links = [true, false, true, true].map((assumed) => ({ capacity_assumed: assumed }));
  assert.deepEqual(scales.assumedBottlenecks(links, [0.96, 1.5, 0.5, 1.2]), [3, 0]);
  assert.equal(scales.busiestIsAssumed(links, [0.96, 1.5, 0.5, 1.2]), false);
  assert.equal(scales.busiestIsAssumed(links, [0.3, 0.2, 0, 0]), true);
  assert.deepEqual(scales.assumedBottlenecks(links, [0, 0, 0, 0]), []);
});
