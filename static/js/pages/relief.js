// Relieve: every kind of remedy for one assessment, side by side, as their runs end.
import { get, post, unlessGone } from "../lib/api.js";
import { onChange, onProgress } from "../lib/changes.js";
import { byId, dotted, enable, fill, h } from "../lib/dom.js";
import { moment, rate } from "../lib/format.js";
import { whenDifferent } from "../lib/latest.js";
import { goTo } from "../lib/navigation.js";
import { canOperate, objectId } from "../lib/session.js";
import { assessmentHref, basisFacts, reliefHref, topologyHref } from "../lib/wording.js";
import { nextForRelief } from "../path/next.js";
import { offerNext } from "../path/offer.js";
import { todayTiles } from "../relief/answer.js";
import { RemedyCard } from "../relief/remedy-card.js";
import { bullets, facts } from "../ui/displays.js";
import { onSubmit, writeForm } from "../ui/forms.js";

const MBPS_PER_GBPS = 1000;
const NOT_AS_IT_STANDS = ["Variant", "Out", "Window", "Growth", "Scale"];
const path = `reliefs/${objectId}/`;
const form = byId("assumed");
const cards = new Map();
let link = new URLSearchParams(location.search).get("link");
let [relief, remedies, lastAsked] = [null, [], 0];

const showRelief = whenDifferent((shown) => {
  const { assessment, threshold, topology, port_gbps: gbps } = shown;
  fill(
    byId("context"),
    dotted([
      h("a", { href: topologyHref(topology) }, shown.topology_name),
      h("a", { href: assessmentHref(assessment, { threshold, link }) }, "The assessment"),
      basisFacts(shown)
        .filter(([heading]) => NOT_AS_IT_STANDS.includes(heading))
        .map((fact) => fact.join(": ")),
      `Asked ${shown.created_by ? `by ${shown.created_by}, ` : ""}${moment(shown.created_at)}`,
    ]),
  );
  fill(byId("basis"), facts(basisFacts(shown)));
  fill(
    byId("assumptions"),
    gbps == null
      ? "A new port is as fast as its circuit, or as a member of its bundle. "
      : `A new port has ${rate(gbps * MBPS_PER_GBPS)}. `,
    shown.port_cost == null && "Ports have no price, so they are only counted. ",
    "The traffic does not grow.",
  );
  byId("by-hand").href = `/runs/new/?assessment=${assessment}&threshold=${threshold}`;
  writeForm(form, shown);
});

const showHeadline = whenDifferent((headline) => fill(byId("answer-text"), headline));

const showCautions = whenDifferent(([cautions, isLost]) => {
  fill(byId("cautions"), cautions.length > 0 && bullets(cautions));
  byId("cautions").className = `notice ${isLost ? "bad" : "warn"}`;
});

const showTiles = whenDifferent((figures) =>
  fill(byId("tiles"), todayTiles(figures, relief, link)),
);

function showComparison({ remedies: all, cautions, headline, ...figures }) {
  const { today, floor } = figures;
  const isWorking = all.some(({ job }) => job);
  const isAnywhere = (figure) => today[figure] > 0 || all.some(({ loads }) => loads?.[figure] > 0);
  const context = {
    link,
    threshold: relief.threshold,
    linkName: figures.link_name,
    hasFailures: Boolean(figures.failures_tried),
    isEstimated: figures.estimated,
    isPriced: relief.port_cost != null,
    hasLost: isAnywhere("unreachable_mbps"),
    hasCutOff: isAnywhere("cut_off_mbps"),
  };
  showHeadline(headline);
  showCautions([cautions, today.unreachable_mbps > 0]);
  showTiles({ ...figures, isWorking: floor == null && isWorking });
  remedies = all.map((remedy) => ({ remedy, context }));
  showCards();
  offerNext(nextForRelief(all, { canOperate }));
  byId("cancel").hidden = !(isWorking && canOperate);
  byId("remedies").ariaBusy = String(isWorking);
}

function showCards() {
  for (const { remedy, context } of remedies) {
    if (!cards.has(remedy.approach)) {
      cards.set(remedy.approach, new RemedyCard(remedy));
      byId("remedies").append(cards.get(remedy.approach).element);
    }
    cards.get(remedy.approach).show(remedy, context);
  }
}

async function fetchComparison() {
  try {
    return await get(`${path}comparison/`, link && { link });
  } catch (error) {
    // An address may name a link that this network lacks. The rest is still worth showing.
    if (!link || error.status !== 400) throw error;
    link = null;
    return fetchComparison();
  }
}

async function load() {
  const asked = ++lastAsked;
  const both = await unlessGone(Promise.all([get(path), fetchComparison()]));
  if (asked !== lastAsked) return;
  byId("loading").hidden = true;
  byId("relief").hidden = !both;
  byId("gone").hidden = Boolean(both);
  if (!both) return (byId("cancel").hidden = true);
  showRelief((relief = both[0]));
  showComparison(both[1]);
}

enable("cancel", () => post(`${path}cancel/`).then(load));
onSubmit(form, async (values) => {
  const { id } = await post("reliefs/", { assessment: relief.assessment, ...values });
  await (id === objectId ? load() : goTo(reliefHref(id, { link })));
});
onChange("jobs", load);
onProgress(() => remedies.map(({ remedy }) => remedy.job).filter(Boolean), showCards);
