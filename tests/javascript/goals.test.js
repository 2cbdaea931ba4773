import assert from "node:assert/strict";
import { test } from "node:test";

import {
  boundText,
  goalOf,
  landmarksOf,
  openingIndex,
  roundedEnd,
  usualIndex,
} from "../../static/js/lib/goals.js";
import { basisWords, casesOf, knownAs, solutionFigures } from "../../static/js/lib/wording.js";
import { editFacts, editSign } from "../../static/js/map/link-edits.js";

const steered = (policies, more) => ({
  goal: "steer",
  figures: { busiest_utilisation: 0.625, policies, ...more },
});

test("a run opens on its approved solution, before a recommended or a default one", () => {
  const goal = goalOf({ goal: "throughput" });
  const opens = (approved, report = {}) => {
    const solutions = [0, 1, 2].map((index) => ({ index, approval: index === approved && {} }));
    return openingIndex(goal, { solutions, report, landmarks: { "max-throughput": 2 } });
  };
  const replan = { recommended: 1 };
  assert.deepEqual(
    [opens(), opens(0), opens(null, { replan }), opens(0, { replan })],
    [2, 0, 1, 0],
  );
});

test("a figure as the page rounds it finds the end of the front, and no other figure does", () => {
  const { x: carried, y: delay } = goalOf({ goal: "throughput" });
  const { x: busiest } = goalOf({ goal: "steer" });
  assert.equal(roundedEnd(carried, [900, 12346], 12350), 12346);
  assert.equal(roundedEnd(carried, [900, 12346], 12360), undefined);
  assert.equal(roundedEnd(delay, [2.4004, 3], 2.4), 2.4004);
  assert.equal(roundedEnd(busiest, [0.8004, 0.9], 0.8), 0.8004);
  assert.equal(roundedEnd(busiest, [0.7999, 0.8004], 0.8), undefined);
});

test("a solution is worded on its goal's own axes", () => {
  assert.equal(solutionFigures(steered(1)), "62.5% on the busiest link, with 1 policy");
  assert.equal(solutionFigures(steered(0)), "62.5% on the busiest link, with 0 policies");
});

test("a bound of zero is a bound, and a missing one is none", () => {
  assert.equal(boundText(steered(2, { policies_bound: 0 })), "0");
  assert.equal(boundText(steered(2)), undefined);
});

test("a front opens on the run's target, even where that is its first solution", () => {
  const goal = goalOf(steered(1));
  const landmarks = { "least-utilisation": 2, knee: 1 };
  assert.equal(usualIndex(goal, { landmarks }), 2);
  assert.equal(usualIndex(goal, { landmarks: { ...landmarks, target: 0 } }), 0);
  const labels = landmarksOf(goal, { landmarks }).map(({ label }) => label);
  assert.deepEqual(labels, ["Most headroom", "Best compromise"]);
});

test("a lone solution stands at no landmark", () => {
  const solution = { ...steered(1), index: 0, name: "Winter" };
  const front = (length) => ({ landmarks: { knee: 0 }, solutions: { length } });
  assert.equal(knownAs(front(1), solution), "Winter");
  assert.equal(knownAs(front(2), solution), "Winter, Best compromise");
});

test("a run says what sets its basis apart, and what its loads are the worst of", () => {
  const facts = [
    { heading: "Network", text: "Core, version 2" },
    { heading: "Without", text: "A ↔ B" },
  ];
  assert.deepEqual(basisWords({ basis_facts: facts }), ["Without A ↔ B"]);
  const run = { settings: { protect: ["links"] }, basis: { samples: 9 } };
  assert.equal(casesOf(run), "samples and failures");
  assert.equal(casesOf({ settings: { protect: [] }, basis: {} }), "");
  const growing = (growth, quarters) => ({
    ...run,
    settings: { ...run.settings, growth, quarters },
  });
  assert.equal(casesOf(growing(0.3, 4)), "quarters, samples and failures");
  assert.equal(casesOf(growing(0.3, 0)), "samples and failures");
  assert.equal(casesOf(growing(0, 4)), "samples and failures");
});

test("new ports do not hide a link's new metric", () => {
  const link = { id: "AB", capacity_mbps: 100, igp_cost: 10 };
  const both = { AB: { capacity_mbps: 200, igp_cost: 1450.25 } };
  const signs = [{}, { AB: { igp_cost: 20 } }, { AB: { capacity_mbps: 200, members: 2 } }, both];
  assert.deepEqual(
    signs.map((edits) => editSign(link, edits)),
    [undefined, "changed", "added", "added-changed"],
  );
  assert.deepEqual(editFacts(link, both), [
    ["New ports", "100 Mbps → 200 Mbps"],
    ["New metric", "10 → 1,450.25"],
  ]);
});
