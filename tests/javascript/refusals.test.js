import assert from "node:assert/strict";
import { test } from "node:test";

import { refusalText } from "../../static/js/lib/refusals.js";

const said = (problem, path, labels = {}) =>
  refusalText({ detail: problem, fields: path ? { [path]: [] } : {} }, (name) => labels[name]);

test("a field goes by its label, and the way to it is left out", () => {
  assert.equal(
    said("settings: failures: link 2 fails at 30 s, but the run ends at 20 s", "settings"),
    "Link 2 fails at 30 s, but the run ends at 20 s.",
  );
  assert.equal(
    said("settings: min_rto_ms: expected a number, not None", "settings", { min_rto_ms: "RTO" }),
    "RTO: expected a number, but it is empty.",
  );
  const path = "edits.added_links.0.capacity_mbps";
  assert.equal(said(`${path}: This field may not be null.`, path), "Capacity: Fill this in.");
  assert.equal(said("added_links[2]: there is no node 'a'"), "New link: there is no node 'a'.");
  assert.equal(
    said("normal_utilisation: it needs failures; without them, use target_utilisation"),
    "Normal ceiling: it needs failures; without them, use “No link above”.",
  );
});

test("users' own names, and what is said of a file, stay as they are", () => {
  for (const text of [
    "my_flows.csv: no column gives the demand; name one demand_mbps",
    "links.csv, line 3: unknown node 'min_share'",
    "operator has approved “ECMP” since you saw it.",
  ])
    assert.equal(said(text), text);
  assert.equal(
    said("flow a_b: min_share is too high at 'igp_cost'"),
    "Flow a_b: “Guaranteed share” is too high at 'igp_cost'.",
  );
});

test("every problem is told, and an answer that is not the API's has none", () => {
  const problems = ["seed: expected 0 or more", "keep_days: A valid integer is required."];
  assert.equal(
    refusalText({ detail: "both", problems }),
    "Seed: expected 0 or more.\nKeep days: Give a whole number.",
  );
  assert.equal(refusalText({}), undefined);
});
