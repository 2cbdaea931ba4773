// A link beside the map: its figures, its worst failure, and the flows that make up its load.
import { button, h } from "../lib/dom.js";
import { capitalised, count, percent, plural, rate, signed } from "../lib/format.js";
import { canOperate } from "../lib/session.js";
import { loadShade } from "../map/scales.js";
import { describeLink } from "../map/stored-network.js";
import { relieveButton } from "../relief/start.js";
import { breakable, facts, hint, meter } from "../ui/displays.js";
import { linkLabel } from "../ui/link-names.js";
import { panelHead, picks } from "../workspace/side-panel.js";
import { ceilingHint, ceilingText, pairsCaution } from "./ceilings.js";
import { linkOverTime } from "./how-often.js";

const MOST_LINKS = 12;
// A flow that moves less of itself has only had a sum taken in another order.
const MOVED_SHARE = 1e-6;

/** `loads` follow the network's links. Those that are down, or carry nothing, are left out. */
export function busiestLinks(view, loads) {
  const { links, names } = view.findings;
  const loaded = d3.range(links.length).filter((index) => loads[index] > 0);
  return picks(d3.sort(loaded, (index) => -loads[index]).slice(0, MOST_LINKS), (index) => ({
    label: linkLabel(names, links[index]),
    figure: meter(loads[index], loadShade(loads[index])),
    onclick: () => view.chooseLink(links[index].id),
  }));
}

function flowList({ findings, flowsFailure: failure }, found) {
  if (!found?.flows) return hint(found?.problem ?? "Working it out…");
  const { flows, flow_count: total } = found;
  const where = [
    `With ${failure ? `${findings.failureWords(failure)} down` : findings.noFailure}`,
    findings.hasTimes && `at ${findings.when(found.sample)}`,
  ];
  const load = `${rate(found.load_mbps)}, ${percent(found.utilisation)}`;
  const entry = (flow) => {
    const hasMoved = Math.abs(flow.moved_mbps) > MOVED_SHARE * flow.sent_mbps;
    const isNew = flow.moved_mbps > flow.mbps * (1 - MOVED_SHARE);
    const moved = isNew ? "moved here" : signed(rate)(flow.moved_mbps);
    return [
      h("span", { title: `Flow ${flow.id}` }, breakable(findings.names.ends(flow))),
      [rate(flow.mbps), hasMoved && h("span", { class: "moved" }, moved)],
    ];
  };
  return [
    hint(
      `${where.filter(Boolean).join(", ")}: `,
      h("strong", null, total ? `${load}, in ${plural(total, "flow")}.` : "it carries nothing."),
    ),
    total > 0 && facts(flows.map(entry)),
    total > flows.length && hint(`The largest ${flows.length} of ${count(total)}.`),
    total > 0 && pairsCaution(findings),
  ];
}

export function linkHead(view, link) {
  const state = link.isDown ? "Down. " : link.isDrained ? "Drained. " : "";
  const attributes = { label: "Relieve this link", class: "primary small" };
  return [
    panelHead(view.findings.names.link(link), state + describeLink(link), () =>
      view.chooseLink(null),
    ),
    canOperate &&
      h(
        "div",
        { class: "row" },
        view.canRelieve(link) && relieveButton(() => view.relieve(link), attributes),
        h("a", { href: view.editHref(link) }, "Edit this link"),
      ),
  ];
}

export function linkPanel(view, link, flows) {
  const { findings, before, failure } = view;
  const { hasTimes, hasFailures } = findings;
  const earlier = before?.link(link.id);
  const figure = (label, key) => [
    label,
    [earlier && h("span", { class: "muted" }, `${percent(earlier[key])} → `), percent(link[key])],
  ];
  const action = (text, onclick) => button(text, onclick, { class: "link" });
  const peakTime = () =>
    view.address.set({ sample: link.peak_sample, layer: "time", failure: null });
  const cause = link.cause && [
    h("h3", null, "Caused by the failure of"),
    action(findings.failureName(link.cause), () =>
      view.chooseFailure(link.cause, { link: link.id }),
    ),
    hasTimes && hint(`At ${findings.when(link.worst_sample)}.`),
  ];
  const own = [
    facts([
      findings.hasNow && figure("Latest sample", "now"),
      figure(hasTimes ? "Peak" : capitalised(findings.noFailure), "peak"),
      link.ceiling && ["Its ceiling", ceilingText(link.ceiling.normal)],
      hasTimes && ["Peak at", action(findings.when(link.peak_sample), peakTime)],
      hasFailures && figure("Worst under failure", "utilisation"),
      hasFailures && link.ceiling && ["Its ceiling", ceilingText(link.ceiling.worst)],
    ]),
    ceilingHint(findings, link),
    hasFailures && h("div", null, cause ?? "No failure makes it worse."),
    hasTimes && linkOverTime(view, link),
  ];
  const onIt = h(
    "div",
    { id: "link-flows", class: "stack tight", "aria-busy": String(!flows) },
    h("h3", null, "Flows on it"),
    flowList(view, flows),
  );
  // Under a chosen failure, its flows are the question.
  return failure ? [onIt, h("h3", null, "In the whole assessment"), own] : [own, onIt];
}
