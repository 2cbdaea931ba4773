// The head of an assessment's page: what it is, and saving, printing and deleting it.
import { download, get, patch } from "../lib/api.js";
import { byId, dotted, fill, h } from "../lib/dom.js";
import { moment, percent } from "../lib/format.js";
import { canManage } from "../lib/session.js";
import {
  basisWords,
  editorHref,
  flowSetHref,
  solutionHref,
  topologyHref,
  trafficNameOf,
} from "../lib/wording.js";
import { ask, deleteWithConsent } from "../ui/dialogs.js";
import { toast, toastFailure } from "../ui/toast.js";

const link = (href, text) => h("a", { href }, text);
const titleOf = ({ name, topology_name: topology, subject }) => name || `${topology}: ${subject}`;

async function showNames(assessment) {
  const { topology, variant, name } = assessment;
  byId("title").textContent = titleOf(assessment);
  document.title = `${titleOf(assessment)} · Flowfront`;
  byId("save").hidden = Boolean(name) && !canManage(assessment);
  const solution = assessment.solution && (await get(`solutions/${assessment.solution}/`));
  const variantName = assessment.variant_name && `Variant “${assessment.variant_name}”`;
  fill(
    byId("context"),
    dotted([
      link(topologyHref(topology), assessment.topology_name),
      name && assessment.subject,
      variant ? link(editorHref(topology, { variant }), variantName) : variantName,
      solution && link(solutionHref(solution), "The solution"),
      link(flowSetHref(assessment.flow_set), trafficNameOf(assessment)),
      basisWords(assessment),
      assessment.parameters.policed && "Policed",
      `Assessed ${assessment.created_by ? `by ${assessment.created_by}, ` : ""}${moment(assessment.created_at)}`,
    ]),
  );
}

export function showHeading(assessment) {
  const { id, topology } = assessment;
  byId("delete").hidden = !canManage(assessment);
  byId("delete").addEventListener("click", () =>
    deleteWithConsent(`assessments/${id}/`, titleOf(assessment), topologyHref(topology)),
  );
  showNames(assessment);
}

function save(view) {
  const { assessment, threshold } = view;
  ask({
    title: "Save this assessment",
    text: `It keeps the threshold of ${percent(threshold)}, and is listed by its name on the topology’s page.`,
    field: "Name, such as a ticket’s number",
    initial: assessment.name,
    action: "Save",
    async run(name) {
      Object.assign(assessment, await patch(`assessments/${assessment.id}/`, { name, threshold }));
      showNames(assessment);
      view.draw();
      toast(assessment.name ? `Saved as “${assessment.name}”.` : "It is no longer saved.");
    },
  });
}

/** The report can run no script, so this page asks the browser to print it. */
function print(path, query) {
  const report = open(`/api/v1/${path}?${new URLSearchParams({ ...query, inline: true })}`);
  if (!report) return toastFailure("The browser blocked the report’s tab. Download it instead.");
  report.addEventListener("load", () => report.document.title && report.print());
}

export function offerActions(view) {
  const { id } = view.assessment;
  const path = `assessments/${id}/report/`;
  const query = () => ({ threshold: view.threshold, time_zone: view.timeZone });
  byId("actions").hidden = false;
  byId("save").addEventListener("click", () => save(view));
  byId("print").addEventListener("click", () => print(path, query()));
  byId("report").addEventListener("click", () => download(path, query()));
}
