import assert from "node:assert/strict";
import { test } from "node:test";

import { unbroken } from "../../static/js/lib/dom.js";
import * as format from "../../static/js/lib/format.js";
import { sampleTime } from "../../static/js/lib/series.js";

test("a rate takes the unit that suits it, after rounding", () => {
  const written = [0, 0.0123, 999.94, 999.96, 2.5e6].map(format.rate);
  assert.deepEqual(written, ["0 Mbps", "12.3 kbps", "999.9 Mbps", "1 Gbps", "2.5 Tbps"]);
});

test("a figure stays on one line with its unit, and other words may wrap", () => {
  const shown = (text) => unbroken(text).replaceAll("\u00a0", "~");
  const figures = [format.rate(2500), format.delay(3), format.points(0.1), format.duration(300)];
  assert.equal(shown(figures.join(", ")), "2.5~Gbps, 3~ms, 10~points, 5~min");
  assert.equal(shown("3 samples, 2 hops, in Mbps"), "3 samples, 2 hops, in Mbps");
});

test("a missing figure is a dash, never a zero", () => {
  for (const write of [format.rate, format.percent, format.delay, format.signed(format.count)])
    assert.deepEqual([null, undefined, NaN].map(write), ["–", "–", "–"]);
});

test("rounding never claims more than is true", () => {
  assert.equal(format.partOf(0.9999), "over 99.9%");
  assert.equal(format.partOf(1), "100%");
  assert.equal(format.percentFloor(0.76069), "76.06%");
});

test("a change too small to show has no sign", () => {
  const change = format.signed(format.points);
  assert.deepEqual([0.25, -0.25, -1e-9].map(change), ["+25 points", "−25 points", "0 points"]);
});

test("a sample's time is in UTC, with seconds only where it has some", () => {
  assert.equal(sampleTime(86400), "1970-01-02 00:00 UTC");
  assert.equal(sampleTime(86415), "1970-01-02 00:00:15 UTC");
});

test("numbers read as they do in the server's reports", () => {
  for (const [name, value, text] of JSON.parse(process.env.WRITTEN_BY_THE_SERVER))
    assert.equal(format[name](value), text, `${name}(${value})`);
});
