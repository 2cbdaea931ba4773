// An assessment: its progress, its verdict, and then each link's load over time and under failure.
import { Findings } from "../assessment/findings.js";
import { offerActions, showHeading } from "../assessment/heading.js";
import { AssessmentView, thresholdOf } from "../assessment/view.js";
import { get } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { sampleTime } from "../lib/series.js";
import { objectId } from "../lib/session.js";
import { assessmentHref, basisFacts } from "../lib/wording.js";
import { fetchNetwork } from "../map/stored-network.js";
import { bullets, facts } from "../ui/displays.js";
import { awaitResult } from "../ui/job-progress.js";

const path = `assessments/${objectId}`;
// One that the Overview has moved on from stays for as long as somebody asks for it.
const KEEP_EVERY_MS = 3_600_000;

function baselineName({ solution, variant_name: variant, basis }) {
  if (solution) return basis.policies ? "the routing in place" : "the IGP";
  return variant ? "the network without this variant" : "the network with nothing out";
}

function showScope(assessment, { result: { times, outage } }, before) {
  const span = times.length > 0 && `${sampleTime(times[0])} to ${sampleTime(times.at(-1))}`;
  const href = assessmentHref(assessment.baseline);
  fill(
    byId("scope"),
    outage?.nodes_drained.length > 0 && "A node with an amber ring is drained. ",
    span && `${plural(times.length, "sample")}, ${span}. `,
    before && ["“Before” is ", h("a", { href }, baselineName(assessment)), "."],
  );
}

function showNotes(assessment, { result }) {
  const said = [...result.cautions, ...result.verdict.reservations];
  const notes = [...new Set([...result.notes, ...result.warnings])].filter(
    (note) => !said.includes(note),
  );
  fill(
    byId("notes"),
    h("h2", null, "What it rests on"),
    facts(basisFacts(assessment)),
    notes.length > 0 && bullets(notes),
  );
}

async function fetchBaseline(id, threshold) {
  const both = await Promise.all([
    get(`assessments/${id}/result/`, { threshold }),
    get(`assessments/${id}/network/`),
  ]);
  return new Findings(...both);
}

async function succeeds(job, label) {
  const progress = byId("progress");
  progress.hidden = false;
  const hasResult = await awaitResult(progress, job, { label });
  progress.hidden = !progress.children.length;
  return hasResult;
}

async function start() {
  const assessment = await get(`${path}/`);
  showHeading(assessment);
  if (assessment.is_routine) setInterval(() => get(`${path}/`).catch(() => null), KEEP_EVERY_MS);
  if (!(await succeeds(assessment, "Assessing"))) return;
  // The server's first rerouting is its slowest, so it is not left for the first click. A fault
  // in it is reported then.
  if (assessment.parameters.protect.length) get(`${path}/scenario/`).catch(() => null);
  const { baseline } = assessment;
  const hasBaseline =
    baseline && (await succeeds(await get(`assessments/${baseline}/`), "Assessing “before”"));
  byId("loading").hidden = false;
  const threshold = thresholdOf(assessment, new URLSearchParams(location.search));
  const [stored, result, before] = await Promise.all([
    fetchNetwork(path, assessment.topology),
    get(`${path}/result/`, { threshold }),
    hasBaseline ? fetchBaseline(baseline, threshold) : null,
  ]).finally(() => (byId("loading").hidden = true));
  const findings = new Findings(result, stored.network);
  byId("findings").hidden = false;
  showScope(assessment, findings, before);
  showNotes(assessment, findings);
  const view = new AssessmentView({ assessment, stored, findings, before });
  view.draw();
  offerActions(view);
}

start();
