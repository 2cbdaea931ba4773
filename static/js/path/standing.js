// How far a topology has come along the steps, kept up to date.
import { get, list, unlessGone } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { canOperate, isAdministrator } from "../lib/session.js";
import { relieve } from "../relief/start.js";
import { nextForTopology } from "./next.js";
import { offerNext } from "./offer.js";

// One behind so many later assessments of variants and solutions is worth making again.
const MOST_ASSESSMENTS = 40;

export const USER = { canOperate, isAdministrator, relieve };

/** The latest state of this `kind`, "approved" or "deployed", if it still stands. */
export async function currentState(topology, kind) {
  const [state] = await list("states/", { topology, kind }, undefined, 1);
  return state?.status === "current" ? state : null;
}

const isOfTheNetworkAsItIs = ({ solution, variant_name: variant, basis }) =>
  !(solution || variant || basis.outage || basis.growth);

/** `assessments` are those of the network as it is, the newest first; `risk` is its watch's. */
export async function fetchStanding(topology, risks) {
  const query = { topology: topology.id, status: "succeeded" };
  const [assessments, approved, deployed] = await Promise.all([
    list("assessments/", query, undefined, MOST_ASSESSMENTS),
    topology.approved_solution && currentState(topology.id, "approved"),
    topology.approved_solution && currentState(topology.id, "deployed"),
  ]);
  return {
    topology,
    approved,
    deployed,
    assessments: assessments.filter(isOfTheNetworkAsItIs),
    risk: risks.find((each) => each.topology === topology.id),
  };
}

/** Call `show` with what `fetch()` gives, now and whenever a job or a watch may have changed it. */
export function whenStandingChanges(fetch, show) {
  let asked = 0;
  async function load() {
    const turn = ++asked;
    const answer = await unlessGone(fetch());
    if (answer && turn === asked) show(answer);
  }
  onChange("jobs", load);
  let changes = 0;
  onChange("risk", async () => changes++ && load());
}

export function followStanding(topologyId, show) {
  const both = () => Promise.all([get(`topologies/${topologyId}/`), get("risks/")]);
  whenStandingChanges(async () => fetchStanding(...(await both())), show);
}

/** For a page with no next step of its own. */
export const offerTopologysNext = (topologyId, flowSet) =>
  followStanding(topologyId, (standing) => offerNext(nextForTopology(standing, flowSet, USER)));
