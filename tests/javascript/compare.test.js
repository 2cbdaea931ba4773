import assert from "node:assert/strict";
import { test } from "node:test";

import { comparisonTiles } from "../../static/js/compare/tiles.js";

function tilesOf(changes, link = {}) {
  const side = (mbps) => ({ throughput_mbps: mbps, delay_ms: 3, policed: true });
  const comparison = {
    a: side(100),
    b: side(150),
    links: [{ id: "0", a_utilisation: 1.2, b_utilisation: 0.1 }],
    flows: [],
    flows_gaining: 1,
    flows_losing: 0,
    same_traffic: true,
    a_cut_off_mbps: 0,
    b_cut_off_mbps: 0,
    a_starved_flows: 0,
    b_starved_flows: 0,
    ...changes,
  };
  return comparisonTiles(comparison, { linkById: () => link }, false);
}

const praised = (tiles) => tiles.filter(({ tone }) => tone === "good").map(({ label }) => label);

test("a better routing of the same traffic is praised", () => {
  assert.deepEqual(praised(tilesOf({})), ["Throughput", "Busiest link"]);
});

test("other traffic earns no praise", () => {
  assert.deepEqual(praised(tilesOf({ same_traffic: false })), []);
});

test("traffic that loses its path comes first, and the emptier links earn no praise", () => {
  const tiles = tilesOf({ b_cut_off_mbps: 120 });
  assert.deepEqual(
    [tiles[0].label, tiles[0].value, tiles[0].tone],
    ["No path", "+120 Mbps", "bad"],
  );
  assert.deepEqual(praised(tiles), []);
});

test("a busiest link whose capacity was assumed says so", () => {
  const busiest = tilesOf({}, { capacity_assumed: true }).find((x) => x.label === "Busiest link");
  assert.equal(busiest.detail, "120% → 10%; on an assumed capacity");
});
