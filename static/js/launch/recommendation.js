// The goal to recommend, and why, from the server's checks of whether the traffic fits.
import { percent, percentFloor, rate } from "../lib/format.js";

function ofTheTraffic({ igp_utilisation: igp, at_least: least, fits, policies, ...fit }) {
  const whose = policies ? "with the policies in place, the" : "the IGP’s";
  const today = `${whose} busiest link is at ${percent(igp)}`;
  if (fit.cut_off_mbps > 0)
    return `It does not all fit: up to ${rate(fit.cut_off_mbps)} has no path. Of the rest, ${today}.`;
  if (fits === null) return `It may all fit if it is re-routed: ${today}.`;
  if (!fits)
    return `The traffic cannot all fit: however it is routed, some link is at ${percentFloor(least)} or more.`;
  return igp <= 1 ? `Everything fits: ${today}.` : `It fits only if it is re-routed: ${today}.`;
}

// Why each goal is recommended to a network that has IGP metrics.
const OF_THE_ROUTERS = {
  tune: "The links have IGP metrics, and changing a few is the simplest remedy to deploy.",
  steer: "The routers run segment routing, so a few policies are simple to deploy.",
  balance: "Some flows have rules on their paths, which only explicit paths can keep to.",
  throughput: "An IGP cannot hold traffic back: to carry it all, ask what to buy.",
};

/** Of several flow sets, the one that fits least decides. `place` is its place among `fits`. */
export function recommendation(fits) {
  const tightest = d3.greatest(
    d3.sort(fits, (fit) => -fit.igp_utilisation),
    (fit) => [true, null, false].indexOf(fit.fits),
  );
  const hasRules = fits.some((fit) => fit.has_rules);
  const goal = hasRules ? tightest.recommended_goal : tightest.deployable_goal;
  return {
    goal,
    place: fits.indexOf(tightest),
    ofTheTraffic: ofTheTraffic(tightest),
    ofTheRouters: tightest.has_igp_metrics ? OF_THE_ROUTERS[goal] : "",
  };
}
