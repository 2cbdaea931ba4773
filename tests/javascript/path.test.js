import assert from "node:assert/strict";
import { test } from "node:test";

import {
  nextForAssessment,
  nextForRelief,
  nextForSolution,
  nextForTopology,
} from "../../static/js/path/next.js";

const VIEWER = { canOperate: false };
const OPERATOR = { canOperate: true, relieve: (request) => request };
const ADMINISTRATOR = { ...OPERATOR, isAdministrator: true };
const TOPOLOGY = { id: 7, version: 2, flow_set_count: 1 };
const APPROVED = { solution: 40, run: 9, index: 3 };
const [MONDAY, TUESDAY] = ["2026-03-02T10:00:00Z", "2026-03-03T10:00:00Z"];

const assessed = (summary, others) => ({
  id: 5,
  flow_set: 1,
  threshold: 0.8,
  created_at: MONDAY,
  basis: { version: 2 },
  summary: { max_utilisation: 0.5, unreachable_mbps: 0, cut_off_mbps: 0, ...summary },
  ...others,
});

const next = (standing, user = OPERATOR, flowSet = undefined) =>
  nextForTopology({ topology: TOPOLOGY, assessments: [], ...standing }, flowSet, user);

test("a topology goes from its traffic to an assessment, and on by what that found", () => {
  const bare = { topology: { ...TOPOLOGY, flow_set_count: 0 } };
  assert.equal(next(bare).href, "/topologies/7/?step=traffic");
  assert.equal(next({}).href, "/topologies/7/?step=risk&open=assess");
  assert.equal(next({ assessments: [assessed({ max_utilisation: 0.8 })] }).label, "Try a change");
  const tooFull = next({ assessments: [assessed({ max_utilisation: 0.81 })] });
  assert.deepEqual(tooFull.action(), { assessment: 5, threshold: 0.8 });
});

test("an assessment of another version or of other traffic does not count", () => {
  assert.equal(next({ assessments: [assessed({}, { basis: { version: 1 } })] }).label, "Assess");
  assert.equal(next({ assessments: [assessed({})] }, OPERATOR, 2).label, "Assess");
});

test("traffic with no path comes before full links", () => {
  const lost = next({ assessments: [assessed({ max_utilisation: 2, unreachable_mbps: 30 })] });
  assert.equal(lost.href, "/assessments/5/?threshold=0.8");
  assert.match(lost.why, /30\sMbps has no path/);
  assert.match(next({ assessments: [assessed({ cut_off_mbps: 20 })] }).why, /cuts off 20\sMbps/);
});

test("a watch speaks for its traffic", () => {
  const figures = {
    assessment: 6,
    threshold: 0.7,
    assessed_at: 0,
    under_failure: { utilisation: 0.75 },
    unreachable_mbps: 0,
    cut_off: { peak_mbps: 0 },
  };
  const standing = { assessments: [assessed({})], risk: { flow_set: 1, figures, outdated: [] } };
  assert.deepEqual(next(standing).action(), { assessment: 6, threshold: 0.7 });
});

test("what is approved is exported, deployed, and then imported", () => {
  const assessments = [assessed({ max_utilisation: 1.2 })];
  assert.equal(next({ assessments, approved: APPROVED }).href, "/runs/9/?solution=3&view=export");
  const deployed = { solution: 40, version: 2, at: TUESDAY };
  const standing = { assessments, approved: APPROVED, deployed };
  assert.equal(next(standing, ADMINISTRATOR).href, "/topologies/7/?step=network");
  assert.equal(next(standing).label, undefined);
  assert.equal(next({ ...standing, topology: { ...TOPOLOGY, version: 3 } }).label, "Assess");
});

test("a viewer is offered only what opens a page", () => {
  assert.equal(next({}, VIEWER).label, undefined);
  const tooFull = next({ assessments: [assessed({ max_utilisation: 1.2 })] }, VIEWER);
  assert.equal(tooFull.label, "See the risk");
  const state = { solution: { run: 9, index: 3 }, topology: 7 };
  assert.equal(nextForSolution(state, VIEWER, {}).label, undefined);
});

test("a solution is approved, then exported, then marked as deployed", () => {
  const label = (approval, state) =>
    nextForSolution({ solution: { run: 9, index: 3, approval }, ...state }, ADMINISTRATOR, {
      markDeployed: () => null,
    }).label;
  assert.equal(label(null, { isExportOpen: true }), "Approve");
  assert.equal(label({}, {}), "Export");
  assert.equal(label({}, { isExportOpen: true }), "Mark as deployed");
  assert.equal(label({}, { isExportOpen: true, isDeployed: true }), "Update the network");
});

test("an assessment that is out of date is made again before it is relieved", () => {
  const label = (verdict) =>
    nextForAssessment({ assessment: { topology: 7 }, verdict }, OPERATOR, { relieve: () => null })
      .label;
  assert.equal(label({ is_outdated: true }), "Assess again");
  assert.equal(label({ is_outdated: false }), "Relieve");
});

test("Relieve picks no remedy, and leads on from the approved one", () => {
  const remedy = { title: "Ports", run: 9, loads: {}, choice: { index: 1, change_count: 2 } };
  assert.equal(nextForRelief([remedy], OPERATOR).label, undefined);
  const { href } = nextForRelief([remedy, { ...remedy, is_approved: true }], OPERATOR);
  assert.equal(href, "/runs/9/?solution=1&view=export");
});
