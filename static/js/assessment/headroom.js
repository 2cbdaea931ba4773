// How much more traffic fits between two routers, each way, before a link passes the threshold.
import { button, byId, fill, h, setOptions } from "../lib/dom.js";
import { count, percent, rate } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { hint, tile } from "../ui/displays.js";
import { onValidChange, writeForm } from "../ui/forms.js";

const amount = ({ mbps }) => (mbps > 0 ? rate(mbps) : "No more");

function directionTile(view, direction) {
  const { findings } = view;
  const { normal, under_failure: worst, cut_off_by: cuts, threshold } = direction;
  const label = findings.names.ends(direction);
  if (!normal) return tile({ label, value: "No path", tone: "bad" });
  const failureButton = (index, link) => {
    const failure = findings.failures[index];
    const choose = () => view.chooseFailure(failure, { reveal: true, link });
    return button(findings.failureWords(failure), choose, { class: "link" });
  };
  const limit = ({ link, mbps, utilisation, failure }) => [
    button(findings.linkName(link), () => view.showLink(link, failure == null ? "peak" : null), {
      class: "link",
    }),
    mbps > 0 ? ` then reaches ${percent(threshold)}` : ` is at ${percent(utilisation)} already`,
    failure != null && [", with ", failureButton(failure, link), " down"],
    ".",
  ];
  const line = (...content) => h("span", { class: "tile-line" }, content);
  const detail = [
    line(limit(normal)),
    cuts.length > 0 &&
      line(
        h("strong", null, "No path"),
        [" with ", failureButton(cuts[0]), " down"],
        cuts.length > 1 ? `, or ${count(cuts.length - 1)} more.` : ".",
      ),
    worst &&
      normal.mbps > 0 &&
      line(
        h("strong", null, `Under ${cuts.length ? "any other " : ""}failure: ${amount(worst)}. `),
        worst.failure != null && limit(worst),
      ),
    findings.isEstimated && line("This is by the estimate, and the true room may be less."),
  ];
  return tile({ label, value: amount(normal), detail, tone: !(normal.mbps > 0) && "warn" });
}

export class Headroom {
  constructor(view) {
    const { names, result } = (this.view = view).findings;
    this.form = byId("headroom-form");
    const options = [["", "Choose a router"], ...names.siteOptions()];
    for (const select of this.form.elements) setOptions(select, options);
    onValidChange(this.form, ({ from, to }) =>
      view.address.set({ from: from || null, to: to || null }),
    );
    this.fits = view.lookUp("headroom");
    byId("headroom").hidden = result.policed;
  }

  #show = whenChanged((from, to, isPair, found) => {
    writeForm(this.form, { from, to });
    const waiting = isPair
      ? "Working it out…"
      : "New traffic on the routes that it would take, until a link passes the threshold. Choose two different routers.";
    fill(
      byId("fits"),
      found?.directions?.map((direction) => directionTile(this.view, direction)) ??
        hint(found?.problem ?? waiting),
    );
  });

  draw() {
    const { address, threshold } = this.view;
    const [source, target] = ["from", "to"].map(address.get);
    const isPair = Boolean(source && target) && source !== target;
    const found = isPair ? this.fits.want({ source, target, threshold }) : null;
    this.#show(source, target, isPair, found);
  }
}
