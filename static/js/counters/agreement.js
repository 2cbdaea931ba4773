// Measured against modelled: where a flow set's loads disagree with the counters.
import { rateAxis } from "../charts/frame.js";
import { TimeChart } from "../charts/time-chart.js";
import { get, orProblem } from "../lib/api.js";
import { button, byId, fill, h } from "../lib/dom.js";
import { capitalised, percent, rate, signed } from "../lib/format.js";
import { Latest, whenChanged } from "../lib/latest.js";
import { isoTime } from "../lib/series.js";
import { paintCapacities } from "../map/stored-network.js";
import * as column from "../ui/columns.js";
import { badge, bullets, cautionList, hint, notice } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";

// As a share of the larger of the two.
const FAR_FROM = 0.25;
const HEADROOM = 1.05;
const REFUSALS = [400, 404, 409];
const LEGEND = {
  title: "Modelled load, against the counters",
  entries: [
    ["more-2", `Model too low, by ${percent(FAR_FROM)} or more`],
    ["more-1", "Too low"],
    ["idle", "Agrees"],
    ["less-1", "Too high"],
    ["less-2", `Too high, by ${percent(FAR_FROM)} or more`],
    ["uncounted", "Not counted"],
  ],
};

const keyOf = ({ source, target, links }) => JSON.stringify([source, target, links]);
const nameOf = ({ name, links }) => (links.length ? name : capitalised(name));
const apart = (port) =>
  Math.abs(port.difference_mbps) / (Math.max(port.measured_mbps, port.modelled_mbps) || 1);

/** A model that is too low hides risk, so it has the warning colours. */
function shadeOf(port) {
  if (!port) return "uncounted";
  if (!port.disagrees) return "idle";
  return `${port.difference_mbps < 0 ? "more" : "less"}-${apart(port) >= FAR_FROM ? 2 : 1}`;
}

function finding({ disagrees, difference_mbps: mbps }) {
  if (!disagrees) return "Agrees";
  return mbps < 0 ? "Model too low" : "Model too high";
}

function columns(isSeries) {
  const overTime = [
    column.rateChange("Largest difference", (port) => port.worst_difference_mbps),
    column.share("Samples beyond the noise", (port) => port.beyond_noise),
  ];
  const tone = (port) => (port.disagrees ? (port.difference_mbps < 0 ? "bad" : "warn") : "");
  return [
    column.text("Port", nameOf),
    column.text("Finding", finding, { cell: (port) => badge(finding(port), tone(port)) }),
    column.rate("Measured", (port) => port.measured_mbps),
    column.rate("Modelled", (port) => port.modelled_mbps),
    column.rateChange("Difference", (port) => port.difference_mbps),
    column.share(
      "Of the measured",
      (port) => (port.measured_mbps ? port.difference_mbps / port.measured_mbps : null),
      { format: signed(percent) },
    ),
    ...(isSeries ? overTime : []),
  ];
}

export class Agreement {
  #table;

  /** `address` keeps the chosen `port` and the end of the span, `until`. */
  constructor(map, names, address, redraw) {
    Object.assign(this, { map, names, address });
    const fetching = (route) => (signal, id, query) =>
      orProblem(get(`flow-sets/${id}/${route}`, query, signal), REFUSALS);
    this.answer = new Latest(fetching("agreement/"), redraw);
    this.overTime = new Latest(fetching("agreement/port/"), redraw);
  }

  hide() {
    if (!byId("agreement").hidden) this.#emphasise(undefined);
    byId("agreement").hidden = true;
  }

  /** `revision` is anything that changes with the counters, the traffic or the routing. */
  draw(flowSet, revision) {
    const until = this.address.get("until");
    const found = this.answer.want(flowSet.id, until ? { until_time: until } : {}, revision);
    if (!found?.ports) {
      this.hide();
      fill(
        byId("loads-headline"),
        found?.problem ?? "Comparing with the counters…",
        found && until && [" ", this.#spanButton("Show the latest", null)],
      );
      return paintCapacities(this.map);
    }
    byId("agreement").hidden = false;
    fill(byId("loads-headline"), found.summary);
    this.#paint(found);
    this.#list(found);
    const port = found.ports.find((each) => keyOf(each) === this.address.get("port"));
    this.#table.markSelected((each) => each === port);
    this.#emphasise(port);
    const question = port && found.samples > 1 && this.#portQuery(found, port);
    this.#chart(port, question && this.overTime.want(flowSet.id, question, revision));
  }

  #portQuery({ last_time: until }, { source, target, links }) {
    const ends = Object.entries({ source, target, until_time: until }).filter(([, x]) => x != null);
    return [...ends, ...links.map((id) => ["link", id])];
  }

  #spanButton(label, until) {
    return button(label, () => this.address.set({ until }), { class: "small" });
  }

  #paint({ ports }) {
    const { links } = this.map.topology;
    // Ports come worst first, and the worst of a link's stands for it.
    const byLink = new Map(
      ports.toReversed().flatMap((port) => port.links.map((id) => [id, port])),
    );
    const portOf = (index) => byLink.get(links[index].id);
    this.map.paint({
      legend: LEGEND,
      shade: (index) => shadeOf(portOf(index)),
      severity: (index) => (portOf(index)?.disagrees ? apart(portOf(index)) : 0),
      describe(index) {
        const port = portOf(index);
        if (!port) return ["Not counted"];
        return [
          finding(port),
          `Measured: ${rate(port.measured_mbps)}`,
          `Modelled: ${rate(port.modelled_mbps)}`,
          port.links.length > 1 && `Over all ${port.links.length} parallel links`,
        ];
      },
    });
    this.map.handlers.onLink = (index) =>
      !byId("agreement").hidden &&
      portOf(index) &&
      this.address.set({ port: keyOf(portOf(index)) });
  }

  #list = whenChanged((found) => {
    const { first_time: first, has_earlier: hasEarlier, has_later: hasLater } = found;
    const before = first && isoTime(Date.parse(first) / 1000 - 1);
    fill(
      byId("agreement-notes"),
      h(
        "div",
        { class: "row" },
        h("p", { class: "hint grow" }, found.compared, found.samples > 1 && " Rates are means."),
        hasEarlier && this.#spanButton("Show earlier", before),
        hasLater && this.#spanButton("Show the latest", null),
      ),
      cautionList(found.cautions),
      found.hints.length > 0 &&
        notice(bullets(found.hints.map((each) => this.#hint(each))), "accent"),
    );
    this.#table = new DataTable(byId("agreement-ports"), {
      title: "Measured against modelled",
      heading: h("span"),
      columns: columns(found.samples > 1),
      onSelect: (port) => {
        this.address.set({ port: keyOf(port) });
        byId("map").scrollIntoView();
      },
    });
    this.#table.setRows(found.ports);
  });

  #hint({ text, nodes, links }) {
    const show = () => {
      this.#mark(nodes, links);
      byId("map").scrollIntoView({ block: "nearest" });
    };
    return [text, " ", nodes.length + links.length > 0 && button("Show", show, { class: "link" })];
  }

  #mark(nodes, linkIds) {
    this.map.emphasise({
      nodes,
      links: linkIds.flatMap((id) => this.names.linkIndex.get(id) ?? []),
    });
  }

  #emphasise = whenChanged((port) =>
    this.#mark(
      port ? [port.source, port.target].filter((id) => id != null) : [],
      port?.links ?? [],
    ),
  );

  #chart = whenChanged((port, found) => {
    const card = byId("agreement-chart");
    if (!port || found === false) return fill(card);
    if (!found?.times) return fill(card, hint(found?.problem ?? "Working it out…"));
    const series = [
      { name: "Measured", colour: 0, values: found.measured_mbps },
      { name: "Modelled", colour: 1, values: found.modelled_mbps },
    ];
    const highest = d3.max(series, ({ values }) => d3.max(values));
    new TimeChart(card, found.times, () => {}).plot(series, {
      title: nameOf(port),
      about: "In each sample.",
      axis: rateAxis("Traffic", [0, HEADROOM * highest || 1]),
      write: rate,
    });
  });
}
