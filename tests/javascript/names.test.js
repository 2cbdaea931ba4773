import assert from "node:assert/strict";
import { test } from "node:test";

import { changesOf } from "../../static/js/editor/changes.js";
import { complete } from "../../static/js/editor/edits.js";
import { Names } from "../../static/js/lib/names.js";

const link = (id, source, target, more) => ({ id, source, target, capacity_mbps: 10, ...more });
const names = new Names({
  nodes: ["A", "B", "C"].map((id) => ({ id })),
  links: [link("0", "A", "B", { interface: "et-0/0/1" }), link("1", "A", "B"), link("2", "B", "C")],
});

test("parallel links are told apart, alone and on a route", () => {
  assert.deepEqual(
    names.links.map((each) => names.link(each)),
    ["A → B (link 0, et-0/0/1)", "A → B (link 1)", "B → C"],
  );
  assert.equal(names.route(["A", "B", "C"], ["1", "2"]), "A → B (link 1) → C");
});

test("the editor tells apart links that it adds side by side", () => {
  const added = [0, 1].map(() => ({ source: "A", target: "B", capacity_mbps: 10 }));
  const additions = new Map(added.map((each, id) => [String(id), each]));
  const changes = changesOf({ edits: complete({ added_links: added }), names, additions });
  assert.deepEqual(
    changes.map(({ text }) => text),
    ["Add the link A ↔ B (link 0, et-0/0/1), 10 Mbps", "Add the link A ↔ B (link 1), 10 Mbps"],
  );
});
