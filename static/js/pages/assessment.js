// An assessment: its progress, then each link's load over time and under every failure.
import { Findings } from "../assessment/findings.js";
import { cutFlows } from "../assessment/inspector.js";
import { AssessmentView, USUAL_THRESHOLD } from "../assessment/view.js";
import { download, get } from "../lib/api.js";
import { byId, dotted, fill, h } from "../lib/dom.js";
import { moment, plural } from "../lib/format.js";
import { sampleTime } from "../lib/series.js";
import { canManage, objectId } from "../lib/session.js";
import {
  assessmentHref,
  basisFacts,
  basisWords,
  editorHref,
  flowSetHref,
  solutionHref,
  topologyHref,
} from "../lib/wording.js";
import { fetchNetwork } from "../map/stored-network.js";
import { deleteWithConsent } from "../ui/dialogs.js";
import { bullets, facts } from "../ui/displays.js";
import { awaitResult } from "../ui/job-progress.js";

const path = `assessments/${objectId}`;
const link = (href, text) => h("a", { href }, text);

async function showHeading(assessment) {
  const { topology, variant, subject, topology_name: topologyName } = assessment;
  const title = `${topologyName}: ${subject}`;
  byId("title").textContent = title;
  document.title = `${title} · Flowfront`;
  byId("delete").hidden = !canManage(assessment);
  byId("delete").addEventListener("click", () =>
    deleteWithConsent(`${path}/`, title, topologyHref(topology)),
  );
  const solution = assessment.solution && (await get(`solutions/${assessment.solution}/`));
  const variantName = assessment.variant_name && `Variant “${assessment.variant_name}”`;
  fill(
    byId("context"),
    dotted([
      link(topologyHref(topology), topologyName),
      variant ? link(editorHref(topology, { variant }), variantName) : variantName,
      solution && link(solutionHref(solution), "The solution"),
      link(flowSetHref(assessment.flow_set), assessment.flow_set_name),
      basisWords(assessment),
      assessment.parameters.policed && "Policed",
      `Assessed ${assessment.created_by ? `by ${assessment.created_by}, ` : ""}${moment(assessment.created_at)}`,
    ]),
  );
}

function showScope(assessment, { result: { times } }, before) {
  const span = times.length > 0 && `${sampleTime(times[0])} to ${sampleTime(times.at(-1))}`;
  const baseline = assessment.solution ? "the IGP" : "the network without this variant";
  fill(
    byId("scope"),
    span && `${plural(times.length, "sample")}, ${span}. `,
    before && ["“Before” is ", link(assessmentHref(assessment.baseline), baseline), "."],
  );
}

function showNotes(assessment, { result, names }) {
  const { unreachable: cut, cautions } = result;
  fill(
    byId("cautions"),
    cautions.length > 0 && bullets(cautions),
    cut.flow_count > 0 &&
      h("details", null, h("summary", null, "The flows with no path"), cutFlows(names, cut)),
  ).className = `notice ${cut.flow_count > 0 ? "bad" : "warn"}`;
  const notes = [...new Set([...result.notes, ...result.warnings])].filter(
    (note) => !cautions.includes(note),
  );
  fill(
    byId("notes"),
    h("h2", null, "What it rests on"),
    facts(basisFacts(assessment)),
    notes.length > 0 && bullets(notes),
  );
}

const fetchResult = (id) => get(`assessments/${id}/result/`, { threshold: USUAL_THRESHOLD });

async function fetchBaseline(id) {
  const both = await Promise.all([fetchResult(id), get(`assessments/${id}/network/`)]);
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
  if (!(await succeeds(assessment, "Assessing"))) return;
  const { baseline } = assessment;
  const hasBaseline =
    baseline && (await succeeds(await get(`assessments/${baseline}/`), "Assessing “before”"));
  byId("loading").hidden = false;
  const [stored, result, before] = await Promise.all([
    fetchNetwork(path, assessment.topology),
    fetchResult(objectId),
    hasBaseline ? fetchBaseline(baseline) : null,
  ]).finally(() => (byId("loading").hidden = true));
  const findings = new Findings(result, stored.network);
  byId("findings").hidden = byId("edit").hidden = false;
  byId("report").hidden = Boolean(baseline) && !hasBaseline;
  showScope(assessment, findings, before);
  showNotes(assessment, findings);
  const view = new AssessmentView({ assessment, stored, findings, before });
  view.draw();
  byId("report").addEventListener("click", () =>
    download(`${path}/report/?threshold=${view.threshold}`),
  );
}

start();
