// The watched networks, the worst first. They are kept up to date, and say so when they cannot be.
import { get } from "../lib/api.js";
import { onChange } from "../lib/changes.js";
import { fill } from "../lib/dom.js";
import { whenDifferent } from "../lib/latest.js";
import { riskCard } from "./card.js";

// Samples that stop arriving change nothing on the server, so there is no word of it.
const ASK_EVERY_MS = 30_000;
const UNHEARD = { text: "The server is not answering, so these figures may be out of date." };

const unconfirmed = (risk) => ({
  ...risk,
  safety: risk.safety === "not_safe" ? risk.safety : "unknown",
  outdated: [UNHEARD],
  is_recent: false,
  plans: risk.plans?.map((plan) => ({ ...plan, holds: plan.holds ? null : plan.holds })),
});

export function followRisks(container) {
  const show = whenDifferent((risks) => fill(container, risks.map(riskCard)));
  let known;
  let asked = 0;
  async function load() {
    const turn = ++asked;
    try {
      const risks = await get("risks/", null, AbortSignal.timeout(ASK_EVERY_MS / 2));
      if (turn === asked) show((known = risks));
    } catch (error) {
      if (turn === asked && known) show(known.map(unconfirmed));
      if (error.name !== "TimeoutError") throw error;
    }
  }
  const loadIfSeen = () => document.hidden || load().catch(() => null);
  onChange("risk", load);
  setInterval(loadIfSeen, ASK_EVERY_MS);
  document.addEventListener("visibilitychange", loadIfSeen);
}
