// The map of a flow set: what the chosen flows avoid, and a class and rules for all of them at once.
import { Chips } from "../launch/chips.js";
import { button, byId, fill, h, icon } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { canOperate } from "../lib/session.js";
import { describeLink } from "../map/stored-network.js";
import { ask } from "../ui/dialogs.js";
import { alertOf, onSubmit } from "../ui/forms.js";
import { toast } from "../ui/toast.js";
import { saveFlows } from "./saving.js";

const NO_RULES = { max_delay_ms: null, avoid: null, tunnels: null };
const LEGEND = {
  title: "What the chosen flows avoid",
  entries: [
    ["plain", "Open"],
    ["load-5", "Avoided by some or all"],
    ...(canOperate ? [["down", "To avoid"]] : []),
  ],
};

const hasRules = (flow) => Object.keys(NO_RULES).some((name) => flow[name] != null);

export class RulesPanel {
  /** `reload()` fetches the flows again. */
  constructor({ map, avoidable, choice, reload }) {
    Object.assign(this, { map, avoidable, choice, reload, form: byId("rules-form") });
    this.avoid = new Chips(byId("rule-avoid"), byId("rule-avoided"), {
      nameOf: avoidable.label,
      onChange: () => this.draw(),
    });
    this.avoid.offer(avoidable.options());
    map.handlers.onBackground = () => this.draw();
    if (!canOperate) return;
    map.handlers.onNode = (id) => this.avoid.toggle(id);
    map.handlers.onLink = (index) =>
      this.avoid.toggle(avoidable.circuit(map.topology.links[index]));
    this.form.addEventListener("input", () => (alertOf(this.form).textContent = ""));
    onSubmit(this.form, (values) => this.#apply(values));
    byId("clear-rules").addEventListener("click", () => this.#clear());
  }

  /** Those of the flows that start or end at a node that is to be avoided. */
  #leftOut(flows) {
    const nodes = new Set(this.avoidable.nodesOf(this.avoid.ids));
    const isAtOne = (flow) => this.avoidable.endsOf(flow).some((id) => nodes.has(id));
    return new Set(nodes.size ? flows.filter(isAtOne) : []);
  }

  async #save(edits, remark = "") {
    try {
      toast(`Changed ${plural(await saveFlows(edits), "flow")}. ${remark}`.trim());
    } finally {
      // After a refusal too, so that a second press rests on what is stored now.
      await this.reload();
    }
  }

  async #apply(values) {
    const given = Object.entries(values).filter(([, value]) => value !== null);
    if (!given.length && !this.avoid.ids.length) {
      alertOf(this.form).textContent = "Give a priority, a limit on delay or something to avoid.";
      return;
    }
    const { flows } = this.choice;
    const leftOut = this.#leftOut(flows);
    const edit = (flow) => {
      const own = flow.avoid ?? [];
      const has = new Set(own.map(this.avoidable.spelt));
      const more = leftOut.has(flow) ? [] : this.avoid.ids.filter((name) => !has.has(name));
      return [flow, { ...Object.fromEntries(given), avoid: [...own, ...more] }];
    };
    await this.#save(flows.map(edit), byId("left-out").textContent);
    this.form.reset();
    this.avoid.set([]);
  }

  #clear() {
    const ruled = () => this.choice.flows.filter(hasRules);
    return ask({
      title: `Clear the rules of ${plural(ruled().length, "flow")}?`,
      text: "They lose their limits on delay, what they avoid and their tunnels, and keep their priority.",
      action: "Clear",
      run: () => this.#save(ruled().map((flow) => [flow, NO_RULES])),
    });
  }

  #stopAvoiding(name, flowCount) {
    const { spelt, label } = this.avoidable;
    const edit = (flow) => [flow, { avoid: flow.avoid?.filter((own) => spelt(own) !== name) }];
    return ask({
      title: `Let ${plural(flowCount, "flow")} use ${label(name)} again?`,
      action: "Remove the rule",
      run: () => this.#save(this.choice.flows.map(edit)),
    });
  }

  /** How many of the flows avoid each thing. */
  #tally(flows) {
    const asStored = d3.rollup(
      flows.flatMap((flow) => flow.avoid ?? []),
      (same) => same.length,
      (name) => name,
    );
    return d3.rollups(
      asStored,
      (spellings) => d3.sum(spellings, ([, flowCount]) => flowCount),
      ([name]) => this.avoidable.spelt(name),
    );
  }

  #drawMap(avoided) {
    const { map, avoidable } = this;
    const [now, next] = [avoided, this.avoid.ids].map((names) => avoidable.linksOf(names));
    map.paint({
      legend: LEGEND,
      shade: (index) => (next.has(index) ? "down" : now.has(index) ? "load-5" : "plain"),
      severity: (index) => 2 * next.has(index) + now.has(index),
      describe: (index) => {
        const link = map.topology.links[index];
        const groups = link.risk_groups?.join(", ");
        return [describeLink(link), groups && `Risk groups: ${groups}`];
      },
    });
    map.emphasise({ failedNodes: avoidable.nodesOf([...avoided, ...this.avoid.ids]) });
  }

  draw() {
    const { flows } = this.choice;
    const { label } = this.avoidable;
    const tally = this.#tally(flows);
    this.#drawMap(tally.map(([name]) => name));
    const chip = ([name, flowCount]) => {
      const text = h("span", null, `${label(name)}: ${plural(flowCount, "flow")}`);
      return button(
        [text, canOperate && icon("close")],
        () => this.#stopAvoiding(name, flowCount),
        {
          class: "chip small",
          disabled: !canOperate,
          title: canOperate && "Remove this rule",
        },
      );
    };
    fill(byId("now-avoided"), tally.map(chip)).parentElement.hidden = !tally.length;
    const { size } = this.#leftOut(flows);
    const nodes = this.avoidable.nodesOf(this.avoid.ids);
    const where = nodes.length === 1 ? label(nodes[0]) : "one of these nodes";
    byId("left-out").textContent = size
      ? `${plural(size, "flow starts or ends", "flows start or end")} at ${where}, and so ${size === 1 ? "is" : "are"} left out of the rule to avoid.`
      : "";
    byId("apply-rules").textContent = `Apply to ${plural(flows.length, "flow")}`;
    byId("apply-rules").disabled = !flows.length;
    byId("clear-rules").hidden = !flows.some(hasRules);
  }
}
