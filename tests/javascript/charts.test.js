import assert from "node:assert/strict";
import { test } from "node:test";

import { LabelLayout, overlap } from "../../static/js/charts/mark-labels.js";

const NAMES = [["IGP: 112.5%, 0"], ["Most headroom", "Target", "Approved"], ["Best compromise"]];

test("labels keep inside the plot and off each other, wherever their points crowd", () => {
  const random = d3.randomLcg(1);
  for (const right of [260, 330, 900])
    for (let trial = 0; trial < 100; trial++) {
      const plot = { left: 30, right, top: 15, bottom: 194 };
      const [x, y] = [30 + random() * (right - 50), 15 + random() * 160];
      const symbols = NAMES.map(() => [x + random() * 20, y + random() * 19]);
      const layout = new LabelLayout(plot, { points: symbols, symbols, falls: trial % 2 });
      const boxes = [
        layout.caption({ text: "Proven out of reach", x, side: 1 }),
        layout.caption({ text: "← Any paths: 41.25% or more", x, side: 1, mayRise: true }),
        ...NAMES.map((names, place) => layout.beside(names, symbols[place])),
      ].map(({ box }) => box);
      for (const box of boxes) {
        assert.ok(box.left >= 30 && box.right <= right + 1e-9, JSON.stringify(box));
        assert.ok(box.top >= 15 && box.bottom <= 194 + 1e-9, JSON.stringify(box));
        assert.equal(boxes.filter((other) => overlap(box, other)).length, 1);
      }
    }
});

test("a label with room stands by its point, and needs no leader", () => {
  const layout = new LabelLayout(
    { left: 0, right: 400, top: 0, bottom: 200 },
    { points: [], symbols: [[100, 100]], falls: true },
  );
  const { box, leader } = layout.beside(["Target"], [100, 100]);
  assert.ok(!leader && box.left > 100 && box.left < 112);
});

test("an axis does not magnify rounding, and does show a small difference", async () => {
  globalThis.ResizeObserver = class {};
  const { padded } = await import("../../static/js/charts/frame.js");
  const span = (values) => padded(values)[1] - padded(values)[0];
  assert.ok(span([1 - 2e-16, 1 + 4e-16]) > 0.1);
  assert.ok(span([0.9999, 1]) < 0.001);
  assert.ok(span([0, 0]) > 0);
});
